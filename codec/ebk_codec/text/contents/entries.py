"""Reads the entries of a printed list: a table of contents, or a list of illustrations."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from rapidfuzz import fuzz

from ebk_codec.geometry import Box, union
from ebk_codec.text.contents.list_rows import ALIGNED, MIN_NUMBERED_ROWS, ListRow, heading_kind, list_columns
from ebk_codec.text.contents.vocabulary import (
    BY_WORDS,
    ListKind,
    chapter_word,
    is_garbled_numeral,
    is_outer_matter,
    parted,
    split_title,
    squeezed,
)
from ebk_codec.text.labels.numerals import readings_of
from ebk_codec.text.page_lines import Row, UprightPage, has_letters
from ebk_codec.text.scripts import is_broken
from ebk_codec.text.search import running_text

MAX_TITLE = 300
SUMMARY_LENGTH = 60
# The most white between the lines of one entry, in type heights.
WRAP_GAP = 1.3
# A row that takes this share of the room for titles may go on in the next.
FULL_ROW = 0.8
# Out of 100.
SAME_CHAPTER_WORD = 50
_TOPIC_DASH = re.compile(r"[^\W\d]\W{0,3}?(?:—|--| [-–] )\W{0,3}[^\W\d]")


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
    # What the list tells of the chapter, besides its title.
    synopsis: str = ""


def read_entries(page: UprightPage, index: int) -> Iterator[Entry]:
    for rows, edge in list_columns(page):
        left, right = min(row.title.box[0] for row in rows), edge or max(row.whole.box[2] for row in rows)
        groups = _groups(_with_chapter_words(rows), left, right, page.size)
        yield from _without_summaries([_entry(group, page, index, left, right) for group in groups])


def without_synopses(entries: Sequence[Entry]) -> list[Entry]:
    """Where most chapters have a synopsis, in place of a title or under it, that is part of no title and no entry."""
    families: list[list[Entry]] = []
    for entry in entries:
        head = families[-1][0] if families else None
        is_text = not readings_of(entry.number or "") and not entry.centred and not split_title(entry.title).division
        if head and head.number and _is_chapter(head) and is_text and not is_outer_matter(entry.title):
            families[-1].append(entry)
        else:
            families.append([entry])
    below = [family[1:] for family in families if family[1:]]
    if 2 * sum(any(len(entry.title) >= SUMMARY_LENGTH for entry in each) for each in below) >= max(3, len(below)):
        entries = [replace(head, synopsis=" ".join(each.title for each in rest)) for head, *rest in families]
    rests = [split_title(entry.title).rest for entry in entries if _is_chapter(entry)]
    if 2 * sum(len(_TOPIC_DASH.findall(rest)) > 1 for rest in rests) <= max(1, len(rests)):
        return list(entries)
    return [_with_bare_title(entry) if _is_chapter(entry) else entry for entry in entries]


def _is_chapter(entry: Entry) -> bool:
    return split_title(entry.title).division == "chapter"


def _with_bare_title(entry: Entry) -> Entry:
    """A title in capitals before the synopsis is kept."""
    rest = split_title(entry.title).rest
    first = re.match(r"[^.—]+\.", rest)
    synopsis = rest[first.end() :].strip() if first and first[0].isupper() and len(first[0]) > 4 else rest
    return replace(entry, title=_tidy(entry.title.removesuffix(synopsis)), synopsis=synopsis)


def _with_chapter_words(rows: Sequence[ListRow]) -> Sequence[ListRow]:
    """In small capitals "Chapter" is read another way each time, so it is spelt as all its readings suggest."""
    firsts = {
        n: row.title.words[0].text
        for n, row in enumerate(rows)
        if len(words := parted(row.title.text).split()) > 1 and len(words[0]) > 3
        if is_garbled_numeral(words[1], is_last=len(words) == 2) or words[1].rstrip(".").isdigit()
    }
    name = chapter_word(list(firsts.values())) if len(firsts) >= MIN_NUMBERED_ROWS else None
    if name is None:
        return rows
    spelt = name.upper() if 2 * sum(map(str.isupper, firsts.values())) > len(firsts) else name.capitalize()
    mended = list(rows)
    for n, word in firsts.items():
        if word.rstrip(".") != spelt and fuzz.ratio(squeezed(word), squeezed(name)) >= SAME_CHAPTER_WORD:
            first, *rest = rows[n].title.words
            mended[n] = replace(rows[n], title=Row((replace(first, text=spelt), *rest)))
    return mended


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
            entries[n : n + 2] = [
                replace(chapter, number=summary.number, box=union((chapter.box, summary.box)), synopsis=summary.title)
            ]
    return entries


def _tidy(title: str) -> str:
    title = " ".join((parted(title) if split_title(title).division else title).split()).rstrip(" .,:;·-–—")
    return title if len(title) <= MAX_TITLE else title[:MAX_TITLE].rsplit(" ", 1)[0] + " …"
