"""Running heads, page numbers, signatures and catchwords: the first and last rows of a page."""

from dataclasses import dataclass

import numpy as np

from ebk_cext.blocks import group_boxes, renumbered
from ebk_codec.container.entries import Role
from ebk_codec.imaging.arrays import Mask
from ebk_codec.imaging.boxes import (
    Boxes,
    Indices,
    Values,
    around,
    heights,
    middles_x,
    overlaps_x,
    overlaps_y,
    quantile,
    widths,
)
from ebk_codec.layout.text.smearing import CAPITAL, TextLines, gather_lines

# Lengths are in type heights. "xviii" is the widest number expected, not counting dashes and brackets.
WIDEST_NUMBER = 2.6
WIDEST_BRACKETED = 6.0
MOST_FIGURES = 6
# The least gap between a number and the head beside it, and how many times the head's own spaces that is.
NUMBER_GAP = 0.8
NUMBER_GAP_RATIO = 1.6
CROWDED_NUMBER_GAP = 0.45
# A number that is further from the words of its last line is an entry of the contents.
WIDEST_FOOT_GAP = 4.5
# Fractions of the page region's height in which a header and a footer lie.
HEAD_BAND = 0.2
# Lower down, a line without a number opens a chapter.
UNNUMBERED_HEAD_BAND = 0.135
FOOT_BAND = 0.25
# A row stands apart if its distance from the next is this many line pitches.
APART = 1.25
FAR_APART = 1.5
# A line with this fraction of its neighbours' length is one of them.
FULL_LINE = 0.8
# Multiples of the body's letters: a running head is no larger, unless a number shares its row.
LARGEST_HEAD = 1.2
LARGEST_NUMBERED_HEAD = 1.7
LARGEST_FOOT = 1.38
SMALLEST_NUMBER = 0.45
# A page with this fraction of its lines in larger type is a title page.
TITLE_FRACTION = 0.25
# Capitals have this fraction of their usual height, and differ by less than this; lower case is lower by as much.
LEAST_CAPITAL = 0.95
CAPITAL_SPREAD = 0.12
# Boxes in one row have this fraction of their height in common.
IN_ROW = 0.3
# In type heights: how far two brackets differ and stand off their number, and a centred line from the middle.
BRACKET_SPREAD, BRACKET_GAP, OFF_CENTRE = 0.25, 0.2, 0.6
# In line pitches.
NEAR_LINES = 3.5
# A head or a centred line is this many times as wide as a number.
WIDER_THAN_NUMBER = 1.5
# Fractions of the text's width: how far a page number lies from its place, and a chapter's from the sides; a full
# head; the widest foot.
MISPLACED, INSET, FULL_HEAD, WIDEST_FOOT = 0.12, 0.2, 0.9, 0.6


@dataclass(frozen=True)
class Body:
    """The page's running text, levelled."""

    type_height: float
    # The height of its taller letters, and the distance between its baselines.
    size: float
    pitch: float
    left: float
    right: float
    # False where the page has too little to measure, and the type size stands in for it.
    is_running: bool

    @property
    def capital(self) -> float:
        """The height of a capital, which `size` falls short of in small capitals and in scripts with few ascenders."""
        return max(self.size, LEAST_CAPITAL * CAPITAL * self.type_height)


def find_margins(
    lines: TextLines, level: Boxes, body: Body, region: Values, graphics: Boxes
) -> tuple[TextLines, dict[int, Role]]:
    """The lines, with a page number cut off the head or foot that it was smeared into, and the marginal ones' roles."""
    for top in (True, False):
        for line in _end_rows(lines, top=top)[0].tolist():
            number = _end_word(lines, line, level, body, widest_gap=np.inf if top else WIDEST_FOOT_GAP)
            if number.any():
                parted = gather_lines(level, lines.marks, np.where(number, len(lines), lines.line_of), lines.word_of)
                roles = _margin_roles(parted, level, body, region, graphics)
                if roles.get(len(lines)) == "page_number":
                    return parted, roles
    return lines, _margin_roles(lines, level, body, region, graphics)


def _end_word(lines: TextLines, line: int, level: Boxes, body: Body, widest_gap: float) -> Mask:
    """Which of the lines' marks are a short word that stands apart at one end of this line."""
    height = body.type_height
    own = np.flatnonzero((lines.line_of == line) & (lines.word_of >= 0))
    words = group_boxes(level[lines.marks[own]], renumbered(lines.word_of[own]))
    words = words[heights(words) >= min(0.5 * lines.sizes[line], heights(words).max())]
    words = words[np.argsort(words[:, 0])]
    gaps = words[1:, 0] - np.maximum.accumulate(words[:-1, 2])
    for end in sorted((0, -1)[: len(gaps) * 2], key=lambda end: -gaps[end]):
        spaces = np.delete(gaps, end)
        least = max(NUMBER_GAP * height, NUMBER_GAP_RATIO * quantile(spaces) if spaces.size else 0)
        if _is_lower_case_by_capitals(level[lines.marks[own]], words[end]) and lines.even.mean() < 0.5:
            least = CROWDED_NUMBER_GAP * height
        rest = widths(lines.boxes[line]) - widths(words[end]) - gaps[end]
        short = widths(words[end]) <= WIDEST_NUMBER * height < rest / WIDER_THAN_NUMBER
        if short and least <= gaps[end] <= widest_gap * height:
            x = middles_x(level[lines.marks])
            beyond = x < words[0, 2] + gaps[0] / 2 if end == 0 else x > words[-1, 0] - gaps[-1] / 2
            return np.asarray((lines.line_of == line) & beyond)
    return np.zeros(len(lines.marks), bool)


def _is_lower_case_by_capitals(letters: Boxes, word: Values) -> bool:
    """Whether a line is all capitals but for this word, as a head is with a roman number squeezed in beside it."""
    in_word = overlaps_x(letters, word) > 0
    own, others = heights(letters[in_word]), heights(letters[~in_word])
    if len(own) < 2 or len(others) < 4:
        return False
    capital = quantile(others)
    return bool((np.abs(others / capital - 1) < CAPITAL_SPREAD).all() and quantile(own) / capital < 1 - CAPITAL_SPREAD)


def _margin_roles(lines: TextLines, level: Boxes, body: Body, region: Values, graphics: Boxes) -> dict[int, Role]:
    """The role of each line that is not part of the page's matter."""
    roles: dict[int, Role] = {}
    for top in (True, False):
        # A shelf mark, a stamp or a watermark may lie beyond the row that was printed first or last.
        for depth, row in enumerate(_end_rows(lines, top=top)):
            box = around(lines.boxes[row])
            if roles.keys() & set(row.tolist()) or not _in_margin(box, region, graphics, top=top):
                break
            numbered = "page_number" in roles.values()
            numbers = [line for line in row.tolist() if not numbered and _is_number(lines, line, level, body)]
            if top:
                found = _head_roles(lines, row, numbers, body, float((box[1] - region[1]) / heights(region)))
            else:
                found = _foot_roles(lines, row, numbers, body, graphics)
            # Under a head, a lone number is a chapter's, and a lone title is a heading.
            if not (top and depth) or set(found.values()) == {"page_number", "header"}:
                roles |= found
            if "page_number" in found.values() or not _stands_apart(lines, row, body) or not (top or found):
                break
    return roles


def _end_rows(lines: TextLines, *, top: bool) -> list[Indices]:
    """The lines of the first two rows, or of the last two, from the outside in."""
    rows: list[Indices] = []
    rest = np.arange(len(lines))
    while rest.size and len(rows) < 2:
        boxes = lines.boxes[rest]
        end = boxes[boxes[:, 3].argmin() if top else boxes[:, 1].argmax()]
        in_row = overlaps_y(boxes, end) > IN_ROW * np.minimum(heights(boxes), heights(end))
        rows.append(rest[in_row])
        rest = rest[~in_row]
    return rows


def _in_margin(row: Values, region: Values, graphics: Boxes, *, top: bool) -> bool:
    if top:
        return bool(row[1] <= region[1] + HEAD_BAND * heights(region) and not (graphics[:, 3] <= row[1]).any())
    return bool(row[3] >= region[3] - FOOT_BAND * heights(region) and not (graphics[:, 1] >= row[3]).any())


def _is_number(lines: TextLines, line: int, level: Boxes, body: Body) -> bool:
    """Whether a line is as short as a number, bare or between dashes or brackets."""
    own = (lines.line_of == line) & (lines.word_of >= 0)
    letters = level[lines.marks[own]]
    if not SMALLEST_NUMBER * body.size <= lines.sizes[line] <= LARGEST_NUMBERED_HEAD * body.capital:
        return False
    if widths(around(letters)) <= WIDEST_NUMBER * body.type_height:
        return len(letters) <= MOST_FIGURES
    letters = letters[np.argsort(letters[:, 0])]
    ends, inner = letters[[0, -1]], letters[1:-1]
    if not 0 < len(inner) <= MOST_FIGURES or widths(lines.boxes[line]) > WIDEST_BRACKETED * body.type_height:
        return False
    alike = np.ptp(widths(ends)) + np.ptp(heights(ends)) < BRACKET_SPREAD * body.type_height
    set_off = (overlaps_x(ends, around(inner)) < -BRACKET_GAP * body.type_height).all()
    return bool(alike and set_off and widths(around(inner)) <= WIDEST_NUMBER * body.type_height)


def _stands_apart(lines: TextLines, row: Indices, body: Body, pitches: float = APART) -> bool:
    others = np.delete(lines.baselines, row)
    return bool(np.abs(others - quantile(lines.baselines[row])).min(initial=np.inf) >= pitches * body.pitch)


def _continues_text(lines: TextLines, row: Indices, body: Body) -> bool:
    """Whether a row has a line that starts where a line next to it does, or is nearly as long as they are."""
    others = np.delete(np.arange(len(lines)), row)
    distances = np.abs(lines.baselines[others] - quantile(lines.baselines[row]))
    near = lines.boxes[others[distances < NEAR_LINES * body.pitch]]
    near = near[widths(near) > 2 * WIDEST_NUMBER * body.type_height]
    boxes = lines.boxes[row][:, None]
    longest = np.where(overlaps_x(boxes, near) > 0, widths(near), 0).max(axis=1, initial=0)
    flush = np.abs(boxes[..., 0] - near[:, 0]) < 0.5 * body.type_height
    return bool(flush.any() or ((longest > 0) & (widths(lines.boxes[row]) > FULL_LINE * longest)).any())


def _centred_under_text(lines: TextLines, row: Indices, body: Body) -> bool:
    """Whether a row is the last line of a centred passage; a signature is shorter."""
    box, others = around(lines.boxes[row]), np.delete(lines.boxes, row, axis=0)
    centred = np.abs(middles_x(others) - middles_x(box)) < OFF_CENTRE * body.type_height
    next_above = overlaps_y(others, box) > -body.pitch
    wide = widths(box) > WIDER_THAN_NUMBER * WIDEST_NUMBER * body.type_height
    return bool(len(row) == 1 and wide and (centred & next_above).any())


def _likeliest_number(lines: TextLines, numbers: list[int], body: Body) -> int | None:
    """A page number lies at a side of the text or in its middle."""
    places = np.array([body.left, (body.left + body.right) / 2, body.right])

    def distance(line: int) -> float:
        left, _, right, _ = lines.boxes[line]
        off = np.array([left, (left + right) / 2, right]) - places
        return float(min(max(off[0], 0), abs(off[1]), max(-off[2], 0)))

    placed = [line for line in numbers if distance(line) <= MISPLACED * (body.right - body.left) + body.type_height]
    # Of two that are well placed, a single mark is the likelier to be dirt, and the wider to be a word.
    return min(
        placed, key=lambda line: (lines.letters[line] == 1, distance(line) + widths(lines.boxes[line])), default=None
    )


def _head_roles(lines: TextLines, row: Indices, numbers: list[int], body: Body, sunk: float) -> dict[int, Role]:
    """`sunk` is how far down the page region the row lies, as a fraction of it."""
    number = _likeliest_number(lines, numbers, body)
    words = row[row != number]
    if number is not None and words.size and _numbers_a_title(lines.boxes[number], lines.boxes[words], body):
        number, words = None, row
    large = (lines.sizes > LARGEST_HEAD * body.capital).mean()
    if not words.size and large > (TITLE_FRACTION if body.is_running else 0):
        # The first short word of a title page.
        return {}
    capitals = bool(words.size) and lines.even[words].all() and lines.even.mean() < 0.5
    set_off = _stands_apart(lines, row, body) or (capitals and number is not None)
    if not set_off and _continues_text(lines, words if words.size else row, body):
        return {}
    if lines.sizes[row].max() > (LARGEST_HEAD if number is None else LARGEST_NUMBERED_HEAD) * body.capital:
        return {}
    if number is None:
        full = widths(lines.boxes[row]).sum() > FULL_HEAD * (body.right - body.left)
        if sunk > UNNUMBERED_HEAD_BAND or (full and not capitals and not _stands_apart(lines, row, body, FAR_APART)):
            return {}
    return {line: "page_number" if line == number else "header" for line in row.tolist()}


def _numbers_a_title(number: Values, words: Boxes, body: Body) -> bool:
    """Whether a number stands with words in the middle of the page, as that of a chapter does."""
    inset = min(number[0] - body.left, body.right - number[2]) > INSET * (body.right - body.left)
    return bool(body.is_running and inset and overlaps_x(words, number).max() > -2 * body.type_height)


def _foot_roles(lines: TextLines, row: Indices, numbers: list[int], body: Body, graphics: Boxes) -> dict[int, Role]:
    apart = _stands_apart(lines, row, body)
    if not apart:
        if _continues_text(lines, row, body) or _centred_under_text(lines, row, body):
            return {}
        # What hangs under the end of the last line is a catchword.
        numbers = [line for line in numbers if lines.boxes[line, 2] < body.right - 2 * body.type_height]
    number = _likeliest_number(lines, numbers, body)
    if number is None:
        box = around(lines.boxes[row])
        under_picture = (overlaps_x(graphics, box) > 0) & (overlaps_y(graphics, box) > -3 * body.type_height)
        wide = widths(lines.boxes[row]).sum() > WIDEST_FOOT * (body.right - body.left)
        if under_picture.any() or wide or lines.sizes[row].max() > LARGEST_FOOT * body.capital:
            return {}
    return {line: "page_number" if line == number else "footer" for line in row.tolist()}
