"""Text files that people edit, read however their editor saved them."""

import codecs
import locale
import logging
import os
import re
import sys
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any

from ebk_codec.errors import InputError

MAX_TEXT_BYTES = 64 << 20
# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_WESTERN = "cp1252"
# Accented letters come singly or in pairs; a longer run is another script, in a code page that we cannot tell.
_OTHER_SCRIPT = re.compile(rb"[\x80-\x9f\xa1-\xff]{4}|[\xc0-\xff]{3}")
_END_OF_FILE = "\x1a"
_CURLY_QUOTES = re.compile("[“”‘’„]")

_log = logging.getLogger(__name__)


def read_text_file(path: str | os.PathLike[str]) -> str:
    """The file's text, with "\\n" line ends and no byte-order mark.

    UTF-8, UTF-16 and UTF-32 are told apart. A legacy code page is a guess, so it is logged as a warning.
    """
    try:
        with Path(path).open("rb") as file:
            data = file.read(MAX_TEXT_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}; give a text file that can be read") from error
    if len(data) > MAX_TEXT_BYTES:
        raise InputError(f"{path}: too large to be the text file that is meant; check the name")
    text = decode_text(data, path)
    if "\0" in text:
        raise InputError(f"{path}: not a text file; save it as plain text in UTF-8")
    return text.lstrip("\ufeff").rstrip(_END_OF_FILE).replace("\r\n", "\n").replace("\r", "\n")


def read_toml_file(path: str | os.PathLike[str]) -> dict[str, Any]:
    """The tables of a TOML file. A syntax error names its line."""
    text = read_text_file(path)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: {error}; {_toml_remedy(text, str(error))}") from error
    except (RecursionError, ValueError) as error:
        raise InputError(f"{path}: a value is too long or too deeply nested; correct it") from error


def read_password(path: str | os.PathLike[str]) -> str:
    """The file's first line."""
    if password := read_text_file(path).lstrip("\n").partition("\n")[0]:
        return password
    raise InputError(f"{path}: the file is empty; write the password on its first line")


def decode_text(data: bytes, path: str | os.PathLike[str], declared: str | None = None) -> str:
    """`declared` is the encoding that the text names. Editors leave that as it is, so it counts after Unicode's."""
    marked = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None) or _unmarked_utf16(data)
    try:
        return data.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        if declared and not marked:
            with suppress(UnicodeError, LookupError):
                return data.decode(declared)
        line = data.count(b"\n", 0, error.start) + 1
        code_page = locale.getencoding() if sys.platform == "win32" else _WESTERN
        refusal = InputError(f"{path}, line {line}: the text is in an unknown encoding; save the file as UTF-8")
        partly_utf8 = not data.decode(errors="ignore").isascii()
        if marked or (code_page == _WESTERN and (partly_utf8 or _OTHER_SCRIPT.search(data))):
            raise refusal from error
        try:
            text = data.decode(code_page)
        except UnicodeDecodeError:
            raise refusal from error
    if "\0" not in text:
        _log.warning("%s, line %d: read as %s; if accents come out wrong, save it as UTF-8", path, line, code_page)
    return text


def _unmarked_utf16(data: bytes) -> str | None:
    """Spaces, digits and line ends put zero bytes on one side of UTF-16's pairs, and no other text has any."""
    first, second = data[0::2].count(0), data[1::2].count(0)
    if len(data) % 2 or max(first, second) * 10 <= len(data):
        return None
    return "utf-16-be" if first > second else "utf-16-le"


def _toml_remedy(text: str, complaint: str) -> str:
    found = re.search(r"at line (\d+)", complaint)
    line = text.split("\n")[int(found[1]) - 1] if found else ""
    if _CURLY_QUOTES.search(line):
        return 'use straight quotes (") around text'
    if "\\" in line:
        return "write / or \\\\ for a backslash"
    if "\xa0" in line:
        return "replace the no-break spaces there with plain ones"
    if re.search(r"=\s*-?\d+,\d", line):
        return "write decimals with a point, as in 1.5"
    return 'correct that line: TOML wants name = value, with text in "quotes"'
