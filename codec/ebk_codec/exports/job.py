"""One export: what is read, where it goes, and who is waiting for it."""

import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeVar

from ebk_codec.container.entries import TocEntry
from ebk_codec.container.reader import BookFile
from ebk_codec.errors import Cancelled

Result = TypeVar("Result")


@dataclass(frozen=True)
class Job:
    book: BookFile
    # The indices of the pages to export, in their new order.
    pages: Sequence[int]
    path: Path
    force: bool
    progress: Callable[[int, int], object] | None
    cancel: threading.Event | None
    # What the user should know of the result, a line each.
    notes: list[str] = field(default_factory=list)

    @property
    def is_whole(self) -> bool:
        return list(self.pages) == list(range(len(self.book)))

    def labels(self) -> tuple[str | None, ...]:
        labels = self.book.labels()
        return tuple(labels[index] for index in self.pages)

    def toc(self) -> tuple[TocEntry, ...]:
        """Of a part of the book, only the entries that lead into it."""
        if self.is_whole:
            return self.book.toc()
        places: dict[int | None, int] = {index: place for place, index in enumerate(self.pages)}
        return tuple(
            replace(
                entry, page=places[entry.page], printed_on=printed_on, box=None if printed_on is None else entry.box
            )
            for entry in self.book.toc()
            if entry.page in places
            for printed_on in [places.get(entry.printed_on)]
        )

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
