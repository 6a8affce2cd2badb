"""Changing what a book says about itself, without touching its pages."""

import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from ebk_codec.container.faults import refusing
from ebk_codec.container.front import Front
from ebk_codec.container.reader import BookFile
from ebk_codec.container.records import BookRecord
from ebk_codec.container.writer import Kept, assemble, pack_protected
from ebk_codec.errors import EbkError
from ebk_codec.geometry import Size
from ebk_codec.output import StrPath, atomic_output


def rewrite_book(path: StrPath, book: BookRecord, *, output: StrPath | None = None, force: bool = False) -> int:
    """Give the book the metadata, options, contents and labels of `book`, and return its new size.

    Pages, patterns, the dictionary, and chunks and keys that we do not know are copied as they are. The result
    replaces the book, or goes to `output`. Windows cannot replace an open file, so close the book first.
    """
    in_place = output is None
    target = Path(path).resolve() if output is None else output
    if in_place and Path(path).exists() and not os.access(path, os.W_OK):
        raise EbkError(f"{path} is read-only; make it writable, or work on a copy")
    with atomic_output(target, force=force or in_place) as file, BookFile.open(path) as old, refusing(str(path)):
        with old.blaming("what its pages share"):
            kept = old.front.get(_kept)
        return assemble(file, pack_protected(replace(book, dictionary=old.dictionary()), kept), _groups(old))


def _kept(front: Front) -> Kept:
    patterns = [front.pattern_group(id).copied() for id in range(front.summary.pattern_count)]
    return Kept(patterns, front.summary, front.group.copied(front.group.extensions()))


def _groups(book: BookFile) -> Iterator[tuple[Size, bytes]]:
    for index in range(len(book)):
        with book.blaming(f"page {index + 1}"):
            stored = book.stored_page(index)
            group = stored.group.copied()
        yield stored.record.size, group
