"""A new book from scans."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from PIL import Image

import ebk_codec
from ebk_codec import InputError
from ebk_reader.model.jobs import Progress
from ebk_reader.model.wording import counted

if TYPE_CHECKING:
    from ebk_codec import EncodeResult

Profile = Literal["standard", "compact", "lossless"]
Direction = Literal["auto", "ltr", "rtl"]
ScanOrder = Literal["names", "fronts-backs", "fronts-backs-reversed"]
Split = Literal["auto", "yes", "no"]

BOOK_SUFFIX = ".ebk"
_SIGNATURE = b"\x89EBK"


@dataclass(frozen=True)
class Order:
    scans: Sequence[Path]
    output: Path
    title: str = ""
    author: str = ""
    # None leaves out text recognition.
    language: str | None = "auto"
    profile: Profile = "standard"
    direction: Direction = "auto"
    order: ScanOrder = "names"
    split: Split = "auto"
    as_scanned: bool = False
    password: str | None = field(default=None, repr=False)


def is_a_book(path: Path) -> bool:
    try:
        if path.is_file() and path.suffix.lower() != BOOK_SUFFIX:
            with path.open("rb") as file:
                return file.read(len(_SIGNATURE)) == _SIGNATURE
        return path.is_file()
    except OSError:
        return False


def typed_path(text: str) -> Path:
    """File managers put quotes around a path that is copied."""
    path = Path(text.strip().strip('"'))
    try:
        return path.expanduser().absolute()
    except RuntimeError:
        return path.absolute()


def checked_output(scans: Sequence[Path], output: str) -> Path:
    """Where the book of a form goes, or an InputError that says what to put right."""
    if not scans:
        raise InputError("Choose the folder or the files that hold the scans.")
    if missing := [path for path in scans if not path.exists()]:
        raise InputError(f"There is nothing at {missing[0]}.")
    if not output.strip():
        return book_name_for(scans)
    book = typed_path(output)
    if book.is_dir():
        return book / book_name_for(scans).name
    if not book.parent.is_dir():
        raise InputError(f"There is no folder {book.parent} to save the book in.")
    return book if book.suffix.lower() == BOOK_SUFFIX else book.with_name(book.name + BOOK_SUFFIX)


def book_name_for(scans: Sequence[Path]) -> Path:
    """Beside the scans and named after them, which is also where a rebuild looks for them."""
    first = scans[0]
    if len(scans) > 1:
        return first.parent / ((first.parent.name or "book") + BOOK_SUFFIX)
    return first.parent / ((first.name if first.is_dir() else first.stem) + BOOK_SUFFIX)


def make_book(
    order: Order,
    replace: bool,
    on_page: Callable[[int, Image.Image], object],
    progress: Progress,
    cancel: threading.Event,
) -> "EncodeResult":
    return ebk_codec.encode(
        order.scans,
        order.output,
        title=order.title or None,
        author=order.author or None,
        lang=order.language or "auto",
        ocr=order.language is not None,
        profile=order.profile,
        rtl=order.direction == "rtl",
        ltr=order.direction == "ltr",
        order=order.order,
        split=order.split,
        as_scanned=order.as_scanned,
        password=order.password,
        force=replace,
        progress=progress,
        cancel=cancel,
        on_page=on_page,
    )


def summary(result: "EncodeResult") -> str:
    size = f"{result.size / 1e6:,.1f} MB" if result.size >= 1e6 else f"{result.size / 1e3:,.0f} kB"
    figures = f"{counted(result.pages, 'page')}, {size}."
    if result.passed is None:
        return figures
    matching = (
        "Every page matches its scan" if result.passed == result.pages else f"{result.passed:,} match their scans"
    )
    return f"{figures} {matching}."
