"""Changing a book's title, author, contents and labels."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from ebk_codec.container.entries import TocEntry
from ebk_codec.container.limits import MAX_TOC_LEVEL
from ebk_codec.container.reader import BookFile
from ebk_codec.container.rewriting import rewrite_book
from ebk_codec.errors import OptionError
from ebk_codec.output import StrPath


def edit(
    book: StrPath,
    *,
    title: str | None = None,
    author: str | None = None,
    toc: Iterable[TocEntry] | None = None,
    labels: Iterable[str | None] | None = None,
) -> None:
    """Replace whichever of these is given, in place and without recoding any page. An empty value removes it.

    `labels` has one item for each page. If anything fails, the book is left as it was.
    """
    with BookFile.open(book) as file:
        record, page_count = file.record(), len(file)
    metadata = dict(record.metadata)
    for key, value in (("title", title), ("author", author)):
        if value is not None:
            metadata[key] = _checked_text(key, value)
    metadata = {key: value for key, value in metadata.items() if value}
    record = replace(record, metadata=metadata)
    if toc is not None:
        record = replace(record, toc=_checked_toc(tuple(toc), page_count))
    if labels is not None:
        record = replace(record, labels=_checked_labels(tuple(labels), page_count))
    rewrite_book(book, record)


def with_printed_places(toc: Sequence[TocEntry], old: Sequence[TocEntry]) -> tuple[TocEntry, ...]:
    """Gives edited entries their places on the contents page, so that it stays clickable.

    An entry is recognised by its title and page, by either, or by its position if no entry came or went.
    """
    entries = list(toc)
    unused = {n: entry for n, entry in enumerate(old) if entry.box is not None}
    for fields in (("title", "page"), ("title",), ("page",), ()):
        waiting: dict[object, list[int]] = {}
        for n, entry in reversed(unused.items()):
            waiting.setdefault(_key(entry, fields) if fields else n, []).append(n)
        for n, entry in enumerate(entries):
            key = _key(entry, fields) if fields else n if len(toc) == len(old) else None
            if entry.box is None and key != (None,) and waiting.get(key):
                source = unused.pop(waiting[key].pop())
                entries[n] = replace(entry, printed_on=source.printed_on, box=source.box)
    return tuple(entries)


def _key(entry: TocEntry, fields: tuple[str, ...]) -> tuple[object, ...]:
    return tuple(getattr(entry, name) for name in fields)


def _checked_text(name: str, value: str) -> str:
    try:
        value.encode()
    except (AttributeError, UnicodeEncodeError):
        raise OptionError(f"{name} cannot be {value!r}; give text in a valid encoding") from None
    return value.strip()


def _checked_toc(toc: tuple[TocEntry, ...], page_count: int) -> tuple[TocEntry, ...]:
    for entry in toc:
        if not isinstance(entry, TocEntry):
            raise OptionError(f"toc cannot hold {entry!r}; give TocEntry objects")
        _checked_text("an entry's title", entry.title)
        for page in (entry.page, entry.printed_on):
            if page is not None and page not in range(page_count):
                raise OptionError(f"{entry.title!r} names page {page!r}; this book's pages are 0 to {page_count - 1}")
        if entry.level not in range(1, MAX_TOC_LEVEL + 1):
            raise OptionError(f"{entry.title!r} has the level {entry.level!r}; give one from 1 to {MAX_TOC_LEVEL}")
    return toc


def _checked_labels(labels: tuple[str | None, ...], page_count: int) -> tuple[str | None, ...]:
    if labels and len(labels) != page_count:
        raise OptionError(f"there are {len(labels)} labels for {page_count} pages; give one, or None, for each page")
    return tuple(None if label is None else _checked_text("a label", label) or None for label in labels)
