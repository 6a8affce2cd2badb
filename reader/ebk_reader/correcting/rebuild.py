"""A rebuild as one more change to the book. It codes the pages whose scans or corrections have changed."""

import threading
from dataclasses import dataclass
from typing import TYPE_CHECKING

import ebk_codec
from ebk_codec import Book, Corrections
from ebk_reader.correcting.originals import Originals
from ebk_reader.model.edits import Change
from ebk_reader.model.jobs import Progress

if TYPE_CHECKING:
    from ebk_codec import Revision


@dataclass(frozen=True)
class Choices:
    add_new: bool = False
    everything: bool = False
    reread: bool = False


def added_scans(book: Book, originals: Originals) -> list[str]:
    return ebk_codec.new_scans(book, originals.for_book(book), password=originals.password)


def rebuilding(originals: Originals, corrections: Corrections, choices: Choices) -> Change:
    def make(book: Book, progress: Progress, cancel: threading.Event) -> "Revision":
        return ebk_codec.rebuild(
            book,
            originals.for_book(book),
            corrections,
            add_new=choices.add_new,
            everything=choices.everything,
            reread=choices.reread,
            password=originals.password,
            progress=progress,
            cancel=cancel,
        )

    return Change("rebuild", make, is_slow=True)
