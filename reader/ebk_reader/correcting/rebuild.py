"""Making a book again from its scans and corrections. The old book is untouched until the new one is whole."""

import shutil
import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import ebk_codec
from ebk_codec import Book, Cancelled, DamagedBookError, EncodeResult, InputError, Source, TocEntry
from ebk_reader.correcting.originals import find_originals, narrowed
from ebk_reader.correcting.scan_geometry import outline_on_scan, scan_key, to_page
from ebk_reader.model.geometry import around, overlap, rounded
from ebk_reader.model.jobs import Progress
from ebk_reader.model.reading import Reading
from ebk_reader.model.settings import BookMemory

# A book may come from anyone, so it has a say only in how pages are made, and none in where the scans are sent.
_BOOK_OPTIONS = (
    *("profile", "quality", "text_shades", "as_scanned", "split", "rtl", "deskew", "crop", "enhance", "dpi"),
    *("rotate", "dewarp", "ltr", "order", "lang", "ocr", "force_ocr", "skip_bad"),
)


@dataclass(frozen=True)
class Rebuilt:
    """A new book in a hidden folder beside the old. The folder goes with this object, installed or not."""

    result: EncodeResult
    # For each old page, the new one that shows the same.
    new_pages: Sequence[int]
    folder: TemporaryDirectory[str]

    def install(self, path: Path) -> None:
        """Close the old book first: Windows replaces no file that is open."""
        with self.folder:
            with suppress(OSError):
                shutil.copymode(path, self.result.path)
            self.result.path.replace(path)

    def moved(self, memory: BookMemory) -> BookMemory:
        bookmarks = sorted({self.new_pages[page] for page in memory.bookmarks})
        return replace(memory, page=self.new_pages[memory.page], bookmarks=bookmarks)


def rebuild(
    reading: Reading, zones: Path, keep_structure: bool, progress: Progress, cancel: threading.Event
) -> Rebuilt:
    """With `keep_structure` the present contents and labels, which their owner may have edited, replace the new."""
    old = _sources_of(reading.book)
    options: dict[str, Any] = {key: reading.book.metadata.get(key) for key in ("title", "author")}
    options |= {key: value for key, value in reading.book.options.items() if key in _BOOK_OPTIONS}
    folder = TemporaryDirectory(prefix=".rebuilding-", dir=reading.path.parent)
    try:
        draft = Path(folder.name, reading.path.name)
        result = ebk_codec.encode(
            _inputs(reading, old), draft, zones=zones, progress=progress, cancel=cancel, **options
        )
        with Book.open(draft) as book:
            _check_nothing_lost(reading.book, old, book)
            new_pages = _match_pages(old, [page.source for page in book])
            toc = [_moved_entry(entry, reading.book, old, book, new_pages) for entry in reading.toc] or book.toc
            labels = _moved_labels(reading.labels, old, book)
        if keep_structure:
            ebk_codec.edit(draft, toc=toc, labels=labels)
        if cancel.is_set():
            raise Cancelled("the rebuild was cancelled")
        return Rebuilt(replace(result, size=draft.stat().st_size), new_pages, folder)
    except BaseException:
        folder.cleanup()
        raise


def _sources_of(book: Book) -> list[Source | None]:
    """None for a damaged page, which the rebuild will mend."""
    sources: list[Source | None] = [None] * len(book)
    for page in book:
        with suppress(DamagedBookError):
            sources[page.index] = page.source
    return sources


def _inputs(reading: Reading, old: Sequence[Source | None]) -> list[Path]:
    scans = list(dict.fromkeys(scan_key(source) for source in old if source))
    if (order := reading.book.options.get("order", "names")) != "names":
        # As they came from the feeder, since the book's option will interleave them again.
        scans = scans[::2] + scans[1::2][:: -1 if order == "fronts-backs-reversed" else 1]
    names = [name for name, _ in scans]
    inputs = find_originals(reading.path, reading.inputs, names[0] if names else reading.path.stem)
    return narrowed(inputs, names) if all(old) else inputs


def _check_nothing_lost(old_book: Book, old: Sequence[Source | None], book: Book) -> None:
    before = list(dict.fromkeys(scan_key(source) for source in old if source))
    after = list(dict.fromkeys(scan_key(page.source) for page in book))
    if missing := sorted(set(before) - set(after)):
        raise InputError(f"{missing[0][0]} is missing from the scans, and its page would be lost; put it back")
    if all(old) and after != before:
        raise InputError("the scans are more than the book's, or in another order; make a new book from them instead")
    if old_book.options.get("ocr") and not book.options.get("ocr"):
        raise InputError("the book would lose its searchable text; install tesseract-ocr first")


def _match_pages(old: Sequence[Source | None], new: Sequence[Source]) -> list[int]:
    """A page that has been split becomes its first half, and halves that have been joined become the whole."""
    same = {(*scan_key(source), source.half): page for page, source in enumerate(new)}
    first = {scan_key(source): page for page, source in reversed(list(enumerate(new)))}
    pages: list[int] = []
    for source in old:
        if source:
            pages.append(same.get((*scan_key(source), source.half), first[scan_key(source)]))
        else:
            pages.append(min(pages[-1] + 1 if pages else 0, len(new) - 1))
    return pages


def _moved_labels(labels: Sequence[str | None], old: Sequence[Source | None], book: Book) -> list[str | None]:
    """Pages that the old book did not have in this form keep the labels just read from them."""
    if not any(labels):
        return list(book.labels)
    kept = {(*scan_key(source), source.half): label for source, label in zip(old, labels, strict=True) if source}
    return [kept.get((*scan_key(page.source), page.source.half), page.label) for page in book]


def _moved_entry(
    entry: TocEntry, old_book: Book, old: Sequence[Source | None], book: Book, new_pages: Sequence[int]
) -> TocEntry:
    """Its link, and its place on the printed contents page, follow a new crop or split."""
    moved = TocEntry(entry.title, None if entry.page is None else new_pages[entry.page], entry.level)
    if entry.printed_on is None or entry.box is None or (source := old[entry.printed_on]) is None:
        return moved
    first = new_pages[entry.printed_on]
    on_scan = outline_on_scan(old_book[entry.printed_on], entry.box)
    for page in book[first : first + 2]:
        box = rounded(around(to_page(page, on_scan)))
        if scan_key(page.source) == scan_key(source) and (inside := overlap(box, (0, 0, *page.size))):
            return replace(moved, printed_on=page.index, box=inside)
    return moved
