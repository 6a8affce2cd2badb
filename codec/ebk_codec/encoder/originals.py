"""Finds the scan behind a page of a book."""

from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

from PIL import Image

from ebk_codec.container.entries import Source
from ebk_codec.errors import InputError
from ebk_codec.output import StrPath
from ebk_codec.scans.finding import find_scans
from ebk_codec.scans.model import ScanSource
from ebk_codec.scans.reading import read_scan


def original_scan(inputs: Sequence[StrPath], source: Source, password: str | None) -> Image.Image:
    paths = tuple(Path(path).absolute() for path in inputs)
    scan = _listing(paths, tuple(map(_changed, paths)), password).get((source.file, source.index))
    if scan is None:
        raise InputError(f"{source.file} is not among these scans; choose the ones that the book was made from")
    return Image.fromarray(read_scan(scan).pixels)


@lru_cache(maxsize=1)
def _listing(
    paths: tuple[Path, ...], changed: tuple[int, ...], password: str | None
) -> dict[tuple[str, int], ScanSource]:
    """Kept for the next page, until a folder changes."""
    return {(scan.name, scan.index): scan for scan in find_scans(paths, skip_bad=True, password=password)}


def _changed(path: Path) -> int:
    try:
        return path.stat().st_mtime_ns
    except OSError:
        return 0
