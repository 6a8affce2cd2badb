"""Smears letters into words and words into lines, over distances that follow the type."""

from dataclasses import dataclass, field

import numpy as np

from ebk_cext.blocks import group_boxes, group_minima, group_quantiles, join_pairs, overlapping_pairs, renumbered
from ebk_codec.analysis.type_size import TypeMetrics
from ebk_codec.imaging.arrays import Mask
from ebk_codec.imaging.boxes import (
    Boxes,
    Indices,
    Values,
    areas,
    cheapest,
    group_maxima,
    heights,
    meeting,
    middles_y,
    overlaps_x,
    overlaps_y,
    widened,
    widths,
)
from ebk_codec.layout.text.columns import Barriers
from ebk_codec.layout.text.line_repair import LEAST_SIZE, mend_lines, part_rows, sizes_of

# Lengths are in type heights. Lower marks are dots, accents and dashes, which follow a line but do not make one.
LEAST_LETTER = 0.25
LEAST_DASH = 0.6
SPECK = 0.42
CAPITAL = 0.72
WORD_SPACING_RANGE = (0.3, 0.5)
WIDEST_SPACE = 2.0
# A mark this tall may be an initial, or two letters of successive lines that touch.
TALL = 1.25
LEAST_DOT = 0.07
DOT_REACH = (0.6, 0.25)
# Neighbours in a line share this much of the lower one's height.
SAME_ROW = 0.55
# As a fraction of the height of the line's letters.
ON_BASELINE = 0.15
# In the same unit: how far a line reaches above and below its baseline, and how much letters of one height differ.
ASCENT, DESCENT, EVEN_HEIGHT = 1.35, 0.6, 0.15
# The baseline is this quantile of the letters' feet. Nearly all of a line is these fractions: in its band, and even.
FEET, BANDED, EVEN = 0.4, 0.85, 0.8
# The neighbours of a tall mark are this high, and this fraction of it. Two rows of them overlap by less than this.
NEIGHBOUR_HEIGHT, NEIGHBOUR_FRACTION, ROW_OVERLAP = 0.38, 0.15, 0.2
# A fragment has this fraction of its height in its line.
INSIDE = 0.4
# An accent lies this close above a line with ascenders; a line without them is lower than this.
ACCENT_GAP, LOW_LINE = 0.1, 0.8


@dataclass(frozen=True)
class TextLines:
    """Levelled lines, and the marks that make them."""

    # Indices of marks, and the line and the word of each. A dot belongs to a line but to no word (-1).
    marks: Indices = field(repr=False)
    line_of: Indices = field(repr=False)
    word_of: Indices = field(repr=False)
    boxes: Boxes = field(repr=False)
    # The height of each line's taller letters.
    sizes: Values = field(repr=False)
    baselines: Values = field(repr=False)
    letters: Indices = field(repr=False)
    # The fraction of the letters that stand on the baseline.
    aligned: Values = field(repr=False)
    # Whether nearly all the letters are of one height, as capitals and figures are.
    even: Mask = field(repr=False)

    def __len__(self) -> int:
        return len(self.boxes)

    def marks_in(self, chosen: Mask) -> Indices:
        return self.marks[chosen[self.line_of]]

    def fraction_of(self, chosen_marks: Mask) -> Values:
        """For each line, the fraction of its marks that are chosen."""
        return np.asarray(np.bincount(self.line_of, chosen_marks[self.marks]) / np.bincount(self.line_of))

    def boxes_of(self, mark_boxes: Boxes) -> Boxes:
        """The box round each line's marks, in whatever orientation `mark_boxes` are."""
        return group_boxes(mark_boxes[self.marks], self.line_of)


def gather_lines(boxes: Boxes, marks: Indices, line_of: Indices, word_of: Indices) -> TextLines:
    """Measures the lines, each of which has a word. `boxes` are those of all the page's marks."""
    line_of = renumbered(line_of)
    letters, of_letters = boxes[marks[word_of >= 0]], line_of[word_of >= 0]
    sizes = sizes_of(letters, of_letters)
    baselines = group_quantiles(letters[:, 3], of_letters, FEET)
    counts = np.bincount(of_letters)
    standing = np.abs(letters[:, 3] - baselines[of_letters]) <= ON_BASELINE * sizes[of_letters]
    aligned = np.bincount(of_letters, standing) / counts
    line_boxes = group_boxes(boxes[marks], line_of)
    # An initial, or a letter that touches the next line, must not make its line overlap that one.
    tops, bottoms = baselines - ASCENT * sizes, baselines + DESCENT * sizes
    in_band = (letters[:, 1] >= tops[of_letters]) & (letters[:, 3] <= bottoms[of_letters])
    banded = (np.bincount(of_letters, in_band) >= BANDED * counts) & (counts >= 8)
    line_boxes[banded, 1] = np.maximum(line_boxes[:, 1], tops)[banded]
    line_boxes[banded, 3] = np.minimum(line_boxes[:, 3], bottoms)[banded]
    even = np.bincount(of_letters, np.abs(heights(letters) / sizes[of_letters] - 1) < EVEN_HEIGHT) >= EVEN * counts
    return TextLines(marks, line_of, word_of, line_boxes, sizes, baselines, counts, aligned, even)


def chosen_lines(lines: TextLines, chosen: Mask) -> TextLines:
    kept = chosen[lines.line_of]
    return TextLines(
        lines.marks[kept],
        renumbered(lines.line_of[kept]),
        lines.word_of[kept],
        lines.boxes[chosen],
        lines.sizes[chosen],
        lines.baselines[chosen],
        lines.letters[chosen],
        lines.aligned[chosen],
        lines.even[chosen],
    )


def find_lines(boxes: Boxes, text: Mask, rules: Boxes, metrics: TypeMetrics) -> TextLines:
    """The lines that the `text` marks form. No line crosses one of `rules`."""
    height = metrics.height
    is_letter = text & (heights(boxes) >= LEAST_LETTER * height)
    # A dash carries a line across the gap that it fills, but says nothing of the line's size.
    linked = np.flatnonzero(is_letter | (text & (widths(boxes) >= LEAST_DASH * height)))
    if not is_letter.any():
        return gather_lines(boxes, linked[:0], linked[:0], linked[:0])
    barriers = Barriers(boxes[linked], rules, height)
    line_of, word_of = _smear(boxes[linked], barriers, metrics)
    lettered = (np.bincount(line_of, is_letter[linked]) > 0)[line_of]
    linked, line_of, word_of = linked[lettered], renumbered(line_of[lettered]), word_of[lettered]
    is_dot = text.copy()
    is_dot[linked] = False
    dots = np.flatnonzero(is_dot)
    dot, line = _nearest_lines(boxes[dots], group_boxes(boxes[linked], line_of), barriers, height)
    return gather_lines(
        boxes,
        np.concatenate([linked, dots[dot]]),
        np.concatenate([line_of, line]),
        np.concatenate([np.where(is_letter[linked], word_of, -1), np.full(len(dot), -1)]),
    )


def _smear(letters: Boxes, barriers: Barriers, metrics: TypeMetrics) -> tuple[Indices, Indices]:
    """The line and the word of each letter."""
    height = metrics.height
    spacing = float(np.clip(metrics.word_spacing / height, *WORD_SPACING_RANGE))
    word_of, straddling = _smear_letters(letters, spacing, barriers, height)
    words = group_boxes(letters, word_of)
    barriers.add_column_gaps(words)
    sizes = sizes_of(letters, word_of)
    line_of = _smear_words(words, sizes, np.bincount(word_of, straddling) > 0, barriers, height)[word_of]
    line_of = part_rows(letters, line_of, height)
    line_of = _absorb_fragments(letters, line_of, barriers, height)[line_of]
    return mend_lines(group_boxes(letters, line_of), barriers, height)[line_of], word_of


def row_neighbours(boxes: Boxes, reach: Values) -> tuple[Indices, Indices]:
    """Pairs in one row, whose gap is within the reach of both."""
    a, b = overlapping_pairs(widened(boxes, reach / 2, 0))
    height = heights(boxes)
    near = -overlaps_x(boxes[a], boxes[b]) <= np.minimum(reach[a], reach[b])
    near &= overlaps_y(boxes[a], boxes[b]) >= SAME_ROW * np.minimum(height[a], height[b])
    return a[near], b[near]


def _straddling(boxes: Boxes, a: Indices, b: Indices, type_height: float) -> Mask:
    """The tall boxes that have neighbours in two rows, and would join those rows."""
    one, other = np.concatenate([a, b]), np.concatenate([b, a])
    height = heights(boxes)
    solid = height[other] >= np.maximum(NEIGHBOUR_HEIGHT * type_height, NEIGHBOUR_FRACTION * height[one])
    one, other = one[solid], other[solid]
    lowest_top = group_maxima(boxes[other, 1], one, len(boxes))
    highest_bottom = group_minima(boxes[other, 3], one, len(boxes))
    middles = middles_y(boxes[other])
    spread = group_maxima(middles, one, len(boxes)) - group_minima(middles, one, len(boxes))
    two_rows = (lowest_top >= highest_bottom - ROW_OVERLAP * type_height) & (spread > LEAST_SIZE * type_height)
    return (height > TALL * type_height) & two_rows


def _smear_letters(letters: Boxes, spacing: float, barriers: Barriers, type_height: float) -> tuple[Indices, Mask]:
    """The word of each letter, and whether it straddles two lines."""
    a, b = row_neighbours(letters, spacing * np.maximum(type_height, heights(letters) / CAPITAL))
    straddling = _straddling(letters, a, b, type_height)
    joined = ~(straddling[a] | straddling[b] | barriers.between(letters[a], letters[b]))
    return join_pairs(len(letters), a[joined], b[joined]), straddling


def _smear_words(words: Boxes, sizes: Values, apart: Mask, barriers: Barriers, type_height: float) -> Indices:
    """The line of each word."""
    own_heights = np.maximum(type_height, sizes / CAPITAL)
    speck = np.maximum(widths(words), heights(words)) < SPECK * type_height
    a, b = row_neighbours(words, np.where(speck, DOT_REACH[0], WIDEST_SPACE) * own_heights)
    # The letters of a spaced title leave channels as white as any column gap.
    smaller = np.minimum(own_heights[a], own_heights[b])
    spaced = (smaller > TALL * type_height) & (-overlaps_x(words[a], words[b]) < smaller)
    open_way = ~np.where(spaced, barriers.rule_between(words[a], words[b]), barriers.between(words[a], words[b]))
    a, b = a[open_way], b[open_way]
    apart = apart | _straddling(words, a, b, type_height)
    joined = ~(apart[a] | apart[b])
    return join_pairs(len(words), a[joined], b[joined])


def _absorb_fragments(letters: Boxes, line_of: Indices, barriers: Barriers, type_height: float) -> Indices:
    """New numbers for the lines, once commas, accents and pieces of letters have joined the line they lie in."""
    lines = group_boxes(letters, line_of)
    size = np.maximum(type_height, sizes_of(letters, line_of))
    piece, host = meeting(lines, widened(lines, DOT_REACH[0] * size, DOT_REACH[1] * size))
    shared = overlaps_y(lines[piece], lines[host])
    short = (widths(lines)[piece] <= 2 * size[host]) & (widths(lines)[host] > 2 * widths(lines)[piece])
    slight = (heights(lines)[piece] <= 0.5 * size[host]) & (widths(lines)[piece] <= size[host])
    inside = (shared >= INSIDE * heights(lines)[piece]) & (overlaps_x(lines[piece], lines[host]) > 0)
    fits = (areas(lines)[piece] < areas(lines)[host]) & ((short & inside) | slight)
    fits &= ~barriers.rule_between(lines[piece], lines[host])
    piece, host, shared = piece[fits], host[fits], shared[fits]
    best = cheapest(piece, -shared)
    return join_pairs(len(lines), piece[best], host[best])


def _nearest_lines(dots: Boxes, lines: Boxes, barriers: Barriers, type_height: float) -> tuple[Indices, Indices]:
    """The dots that lie by a line, and that line."""
    dot, line = meeting(dots, widened(lines, DOT_REACH[0] * type_height, DOT_REACH[1] * type_height))
    # Dust beyond a line's box would loosen it, and a speck is smaller than any full stop.
    shared_x, shared_y = overlaps_x(dots[dot], lines[line]), overlaps_y(dots[dot], lines[line])
    within = (shared_x > 0) & (shared_y > 0)
    kept = np.minimum(widths(dots), heights(dots))[dot] >= LEAST_DOT * type_height
    kept |= widths(dots)[dot] >= LEAST_LETTER * type_height
    # Accents stand over a line and punctuation beside it, so what lies off its corner or under it is neither.
    kept &= (shared_y > 0) | ((shared_x > 0) & (dots[dot, 1] < lines[line, 1]))
    # Only a line without capitals and ascenders has its accents far above it.
    kept &= (shared_y > -ACCENT_GAP * type_height) | (heights(lines)[line] < LOW_LINE * type_height)
    kept = within | (kept & ~barriers.rule_between(dots[dot], lines[line]))
    dot, line = dot[kept], line[kept]
    best = cheapest(dot, np.abs(middles_y(dots[dot]) - middles_y(lines[line])))
    return dot[best], line[best]
