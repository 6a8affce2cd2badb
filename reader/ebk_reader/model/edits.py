"""The changes to a book that are not saved yet, with undo and redo, and the file that they will go to."""

import os
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

import ebk_codec
from ebk_codec import Book, EbkError
from ebk_reader.model.files import Stamp, stamp_of
from ebk_reader.model.jobs import Progress

if TYPE_CHECKING:
    from ebk_codec import PendingFile, Revision

Making: TypeAlias = Callable[[Book, Progress, threading.Event], "Revision"]


@dataclass(frozen=True)
class Change:
    """It is made from whatever book it is given, so it can be made again on a file that another program has changed."""

    # Such as "delete 2 pages".
    name: str
    make: Making
    # It codes scans, which takes a while.
    is_slow: bool = False
    # For a quick one, the text from which `changes.from_recipe` makes it again.
    recipe: str = ""


@dataclass(frozen=True)
class Step:
    book: Book
    change: Change | None = None
    # By page id: the change that last gave the page its look, for those that no longer look as in the file.
    looks: Mapping[int, object] = field(default_factory=dict)
    # What the change has to tell, and the pages that it added, turned or coded again.
    notes: Sequence[str] = ()
    redrawn: Sequence[int] = ()

    def after(self, change: Change, progress: Progress, cancel: threading.Event) -> "Step":
        revision = change.make(self.book, progress, cancel)
        looks = {**self.looks, **{revision.page_ids[page]: object() for page in revision.redrawn}}
        return Step(revision, change, looks, revision.notes, revision.redrawn)

    def pages_alike(self, other: "Step") -> dict[int, int]:
        """For each page that looks the same in `other`, its position there."""
        there = {id: page for page, id in enumerate(other.book.page_ids)}
        pages = enumerate(self.book.page_ids)
        return {page: there[id] for page, id in pages if id in there and self.looks.get(id) is other.looks.get(id)}


class Edits:
    def __init__(self, path: Path, book: Book, stamp: Stamp | None = None) -> None:
        self.path, self.stamp = path, stamp or stamp_of(path)
        self.done, self.undone = [Step(book)], list[Step]()

    @property
    def present(self) -> Step:
        return self.done[-1]

    @property
    def stored(self) -> Book:
        return self.done[0].book

    @property
    def changes(self) -> list[Change]:
        return [step.change for step in self.done if step.change]

    @property
    def is_stale(self) -> bool:
        """Another program has changed the file. One that is gone can still be read, and saved again."""
        return stamp_of(self.path) not in (self.stamp, None)

    def close(self) -> None:
        for step in (*self.done, *self.undone):
            step.book.close()

    def push(self, step: Step) -> None:
        self.done.append(step)
        self.undone.clear()

    def undo(self) -> None:
        self.undone.append(self.done.pop())

    def redo(self) -> None:
        self.done.append(self.undone.pop())

    def discard(self) -> None:
        while self.changes:
            self.undo()

    def fit(self, other: "Edits") -> bool:
        """Whether the changes, which name pages by position, mean the same in the other's book."""
        return not self.changes or list(self.stored.page_ids) == list(other.stored.page_ids)

    def replay(self, changes: Sequence[Change], progress: Progress, cancel: threading.Event) -> "Edits":
        for change in changes:
            self.push(self.present.after(change, progress, cancel))
        return self

    def write_copy(self, path: Path, progress: Progress, cancel: threading.Event) -> None:
        ebk_codec.revise(self.present.book).save(path, force=True, progress=progress, cancel=cancel)

    def write(self, progress: Progress, cancel: threading.Event) -> "PendingFile":
        """Beside the book, which no other writer gets until this is installed or discarded."""
        if not os.access(self.path.parent, os.W_OK) or (self.path.exists() and not os.access(self.path, os.W_OK)):
            raise EbkError(f"{self.path.name} is read-only; save a copy instead")
        return ebk_codec.revise(self.present.book).write_pending(
            self.path, force=True, progress=progress, cancel=cancel
        )

    def installed(self, written: "PendingFile") -> "Edits":
        """Put what was written in the book's place, and open it."""
        with written:
            try:
                written.install()
            except PermissionError:
                self._replace_closed(written)
        return opened(self.path)

    def _replace_closed(self, written: "PendingFile") -> None:
        """Windows replaces no file that is open. If another program has it open too, the work must still be kept."""
        self.stored.close()
        try:
            written.install()
        except OSError as error:
            kept = written.temporary.replace(unused_name(self.path, "edited"))
            raise EbkError(f"{self.path.name} is in use, so your changes are in {kept.name}; open that") from error


def opened(path: Path) -> Edits:
    stamp = stamp_of(path)
    return Edits(path.resolve(), Book.open(path), stamp)


def unused_name(path: Path, note: str) -> Path:
    """Such as "book (edited).ebk"."""
    names = (path.with_stem(f"{path.stem} ({note}{f' {number}' * (number > 1)})") for number in range(1, 2**31))
    return next(name for name in names if not os.path.lexists(name))
