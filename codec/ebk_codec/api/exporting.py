"""Writing a book in another format."""

import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import BinaryIO

from ebk_codec.book import Book, file_of
from ebk_codec.errors import EbkError, OptionError
from ebk_codec.exports.job import Job
from ebk_codec.output import StrPath, atomic_output


def export(
    book: Book | StrPath,
    output: StrPath,
    *,
    force: bool = False,
    progress: Callable[[int, int], object] | None = None,
    cancel: threading.Event | None = None,
) -> None:
    """Write `book` as PDF, plain text or hOCR, as the suffix of `output` says: .pdf, .txt or .hocr.

    `progress` is called with the pages done and their total. If anything fails, or `cancel` is set, nothing is written.
    """
    path = Path(output)
    write = _writer_for(path)
    with ExitStack() as stack:
        if not isinstance(book, Book):
            book = stack.enter_context(Book.open(book))
        _check_not_the_book(path, book)
        job = Job(file_of(book), path, progress, cancel)
        with atomic_output(path, force=force) as file:
            write(job, file)
            job.stop_if_cancelled()
        job.report(len(book))


def _writer_for(path: Path) -> Callable[[Job, BinaryIO], None]:
    match path.suffix.lower():
        case ".pdf":
            from ebk_codec.exports.pdf import write_pdf

            return write_pdf
        case ".txt":
            from ebk_codec.exports.plain_text import write_text

            return write_text
        case ".hocr":
            from ebk_codec.exports.hocr import write_hocr

            return write_hocr
    raise OptionError(f"{path} names no format to export to; end the name in .pdf, .txt or .hocr")


def _check_not_the_book(path: Path, book: Book) -> None:
    with suppress(OSError, ValueError):
        if path.samefile(file_of(book).source.name):
            raise EbkError(f"{path} is the book itself; give another name")
