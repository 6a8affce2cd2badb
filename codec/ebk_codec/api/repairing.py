"""Saving what is intact of a damaged book."""

import threading
from collections.abc import Callable

from ebk_codec.errors import Cancelled
from ebk_codec.output import StrPath


def repair(
    book: StrPath,
    output: StrPath,
    *,
    force: bool = False,
    progress: Callable[[int, int], object] | None = None,
    cancel: threading.Event | None = None,
) -> list[int]:
    """Write a sound book in which every page keeps its number, and give the pages that have lost something."""
    from ebk_codec.damage.repairing import repair_book

    def report(done: int, total: int) -> None:
        if cancel and cancel.is_set():
            raise Cancelled(f"the repair was cancelled, and {output} was not written")
        if progress:
            progress(done, total)

    losses = repair_book(book, output, force=force, progress=report).losses
    return sorted({page for problem in losses for page in problem.pages})
