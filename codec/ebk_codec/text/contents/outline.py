"""An outline from the headings themselves, for a book with no contents page."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ebk_codec.container.entries import TocEntry
from ebk_codec.text.contents.headings import LARGE, Heading
from ebk_codec.text.contents.numbering import in_sequence
from ebk_codec.text.contents.vocabulary import is_outer_matter, split_title, squeezed
from ebk_codec.text.scripts import run_on

MAX_TITLE_LINES = 4
# A heading has text under it; a title page, a dedication and a plate have less than this.
BODY_WORDS = 20
# Lines of one title are of one size, to within this factor.
SAME_SIZE = 1.3
# The share of a title that is letters, which the "words" that OCR finds in an ornament seldom reach.
LETTER_SHARE = 0.7
MIN_LETTERS = 4
PART, CHAPTER, SECTION = range(3)


@dataclass(frozen=True, slots=True)
class _Found:
    title: str
    page: int
    rank: int


def outline_from_headings(
    headings: Sequence[tuple[Heading, ...]], word_counts: Sequence[int], body_size: float
) -> tuple[TocEntry, ...]:
    found = [
        entry
        for page, lines in enumerate(headings)
        for entry in _on_page(page, lines, word_counts[page] - sum(len(line.text.split()) for line in lines), body_size)
    ]
    entries: list[TocEntry] = []
    ranks: list[int] = []
    for entry in found:
        if entries and squeezed(entries[-1].title) == squeezed(entry.title):
            continue
        is_outer = entry.rank == CHAPTER and is_outer_matter(entry.title)
        ranks = [rank for rank in ranks if rank < entry.rank and not is_outer]
        entries.append(TocEntry(entry.title, entry.page, len(ranks) + 1))
        ranks.append(entry.rank)
    titles = in_sequence([entry.title for entry in entries])
    return tuple(replace(entry, title=title) for entry, title in zip(entries, titles, strict=True))


def _on_page(page: int, lines: Sequence[Heading], body_words: int, body_size: float) -> Iterator[_Found]:
    for block in _blocks([line for line in lines if not line.running and not line.caption]):
        named = next((n for n, line in enumerate(block) if _names_division(line, body_size)), None)
        if named is not None:
            is_part = split_title(block[named].text).division == "part"
            yield _Found(_title(block[named:]), page, PART if is_part else CHAPTER)
        elif body_words >= BODY_WORDS and (rank := _rank(block, body_size)) is not None:
            title = _title(block)
            letters = sum(map(str.isalpha, title))
            if letters >= max(MIN_LETTERS, LETTER_SHARE * len(title.replace(" ", ""))):
                yield _Found(title, page, rank)


def _blocks(lines: Sequence[Heading]) -> list[list[Heading]]:
    blocks: list[list[Heading]] = []
    for line in lines:
        if blocks and line.continues:
            blocks[-1].append(line)
        else:
            blocks.append([line])
    return blocks


def _names_division(line: Heading, body_size: float) -> bool:
    title = split_title(line.text)
    is_sentence = title.rest[:1].islower() or not line.space_above
    return title.division in ("part", "chapter") and not is_sentence and line.prominence(body_size) >= 2


def _rank(block: Sequence[Heading], body_size: float) -> int | None:
    first = block[0]
    is_large = first.size >= LARGE * body_size
    if not first.space_above or not any(line.space_below for line in block) or first.text[:1].islower():
        return None
    if first.opens_page and (is_large or first.capitals or (first.centred and first.marked)):
        return CHAPTER
    is_numbered = len(split_title(first.text).number) > 1
    return SECTION if is_numbered or (is_large and first.prominence(body_size) > 3) else None


def _title(block: Sequence[Heading]) -> str:
    """The first lines that look alike, after any "Chapter IV" on a line of its own."""
    lead = split_title(block[0].text)
    name = block[0].text.rstrip(".:") if lead.division and not squeezed(lead.rest) else ""
    lines = block[bool(name) :][:MAX_TITLE_LINES]
    title = ""
    for line in lines:
        ratio = line.size / lines[0].size
        if title and (line.capitals != lines[0].capitals or not 1 / SAME_SIZE < ratio < SAME_SIZE):
            break
        title = run_on(title, line.text)
    return ". ".join(filter(None, (name, title.strip(".,:; "))))
