"""Files: writing one so that a failure harms no old one, noticing a change, and ordering them."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeAlias

Stamp: TypeAlias = tuple[int, int, int]


def stamp_of(path: Path) -> Stamp | None:
    """Differs once the file has been written to or replaced."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns


def in_name_order(paths: Iterable[Path]) -> list[Path]:
    """p2 comes before p10. A file manager gives files in the order in which they were clicked."""

    def key(path: Path) -> list[tuple[str, int]]:
        runs = re.split(r"(\d{1,100})", str(path.with_name(path.stem) if path.name else path).casefold())
        return list(zip(runs[::2], [*map(int, runs[1::2]), -1], strict=True))

    return sorted(paths, key=key)


def draft_beside(path: Path) -> Path:
    """A hidden name in the same folder, with the same suffix, since that can choose the format."""
    return path.with_name(f".{path.stem}.{os.urandom(4).hex()}{path.suffix}")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a name to write to, which becomes `path` if all goes well."""
    draft = draft_beside(path)
    try:
        yield draft
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
