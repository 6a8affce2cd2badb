"""The names in a ZIP archive, which says whether they are UTF-8 but not what else they are."""

import contextlib
import re
import zipfile
import zlib
from collections.abc import Sequence

_UTF8_NAME = 0x800
_UNICODE_PATH = re.compile(rb"up(..)\x01", re.DOTALL)
_WESTERN = "cp437"
# Names are too short for the statistics of the usual detectors. So each code page has a pattern of the bytes that
# names in it are made of: whole words, or the common characters. Of equals, the first is taken.
_USUAL = {
    "cp866": rb"(?<![A-Za-z\\\x80-\xff])"
    rb"(?:[\x80-\x9f\xf0]*[\xa0-\xaf\xe0-\xef\xf1]+|[\x80-\x9f\xf0]+|\xfc)(?![A-Za-z\x80-\xff]|\\[\x80-\xff.])",
    _WESTERN: rb"(?<![\x80-\xff])(?:(?<=[A-Za-z])[\x80-\xa5\xe1]|[\x80-\xa5](?=[a-z]{2}))(?![\x80-\xff])",
    "cp932": rb"[\x81-\x98][\x40-\xfc]",
    "gbk": rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]",
    "cp950": rb"[\xa1-\xc6][\x40-\x7e\xa1-\xfe]",
    "cp949": rb"[\xa1-\xa3\xb0-\xc8][\xa1-\xfe]",
    "cp1251": rb"(?<![A-Za-z\x80-\xff])[\xc0-\xdf]?[\xe0-\xff\xb8]+(?![A-Za-z\x80-\xff])",
}


def member_names(entries: Sequence[zipfile.ZipInfo]) -> list[str]:
    """One code page is chosen for all the names that need one."""
    names = [_stated(entry) for entry in entries]
    unknown = b"\n".join(dict.fromkeys(name for name in names if isinstance(name, bytes)))
    code_page = max(_USUAL, key=lambda each: (_usual_bytes(unknown, each) or each == _WESTERN) if unknown else 0)
    return [name.decode(code_page) if isinstance(name, bytes) else name for name in names]


def _stated(entry: zipfile.ZipInfo) -> str | bytes:
    # In `filename`, Windows has already put a slash for every byte that looks like a backslash.
    name = entry.orig_filename.partition("\0")[0]
    if entry.flag_bits & _UTF8_NAME:
        return name
    stored = name.encode(_WESTERN)
    with contextlib.suppress(UnicodeError):
        found = _UNICODE_PATH.search(entry.extra)
        if found and entry.extra[found.end() : found.end() + 4] == zlib.crc32(stored).to_bytes(4, "little"):
            return entry.extra[found.end() + 4 : found.end(1) + int.from_bytes(found[1], "little")].decode()
        # Many programs write UTF-8 without setting the flag for it.
        return stored.decode()
    return stored


def _usual_bytes(names: bytes, code_page: str) -> int:
    try:
        names.decode(code_page)
    except UnicodeError:
        return 0
    return sum(byte > 127 for found in re.findall(_USUAL[code_page], names) for byte in found)
