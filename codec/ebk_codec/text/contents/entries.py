"""Reads the entries of a printed list: a table of contents, or a list of illustrations."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ebk_codec.geometry import Box, union
from ebk_codec.text.contents.list_rows import ALIGNED, ListRow, heading_kind, list_columns
from ebk_codec.text.contents.vocabulary import (
    BY_WORDS,
    ListKind,
    is_outer_matter,
    split_title,
    squeezed,
)
from ebk_codec.text.page_lines import UprightPage, has_letters
from ebk_codec.text.scripts import is_broken
from ebk_codec.text.search import running_text

MAX_TITLE = 300
SUMMARY_LENGTH = 60
# The most white between the lines of one entry, in type heights.
WRAP_GAP = 1.3
# A row that takes this share of the room for titles may go on in the next.
FULL_ROW = 0.8


@dataclass(frozen=True, slots=True)
class Entry:
    title: str
    # As it was read; None where none was.
    number: str | None
    printed_on: int
    box: Box
    # Where the entry, and its title without any numbering, begin: in type heights from the page numbers' right edge.
    indents: tuple[float, float]
    centred: bool = False
    # The heading of a list that starts here, rather than an entry.
    starts: ListKind | None = None


def read_entries(page: UprightPage, index: int) -> Iterator[Entry]:
    for rows, edge in list_columns(page):
        left, right = min(row.title.box[0] for row in rows), edge or max(row.whole.box[2] for row in rows)
        groups = _groups(rows, left, right, page.size)
        yield from _without_summaries([_entry(group, page, index, left, right) for group in groups])


def _groups(rows: Sequence[ListRow], left: int, right: int, size: float) -> Iterator[list[ListRow]]:
    """The rows of each entry."""
    group = [rows[0]]
    for row in rows[1:]:
        if _goes_on(group, row, left, right, size):
            group.append(row)
        else:
            yield group
            group = [row]
    yield group


def _goes_on(group: Sequence[ListRow], row: ListRow, left: int, right: int, size: float) -> bool:
    last = group[-1]
    before, after = split_title(last.title.text), split_title(row.title.text)
    if heading_kind(last.whole, size) or (row.number is None and heading_kind(row.whole, size)):
        return False
    if after.division in ("part", "chapter"):
        return False
    is_close = row.title.box[1] - last.title.box[3] < WRAP_GAP * size
    if row.number_first:
        return row.number is None and is_close and abs(row.title.box[0] - group[0].title.box[0]) < ALIGNED * size
    if last.number is not None:
        # Some printers put the number on an entry's first line, and the rest or the author under it.
        is_rest = row.title.text[:1].islower() or squeezed(row.title.words[0].text) in BY_WORDS
        return row.number is None and is_close and is_rest
    if len(group) == 1 and before.division and not has_letters(before.rest):
        return not after.division and (before.division != "part" or row.number is None)
    if not is_close:
        return False
    if is_broken(last.title.text) or row.title.text[:1].islower():
        return True
    hangs = row.title.box[0] - group[0].title.box[0] > size / 2
    needed = row.title.words[0].box[2] - row.title.words[0].box[0]
    is_full = last.title.box[2] + needed - left > FULL_ROW * (right - left)
    return is_full and (not after.division or (hangs and len(after.number) == 1 and not after.rest))


def _entry(group: Sequence[ListRow], page: UprightPage, index: int, left: int, right: int) -> Entry:
    first = group[0]
    lead = split_title(first.title.text)
    words = [word for row in group for word in row.title.words]
    if len(group) > 1 and lead.division and not has_letters(lead.rest):
        words[lead.lead - 1] = replace(words[lead.lead - 1], text=words[lead.lead - 1].text.rstrip(".:,") + ".")
    starts = (first.title.box[0], words[min(lead.lead, len(words) - 1)].box[0])
    number = next((row.number for row in group if row.number is not None), None)
    margins = first.title.box[0] - left, right - first.title.box[2]
    return Entry(
        title=_tidy(running_text(words)),
        number=number,
        printed_on=index,
        box=page.printed_box([word for row in group for word in row.whole.words]),
        indents=((starts[0] - right) / page.size, (starts[1] - right) / page.size),
        centred=number is None and min(margins) > 2 * page.size and abs(margins[0] - margins[1]) < sum(margins) / 4,
        starts=heading_kind(first.whole, page.size) if number is None else None,
    )


def _without_summaries(entries: list[Entry]) -> list[Entry]:
    """A chapter's title takes the number of the one long paragraph under it."""
    for n in reversed(range(len(entries) - 1)):
        chapter, summary = entries[n : n + 2]
        is_last = all(split_title(e.title).division or is_outer_matter(e.title) for e in entries[n + 2 : n + 3])
        is_summary = is_last and len(summary.title) >= SUMMARY_LENGTH and not split_title(summary.title).division
        if is_summary and chapter.number is None and split_title(chapter.title).division == "chapter":
            entries[n : n + 2] = [replace(chapter, number=summary.number, box=union((chapter.box, summary.box)))]
    return entries


def _tidy(title: str) -> str:
    title = title.rstrip(" .,:;·-–—")
    return title if len(title) <= MAX_TITLE else title[:MAX_TITLE].rsplit(" ", 1)[0] + " …"
