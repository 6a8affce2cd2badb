"""One export: what is read, where it goes, and who is waiting for it."""

import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from ebk_codec.container.reader import BookFile
from ebk_codec.errors import Cancelled

Result = TypeVar("Result")


@dataclass(frozen=True)
class Job:
    # Only what is exported, as `passed_on` gives it.
    book: BookFile
    # The index of each page in the whole book, and that book's length.
    numbers: Sequence[int]
    whole_length: int
    path: Path
    force: bool
    progress: Callable[[int, int], object] | None
    cancel: threading.Event | None
    # Boxes are in the pixels of the pages' scans.
    on_scans: bool = False
    # What the user should know of the result, a line each.
    notes: list[str] = field(default_factory=list)

    @property
    def pages(self) -> range:
        return range(len(self.book))

    def counting(self, pages: Iterator[Result]) -> Iterator[Result]:
        """Passes on one result for each page. The last step is not reported: it is the file's arrival."""
        for done in range(len(self.pages)):
            self.report(done)
            self.stop_if_cancelled()
            yield next(pages)

    def indices(self) -> Iterator[int]:
        return self.counting(iter(self.pages))

    def report(self, done: int) -> None:
        if self.progress:
            self.progress(done, len(self.pages))

    def stop_if_cancelled(self) -> None:
        if self.cancel and self.cancel.is_set():
            raise Cancelled(f"the export was cancelled, and {self.path} was not written")
