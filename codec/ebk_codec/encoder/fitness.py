"""What a machine needs to work on a book, and whether this one has it."""

import asyncio
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path, PurePath

from ebk_codec.errors import InputError, OptionError
from ebk_codec.scans.model import ScanSource
from ebk_codec.scans.problems import MissingDecoder, printable
from ebk_codec.scans.reading import REDUCTIONS, read_scan
from ebk_codec.text.ocr.choice import check_ocr


@dataclass(frozen=True)
class Needs:
    # Paths and sizes.
    files: tuple[tuple[str, int], ...]
    # A scan of each kind of file.
    samples: tuple[ScanSource, ...]
    # None where nothing is read by OCR.
    lang: str | None


def needs_of(scans: Sequence[ScanSource], lang: str | None) -> Needs:
    sound = [scan for scan in scans if scan.problem is None]
    paths = dict.fromkeys([*(scan.path for scan in sound), *(scan.companion.path for scan in sound if scan.companion)])
    samples = {PurePath(scan.member or scan.path).suffix.lower(): scan for scan in sound}
    files = tuple((path, size) for path in paths if (size := _size(path)) is not None)
    return Needs(files, tuple(samples.values()), lang)


async def lack_here(needs: Needs) -> str | None:
    """Dask calls this on the loop that answers the scheduler, so the work goes to a thread."""
    return await asyncio.to_thread(_lack, needs)


def _lack(needs: Needs) -> str | None:
    try:
        if needs.lang and not check_ocr(needs.lang):
            return "it has no tesseract; install tesseract-ocr there"
    except OptionError as error:
        return str(error)
    for path, size in needs.files:
        if _size(path) != size:
            return f"it cannot see the scans ({printable(path)}); mount them there at the same path"
    for scan in needs.samples:
        try:
            read_scan(scan, reduce=REDUCTIONS[-1])
        except InputError as error:
            if isinstance(error.__cause__, MissingDecoder):
                return str(error.__cause__)
    return None


def _size(path: str) -> int | None:
    try:
        return Path(path).stat().st_size if os.access(path, os.R_OK) else None
    except OSError:
        return None
