"""A new book from scans."""

import threading
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import ebk_codec
from ebk_codec import EncodeResult, InputError
from ebk_reader.model.jobs import Progress

Profile = Literal["standard", "compact", "lossless"]

BOOK_SUFFIX = ".ebk"


@dataclass(frozen=True)
class Order:
    scans: Path
    output: Path
    title: str = ""
    author: str = ""
    # None leaves out text recognition.
    language: str | None = "eng"
    profile: Profile = "standard"
    rtl: bool = False
    as_scanned: bool = False
    password: str | None = field(default=None, repr=False)


def typed_path(text: str) -> Path:
    """File managers put quotes around a path that is copied."""
    path = Path(text.strip().strip('"'))
    try:
        return path.expanduser().absolute()
    except RuntimeError:
        return path.absolute()


def checked_paths(scans: str, output: str) -> tuple[Path, Path]:
    """The two paths of a form, or an InputError that says what to put right."""
    if not scans.strip():
        raise InputError("Choose the folder or the PDF that holds the scans.")
    source = typed_path(scans)
    if not source.exists():
        raise InputError(f"There is nothing at {source}.")
    if not output.strip():
        return source, book_name_for(source)
    book = typed_path(output)
    if book.is_dir():
        return source, book / book_name_for(source).name
    if not book.parent.is_dir():
        raise InputError(f"There is no folder {book.parent} to save the book in.")
    return source, book if book.suffix.lower() == BOOK_SUFFIX else book.with_name(book.name + BOOK_SUFFIX)


def book_name_for(scans: Path) -> Path:
    """Beside the scans and named after them, which is also where a rebuild looks for them."""
    return scans.parent / ((scans.name if scans.is_dir() else scans.stem) + BOOK_SUFFIX)


def make_book(order: Order, replace: bool, progress: Progress, cancel: threading.Event) -> EncodeResult:
    return ebk_codec.encode(
        [order.scans],
        order.output,
        title=order.title or None,
        author=order.author or None,
        lang=order.language or "eng",
        ocr=order.language is not None,
        profile=order.profile,
        rtl=order.rtl,
        as_scanned=order.as_scanned,
        password=order.password,
        force=replace,
        progress=progress,
        cancel=cancel,
    )


def summary(result: EncodeResult) -> str:
    size = f"{result.size / 1e6:,.1f} MB" if result.size >= 1e6 else f"{result.size / 1e3:,.0f} kB"
    flagged = f" {counted(len(result.flagged), 'page')} flagged for a look (Ctrl+E)." if result.flagged else ""
    return f"{counted(result.pages, 'page')}, {size}.{flagged}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
