"""Tells a page that is a list, and cuts its rows into titles and page numbers."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from statistics import median

from ebk_codec.container.entries import Word
from ebk_codec.text.contents.vocabulary import (
    COLUMN_HEADS,
    PAGE_WORDS,
    SAME_PAGE,
    ListKind,
    list_kind,
    split_title,
    squeezed,
)
from ebk_codec.text.labels.numerals import bare, parse_number, readings_of
from ebk_codec.text.page_lines import CELL_GAP, Row, UprightPage, has_letters, rows_of
from ebk_codec.text.search import running_text

HEADING_ROWS = 4
# The play of a column's edge, in type heights.
ALIGNED = 1.2
MIN_NUMBERED_ROWS = 3
NUMBERED_SHARE = 0.2
_LEADER = re.compile(r"[.·…_]{2,}.*|…")
_LEADER_AND_NUMBER = re.compile(r"(.*?)[.·…_]{2,}\W*(\w{1,5})\W?")
_RANGE = re.compile(r"(\d+)[-–—]\d+")


@dataclass(frozen=True, slots=True)
class ListSigns:
    """What suggests that a page is a list."""

    heading: ListKind | None = None
    numbered_rows: int = 0
    rows: int = 0
    # The numbers mostly rise down the page, as those of an index or a table do not.
    rising: bool = False

    @property
    def is_list(self) -> bool:
        return self.numbered_rows >= max(MIN_NUMBERED_ROWS, NUMBERED_SHARE * self.rows)

    @property
    def may_continue(self) -> bool:
        """Between the numbered rows there may be long synopses."""
        return self.numbered_rows >= max(1, min(MIN_NUMBERED_ROWS, NUMBERED_SHARE * self.rows))


@dataclass(frozen=True)
class ListRow:
    whole: Row
    title: Row
    number: str | None
    number_first: bool = False


def list_signs(page: UprightPage) -> ListSigns:
    heading = next(filter(None, (heading_kind(row, page.size) for row in page.rows[:HEADING_ROWS])), None)
    endings = [_ending(row, page.size) for row in page.rows]
    numbers = [
        parse_number(ending[0]) for ending in endings if ending and (ending[1] or heading or ending[0].isdigit())
    ]
    values = [(not number.roman, number.value) for number in numbers if number]
    if leading := _leading_numbers(page.rows, page.size):
        values = [(True, value) for value in leading]
    rises = sum(a <= b for a, b in pairwise(values))
    return ListSigns(heading, len(values), len(page.rows), rising=4 * rises >= 3 * (len(values) - 1))


def list_columns(page: UprightPage) -> Iterator[tuple[list[ListRow], int | None]]:
    """The rows of each column, and the right edge of its page numbers where they line up."""
    numbers_first = bool(_leading_numbers(page.rows, page.size))
    for column in [page.rows] if numbers_first else _columns(page):
        edge = None if numbers_first else _number_edge(column, page.size)
        split = (_split_at_start(row, page.size) if numbers_first else _split(row, edge, page.size) for row in column)
        if rows := [row for row in split if row]:
            yield rows, edge


def heading_kind(row: Row, size: float) -> ListKind | None:
    cells = row.cells(max(size, row.size))
    return list_kind(row.text) or (list_kind(max((cell.text for cell in cells), key=len)) if len(cells) > 1 else None)


def _ending(row: Row, size: float) -> tuple[str, bool, tuple[Word, ...]] | None:
    """The row's last word, whether it is set apart as a page number is, and the words before it."""
    words = list(row.words)
    while words and not has_letters(words[-1].text):
        words.pop()
    if not words:
        return None
    last = words.pop()
    if match := _LEADER_AND_NUMBER.fullmatch(last.text):
        return match[2], True, (*words, replace(last, text=match[1]))
    if not words:
        return None
    text = bare(last.text)
    after_page_word = squeezed(words[-1].text) in PAGE_WORDS and len(words) > 1 and text[:1].isdigit()
    if after_page_word:
        last = words.pop()
    gap = last.box[0] - words[-1].box[2] > CELL_GAP * size
    apart = gap or after_page_word or not has_letters(words[-1].text) or _LEADER.search(words[-1].text) is not None
    return (match[1] if (match := _RANGE.fullmatch(text)) and apart else text), apart, tuple(words)


def _opening_number(row: Row) -> str | None:
    """Figures with no point after them, which would make them the number of a chapter or a note."""
    text = row.words[0].text
    return text if len(row.words) > 1 and re.fullmatch(r"\d{1,4}", text) else None


def _leading_numbers(rows: Sequence[Row], size: float) -> list[int]:
    """The page numbers, where they stand before the titles. Those that mostly count by ones number something else."""
    values = [int(number) for row in rows if (number := _opening_number(row))]
    trailing = sum(
        bool(ending and ending[1] and parse_number(ending[0])) for ending in (_ending(r, size) for r in rows)
    )
    leaps = sum(b > a + 1 for a, b in pairwise(values))
    is_enough = len(values) >= max(MIN_NUMBERED_ROWS, NUMBERED_SHARE * len(rows), 2 * trailing + 1)
    return values if is_enough and 2 * leaps >= len(values) else []


def _split_at_start(row: Row, size: float) -> ListRow | None:
    if _is_furniture(row):
        return None
    number = None if heading_kind(row, size) else _opening_number(row)
    title = _without_leaders(row.words[bool(number) :], size)
    return ListRow(row, Row(title), number, number_first=True) if title else None


def _is_furniture(row: Row) -> bool:
    """A folio, a speck, or the "Page" over the numbers."""
    return squeezed(row.text) in COLUMN_HEADS or bool(readings_of(row.text) and not bare(row.text).isupper())


def _columns(page: UprightPage) -> list[list[Row]]:
    """Two, where page numbers line up near the middle and more entries stand beyond them."""
    left, right = min(row.box[0] for row in page.rows), max(row.box[2] for row in page.rows)
    edges = [
        word.box[2]
        for row in page.rows
        for word, after in pairwise(row.words[1:])
        if bare(word.text).isdigit() and after.box[0] - word.box[2] > page.size / 2
        if 0.35 < (word.box[2] - left) / (right - left) < 0.6 and after is not row.words[-1]
    ]
    cut = median(edges) if edges else 0
    if sum(abs(edge - cut) < ALIGNED * page.size for edge in edges) < max(MIN_NUMBERED_ROWS, len(page.rows) / 5):
        return [page.rows]
    sides: tuple[list[Row], list[Row]] = ([], [])
    for row in page.rows:
        is_heading = heading_kind(row, page.size) is not None
        for side, lines in enumerate(sides):
            if words := tuple(word for word in row.words if (word.box[0] > cut and not is_heading) == side):
                lines.append(Row(words))
    return [rows_of(lines) for lines in sides]


def _number_edge(rows: Sequence[Row], size: float) -> int | None:
    """The right edge of the page numbers, if they stand in a column."""
    edges, apart = [], []
    for row in rows:
        if (ending := _ending(row, size)) and parse_number(ending[0]):
            edges.append(max(word.box[2] for word in row.words if has_letters(word.text)))
            apart += edges[-1:] * ending[1]
    if not apart:
        return None
    edge = sorted(apart)[len(apart) // 2]
    return edge if 2 * sum(abs(other - edge) < ALIGNED * size for other in edges) >= len(edges) else None


def _split(row: Row, edge: int | None, size: float) -> ListRow | None:
    if _is_furniture(row):
        return None
    if heading_kind(row, size) and not _has_leader_number(row, edge, size):
        return ListRow(row, row, None)
    number, words = None, row.words
    if ending := _ending(row, size):
        text, apart, before = ending
        in_column = edge is not None and any(
            abs(word.box[2] - edge) < ALIGNED * size for word in row.words[len(before) - 1 :] if has_letters(word.text)
        )
        is_division = len(row.words) == 2 and split_title(row.text).lead == 2 and not apart
        if squeezed(text) in PAGE_WORDS and apart and in_column and len(text) > 2:
            words = before
        elif not is_division and _is_page_number(text, apart, in_column, edge is not None):
            number, words = text, before
    title = _without_leaders(words, size)
    return ListRow(row, Row(title), number) if title else None


def _has_leader_number(row: Row, edge: int | None, size: float) -> bool:
    """Tells the entry "List of illustrations ... ix" from that heading, even as a running head beside its folio."""
    ending = _ending(row, size)
    if not ending or not parse_number(ending[0]) or list_kind(running_text(ending[2])) == "contents":
        return False
    return edge is not None and row.words[0].line > 0


def _is_page_number(text: str, apart: bool, in_column: bool, has_column: bool) -> bool:
    if in_column and apart:
        return len(text) <= 5 or squeezed(text) in SAME_PAGE
    number = parse_number(text)
    if in_column:
        return number is not None and not number.roman
    if has_column:
        return apart and number is not None and len(text) < 4
    return number is not None and (apart or not number.roman or text.islower())


def _without_leaders(words: Sequence[Word], size: float) -> tuple[Word, ...]:
    kept = list(words)
    while kept:
        last = kept[-1]
        text = _LEADER.sub("", last.text)
        is_stray = len(kept) > 1 and len(text) <= 2 and last.box[0] - kept[-2].box[2] > CELL_GAP * size
        is_dots = re.fullmatch(r"[.ceons,]{5,}", text) and last.box[3] - last.box[1] < size / 3
        if (has_letters(text) or text in ("!", "?")) and not is_stray and not is_dots:
            kept[-1] = replace(last, text=text)
            break
        kept.pop()
    while kept and not has_letters(kept[0].text) and kept[0].text != "§":
        del kept[0]
    return tuple(kept)
