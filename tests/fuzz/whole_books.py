"""Whole books, through drawing, search, `info`, `verify` and `repair`."""

import json
import tempfile
from pathlib import Path

from ebk_codec import Book, DamagedBookError, EbkError
from ebk_codec.book import file_of
from ebk_codec.cli.description import describe_book
from ebk_codec.container import chunks
from ebk_codec.damage.examination import verify_book
from ebk_codec.damage.repairing import repair_book
from tests import books
from tests.fuzz.container import MOST_PAGES, MOST_PIXELS, inflated


def seeds():
    one, two = (inflated(books.full_book_bytes(pages)) for pages in (1, 2))
    return [one, two, books.full_book_bytes(1), books.with_chunk_after(one, chunks.PAGE, b"xtra")]


def run(data):
    with tempfile.TemporaryDirectory() as folder:
        path, repaired = Path(folder, "book.ebk"), Path(folder, "repaired.ebk")
        path.write_bytes(data)
        errors = []
        try:
            with Book.open(path) as book:
                if len(book) > MOST_PAGES or not _read(book, errors):
                    return
        except DamagedBookError as error:
            errors.append(str(error))
        try:
            report = repair_book(path, repaired)
        except EbkError:
            return
        assert report.problems or not errors, f"verify misses what reading finds: {errors}"
        if report.problems and report.page_count <= MOST_PAGES:
            assert not verify_book(repaired).problems, "the repaired book is not sound"


def _read(book, errors):
    """False if a page is too large to go on."""
    json.dumps(describe_book(file_of(book), errors, layout=True), allow_nan=False)
    assert len(book.page_sizes) == len(book)
    for page in book:
        try:
            if page.size[0] * page.size[1] > MOST_PIXELS:
                return False
            assert page.render().size == page.size
            page.render(1.5, box=(0, 0, 40, 40))
            list(book.search("café", [page.index]))
        except DamagedBookError as error:
            errors.append(str(error))
    return True
