"""Runs tesseract: an engine that is kept alive, or where that fails a run of its own through pytesseract."""

import os
import re
import shutil
import subprocess
import unicodedata
from collections import ChainMap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from pathlib import Path

import numpy as np
import tifffile
from pytesseract import pytesseract

from ebk_codec.errors import EbkError, is_out_of_memory
from ebk_codec.geometry import Box, Pixels
from ebk_codec.scans.scratch import no_room, scratch_folder
from ebk_codec.text.ocr.engines import EngineTimeout, streamed

# Tesseract keeps coordinates in 16 bits.
MAX_SIDE = 32_000
# A dense page takes a few seconds for each language; these allow for a slow and busy machine.
TIMEOUT_SECONDS = 180.0
TIMEOUT_PER_MEGAPIXEL = 15.0
LISTING_TIMEOUT_SECONDS = 60.0
# Tesseract wants a resolution, and is told the one at which the type that it is shown would be of a usual size.
DPI = 240
LEAST_LETTERS = 20
# A word must not depend on the pages that an engine has read before.
_SETTINGS = ("tessedit_create_tsv=1", "textord_all_prop=1", "classify_enable_learning=0")
_BLANK = np.full((8, 8), 255, np.uint8)
_ROOM_BYTES = 2**16
_NO_ROOM = re.compile("no space left|quota exceeded|file too large", re.IGNORECASE)
_NO_LANGUAGE = "Failed loading language"
_WORD_LEVEL = "5"
_TSV_COLUMNS = 12
_INVISIBLE = re.compile(r"[\s\x00-\x1f\x7f-\x9f\u200e\u200f\u202a-\u202e\u2066-\u2069]")

# Tesseracts that each start a thread for every core spend their time waiting for one another. pytesseract takes no
# environment but hands this name to its children, so an overlay limits them and leaves os.environ alone.
pytesseract.environ = ChainMap({"OMP_THREAD_LIMIT": "1"}, os.environ)


class Mode(IntEnum):
    """Tesseract's page segmentation modes."""

    PAGE = 3
    VERTICAL_BLOCK = 5
    BLOCK = 6


class OcrFailure(Exception):
    """One run of tesseract gave no result. The message says why."""


@dataclass(frozen=True, slots=True)
class Found:
    """A word as tesseract reports it. Equal `block`, `paragraph` or `line` means the same one."""

    text: str
    box: Box
    # 0 to 100.
    confidence: float
    block: tuple[int, ...]
    paragraph: tuple[int, ...]
    line: tuple[int, ...]


def installed_languages() -> frozenset[str] | None:
    """None where there is no tesseract that runs."""
    program = shutil.which(pytesseract.tesseract_cmd)
    if program is None:
        return None
    # pytesseract's own listing has no time-out, and leaves out names such as "Fraktur" and "script/Latin".
    try:
        done = subprocess.run(
            [program, "--list-langs"],
            input=b"",
            capture_output=True,
            timeout=LISTING_TIMEOUT_SECONDS,
            check=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except (OSError, subprocess.SubprocessError):
        return None
    # Names have no spaces, unlike the heading and any warnings.
    lines = (line.strip().replace("\\", "/") for line in done.stdout.decode(errors="replace").splitlines())
    return frozenset(line for line in lines if line and not _INVISIBLE.search(line))


def recognise(images: Sequence[Pixels], lang: str, mode: Mode, *, once: bool = False) -> list[list[Found]]:
    """The words of each grey image. For a language that is tried only `once`, no tesseract stays alive."""
    timeout = TIMEOUT_SECONDS + TIMEOUT_PER_MEGAPIXEL * sum(image.size for image in images) / 1e6
    # Blocks are always dark on white, so a doubtful line of one is not read again in negative.
    settings = _SETTINGS if mode == Mode.PAGE else (*_SETTINGS, "tessedit_do_invert=0")
    flags = ("--psm", str(mode), "--dpi", str(DPI), *(part for setting in settings for part in ("-c", setting)))
    try:
        with scratch_folder() as folder:
            found = None if once else _by_engine(images, folder, lang, flags, timeout)
            return _by_pytesseract(images, folder, lang, flags, timeout) if found is None else found
    except OSError as error:
        raise no_room(error.strerror or "a file could not be written in full") from error
    except (ValueError, IndexError) as error:
        raise OcrFailure("tesseract's result could not be understood") from error


def script_in(image: Pixels) -> tuple[str | None, float]:
    """Its script, and how far that leads the next: 1 is a hint, and 3 is sure. None if there are too few letters."""
    config = f"--psm 0 --dpi {DPI} -c min_characters_to_try={LEAST_LETTERS}"
    try:
        with scratch_folder() as folder:
            _write(folder / "picture.tif", [image])
            paths = str(folder / "picture.tif"), str(folder / "script")
            pytesseract.run_tesseract(*paths, "osd", "osd", config, timeout=TIMEOUT_SECONDS)
            found = pytesseract.osd_to_dict((folder / "script.osd").read_text("utf-8"))
    except (RuntimeError, OSError, ValueError):
        # Whatever else is wrong with tesseract, the reading that follows will say.
        return None, 0.0
    return found.get("script"), found.get("script_conf", 0.0)


def is_installed() -> bool:
    return shutil.which(pytesseract.tesseract_cmd) is not None


def _by_engine(
    images: Sequence[Pixels], folder: Path, lang: str, flags: Sequence[str], timeout: float
) -> list[list[Found]] | None:
    program = shutil.which(pytesseract.tesseract_cmd)
    if program is None:
        return None
    *pictures, blank = paths = [folder / f"{number}.tif" for number in range(len(images) + 1)]
    for path, image in zip(paths, [*images, _BLANK], strict=True):
        _write(path, [image])
    command = (program, "stdin", "stdout", "-l", lang, *flags, "-c", "stream_filelist=1")
    try:
        tables = streamed(command, pytesseract.environ, pictures, blank, timeout)
    except EngineTimeout as error:
        raise _stopped(timeout) from error
    return (
        None if tables is None else [[word for _, word in _words(table.decode(errors="replace"))] for table in tables]
    )


def _by_pytesseract(
    images: Sequence[Pixels], folder: Path, lang: str, flags: Sequence[str], timeout: float
) -> list[list[Found]]:
    _write(folder / "pictures.tif", images)
    try:
        table = _run(folder, lang, " ".join(flags), timeout)
    finally:
        # On a full disk tesseract writes half a table or none, and may say nothing.
        (folder / "room").write_bytes(bytes(_ROOM_BYTES))
    if not table.startswith("level\t"):
        raise ValueError("no heading")
    found: list[list[Found]] = [[] for _ in images]
    for image, word in _words(table):
        found[image].append(word)
    return found


def _write(path: Path, images: Sequence[Pixels]) -> None:
    with tifffile.TiffWriter(path) as tiff:
        for image in images:
            tiff.write(image, photometric="minisblack", metadata=None)


def _stopped(timeout: float) -> OcrFailure:
    return OcrFailure(f"tesseract was stopped after {timeout:.0f} seconds")


def _run(folder: Path, lang: str, config: str, timeout: float) -> str:
    output = folder / "words"
    try:
        pytesseract.run_tesseract(str(folder / "pictures.tif"), str(output), "tsv", lang, config, timeout=timeout)
    except pytesseract.TesseractError as error:
        report = _crash_report(error.status, error.message)
        if _NO_ROOM.search(error.message):
            raise no_room(report) from error
        if is_out_of_memory(error):
            raise MemoryError(report) from error
        if _NO_LANGUAGE in error.message:
            raise EbkError(f"tesseract cannot load the language {lang}; install it, then run again") from error
        raise OcrFailure(report) from error
    except RuntimeError as error:
        raise _stopped(timeout) from error
    except UnicodeDecodeError as error:
        # pytesseract decodes what a failed tesseract said as strict UTF-8.
        raise OcrFailure("tesseract failed with a message that could not be read") from error
    except OSError as error:
        cause = error.strerror or "it is no longer installed"
        raise EbkError(f"tesseract cannot be started ({cause}); put that right, then run again") from error
    try:
        return output.with_suffix(".tsv").read_text("utf-8", errors="replace")
    except OSError as error:
        raise OcrFailure(f"tesseract gave no result: {error.strerror or error}") from error


def _crash_report(status: int, message: str) -> str:
    ending = f"was killed by signal {-status}" if status < 0 else f"failed with status {status}"
    last_words = " ".join(_INVISIBLE.sub(" ", message).split())[-160:]
    return f"tesseract {ending}: {last_words}" if last_words else f"tesseract {ending}"


def _words(table: str) -> Iterator[tuple[int, Found]]:
    """Each with the index of its image."""
    for row in table.split("\n"):
        level, *cells = row.split("\t", _TSV_COLUMNS - 1)
        if level == _WORD_LEVEL and (text := _INVISIBLE.sub("", cells[10])):
            image, block, paragraph, line, _, left, top, width, height = map(int, cells[:9])
            box, confidence = (left, top, left + width, top + height), float(cells[9])
            if image < 1 or not -1 <= confidence <= 100:
                raise ValueError("a value is out of range")
            text = unicodedata.normalize("NFC", text)
            places = (block,), (block, paragraph), (block, paragraph, line)
            yield image - 1, Found(text, box, max(0.0, confidence), *places)
