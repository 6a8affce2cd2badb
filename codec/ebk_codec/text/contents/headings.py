"""The lines of a page that stand out from its body, and which of them are only running heads."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from statistics import median

from rapidfuzz import fuzz

from ebk_codec.geometry import area, intersection
from ebk_codec.text.contents.vocabulary import split_title, squeezed
from ebk_codec.text.labels.numerals import bare, readings_of
from ebk_codec.text.page_lines import PageText, Row, UprightPage

MAX_HEADINGS = 16
MAX_CHARACTERS = 120
# Against the body type's size.
LARGE = 1.25
# In type heights: extra white that sets a line apart, the play of a centred line, and that of a running head.
SPACED = 0.45
OFF_CENTRE = 1.5
SAME_PLACE = 1.5
SUNK = 4
# Lines of one heading are no further apart than this many of their own heights.
HEADING_GAP = 3.0
BODY_WORDS = 4
CAPITALS = 0.7
SAME_HEAD = 80
# Left and right pages take turns, and a plate may come between.
HEAD_REACH = 4


@dataclass(frozen=True, slots=True)
class Heading:
    """One line. Lengths are in pixels of the upright page."""

    text: str
    size: float
    top: int
    capitals: bool
    centred: bool
    space_above: bool
    space_below: bool
    # Layout analysis calls it a heading; a caption.
    marked: bool
    caption: bool
    # It stands directly under the heading before it in the list.
    continues: bool
    # No body text stands above it; nothing at all does.
    opens_page: bool
    in_first_row: bool
    running: bool

    def prominence(self, body_size: float) -> int:
        """How many signs of a heading it shows, from 0 to 6."""
        apart = self.space_above or self.continues
        return 2 * (self.size >= LARGE * body_size) + self.capitals + self.centred + apart + self.marked


def find_headings(page: PageText, upright: UprightPage) -> tuple[Heading, ...]:
    lines = upright.lines
    first_row = next((row for row in upright.rows if len(squeezed(row.text)) > 3), None)
    if first_row is None:
        first_row = next(iter(upright.rows), None)
    if first_row is None:
        return ()
    gaps = [below.box[1] - above.box[3] for above, below in pairwise(lines)]
    usual_gap = min(median([gap for gap in gaps if gap > -upright.size] or [0]), upright.size)
    spaced = [True, *(not -upright.size < gap <= usual_gap + SPACED * upright.size for gap in gaps), True]
    folios = _folios_in(first_row, upright.size)
    found: list[tuple[int, Heading]] = []
    body_seen = False
    for n, line in enumerate(lines):
        in_first_row = line.box[1] < first_row.box[3] - first_row.size / 3
        words = tuple(word for word in line.words if not (in_first_row and word.box in folios))
        if not words or (in_first_row and line.box[3] <= first_row.box[1] and not split_title(line.text).division):
            continue
        row = Row(words)
        follows = bool(found) and found[-1][0] == n - 1 and -row.size < gaps[n - 1] < HEADING_GAP * row.size
        heading = Heading(
            text=row.text,
            size=row.size,
            top=row.box[1],
            capitals=_in_capitals(row.text),
            centred=_is_centred(row, lines[max(0, n - 4) : n + 8], upright.size),
            space_above=spaced[n],
            space_below=spaced[n + 1],
            marked=_has_role(page, upright, row, "heading"),
            caption=_has_role(page, upright, row, "caption"),
            continues=follows and not found[-1][1].running,
            opens_page=not body_seen,
            in_first_row=in_first_row,
            running=in_first_row and bool(folios),
        )
        if len(row.text) <= MAX_CHARACTERS and _stands_out(heading, upright.size):
            found.append((n, heading))
        elif len(words) >= BODY_WORDS:
            body_seen = True
    return tuple(heading for _, heading in found[:MAX_HEADINGS])


def mark_running_heads(pages: Sequence[tuple[Heading, ...]], body_size: float) -> list[tuple[Heading, ...]]:
    """A first row is a running head if it stands beside a folio, recurs nearby, or is where those that do are."""

    def recurs(index: int, head: Heading) -> bool:
        nearby = (*pages[max(0, index - HEAD_REACH) : index], *pages[index + 1 : index + HEAD_REACH + 1])
        return any(_same_head(head, other, body_size) for page in nearby for other in page if other.in_first_row)

    beside_folios = [page[0].top for page in pages if page and page[0].running]
    # Titles that are alike, as poems' may be, stand well below the running heads.
    lowest = median(beside_folios) + SUNK * body_size if len(beside_folios) > 2 else math.inf

    def marked(index: int, head: Heading) -> Heading:
        may_run = head.in_first_row and not head.running and head.top < lowest
        return replace(head, running=True) if may_run and recurs(index, head) else head

    pages = [tuple(marked(index, head) for head in page) for index, page in enumerate(pages)]
    tops = [page[0].top for page in pages if page and page[0].running]
    if 4 * len(tops) < len(pages) or not tops:
        return list(pages)
    usual_top = median(tops)

    def in_place(head: Heading) -> bool:
        is_small = head.size < LARGE * body_size and not split_title(head.text).division
        return head.in_first_row and is_small and abs(head.top - usual_top) < SAME_PLACE * body_size

    return [tuple(replace(head, running=True) if in_place(head) else head for head in page) for page in pages]


def _same_head(a: Heading, b: Heading, body_size: float) -> bool:
    return (
        abs(a.top - b.top) < SAME_PLACE * body_size
        and a.size < LARGE * b.size
        and split_title(a.text).number == split_title(b.text).number
        and fuzz.ratio(squeezed(a.text), squeezed(b.text)) >= SAME_HEAD
    )


def _folios_in(row: Row, size: float) -> set[tuple[int, int, int, int]]:
    """The boxes of a number that stands well apart at an end of the row."""
    cells = row.cells(max(size, row.size))
    ends = (cells[0], cells[-1]) if len(cells) > 1 else ()
    numbers = (cell for cell in ends if readings_of(cell.text.replace(" ", "")) and bare(cell.text))
    # A heading's own number ends in a point.
    return {word.box for cell in numbers for word in cell.words if not (cell is cells[0] and cell.text.endswith("."))}


def _stands_out(heading: Heading, body_size: float) -> bool:
    if heading.marked or heading.capitals or heading.size >= LARGE * body_size or heading.running:
        return True
    if heading.space_above:
        return heading.space_below or heading.centred or split_title(heading.text).division is not None
    return heading.continues and (heading.centred or heading.space_below)


def _in_capitals(text: str) -> bool:
    upper, lower = sum(map(str.isupper, text)), sum(map(str.islower, text))
    return upper > 1 and upper >= CAPITALS * (upper + lower)


def _is_centred(row: Row, nearby: Sequence[Row], size: float) -> bool:
    column = [line.box for line in nearby if line.box[0] <= row.box[2] and row.box[0] <= line.box[2]]
    left = row.box[0] - min(box[0] for box in column)
    right = max(box[2] for box in column) - row.box[2]
    return min(left, right) > size and abs(left - right) < max(OFF_CENTRE * size, (left + right) / 4)


def _has_role(page: PageText, upright: UprightPage, row: Row, role: str) -> bool:
    frames = [frame.box for frame in page.texts if frame.role == role]
    box = upright.printed_box(row.words) if frames else row.box
    return any(2 * area(intersection(box, frame)) > area(box) for frame in frames)
