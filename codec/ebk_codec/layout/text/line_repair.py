"""Corrects smearing: parts the lines that it ran together, and joins the pieces that it left apart."""

import numpy as np

from ebk_cext.blocks import group_boxes, group_quantiles, join_pairs, overlapping_pairs, renumbered
from ebk_codec.imaging.arrays import Mask
from ebk_codec.imaging.boxes import (
    Boxes,
    Indices,
    Values,
    cheapest,
    heights,
    meeting,
    middles_y,
    overlaps_x,
    overlaps_y,
    widened,
    widths,
)
from ebk_codec.layout.text.columns import Barriers

# Lengths are in type heights.
WIDEST_BRIDGED = 4.5
WIDEST_LONE = 1.5
# How far above and below a line the next one is sought.
NEXT_LINE = 0.9
# A column of page numbers: how wide each is, how well their ends line up, and how many there are at least.
WIDEST_NUMBER = 2.6
FLUSH = 0.5
FEWEST_NUMBERS = 3
# A line higher than this many of its letters, and with so many of them, may be several.
FAT = 1.9
FEWEST_PARTED = 10
BINS_PER_LETTER = 10
# A row's peak is made by two letters or more, and the valley beside it falls to this fraction of it.
LOWEST_PEAK = 4
VALLEY = 0.35
# The size of a line is this quantile of its letters' heights, and is taken to be at least so many type heights.
TALLER_LETTERS = 0.8
LEAST_SIZE = 0.7
# In letters, the least distance between rows.
LEAST_PITCH = 0.8
# Pieces of one line have this fraction of their height in common, and differ by no more than so many type heights.
IN_ROW = 0.6
HEIGHT_CHANGE = 1.2
# In type heights: the narrowest number, and its heights. The ends of entries are compared between these quantiles.
NARROWEST_NUMBER = 0.15
NUMBER_HEIGHTS = (0.4, 1.1)
ENTRY_ENDS = (0.3, 0.8)


def sizes_of(letters: Boxes, groups: Indices) -> Values:
    """The height of the taller letters of each word or line."""
    return group_quantiles(heights(letters), groups, TALLER_LETTERS)


def part_rows(letters: Boxes, line_of: Indices, type_height: float) -> Indices:
    """New lines for the letters: closely set lines that smearing ran together are parted by projection."""
    sizes = np.maximum(sizes_of(letters, line_of), LEAST_SIZE * type_height)
    fat = (heights(group_boxes(letters, line_of)) > FAT * sizes) & (np.bincount(line_of) >= FEWEST_PARTED)
    line_of, count = line_of.copy(), len(fat)
    for line in np.flatnonzero(fat).tolist():
        own = np.flatnonzero(line_of == line)
        rows = _rows(middles_y(letters[own]), float(sizes[line]))
        line_of[own] = count + rows
        count += int(rows.max()) + 1
    return renumbered(line_of)


def _rows(middles: Values, size: float) -> Indices:
    """Which row each letter is in. Rows are peaks in the projection of the letters' middles, with valleys between."""
    places = ((middles - middles.min()) * (BINS_PER_LETTER / size)).astype(np.int64)
    profile = np.convolve(np.bincount(places), (1, 2, 2, 2, 1))[2:-2]
    peaks: list[int] = []
    for place in np.argsort(-profile, kind="stable").tolist():
        if profile[place] < LOWEST_PEAK:
            break
        apart = (
            abs(place - peak) >= LEAST_PITCH * BINS_PER_LETTER
            and profile[min(place, peak) : max(place, peak)].min() <= VALLEY * profile[place]
            for peak in peaks
        )
        if all(apart):
            peaks.append(place)
    return np.asarray(np.abs(places[:, None] - np.array(peaks or [0])).argmin(axis=1))


def mend_lines(lines: Boxes, barriers: Barriers, type_height: float) -> Indices:
    """New numbers for the lines."""
    left, right = _next_in_row(lines, type_height)
    a, b = lines[left], lines[right]
    gaps = np.stack([a[:, 2], np.maximum(a[:, 1], b[:, 1]), b[:, 0], np.minimum(a[:, 3], b[:, 3])], axis=1)
    bridged, lone = _surroundings(lines, left, right, gaps, type_height)
    # A wide space in justified text; a head or a caption that has a space just where the column gap is.
    joined = bridged & (widths(gaps) <= WIDEST_BRIDGED * type_height) & ~barriers.between(a, b)
    joined |= lone & (widths(gaps) <= WIDEST_LONE * type_height)
    joined |= _in_number_column(a, b, type_height)
    # The numbers of a list hang in a column of their own. A blot in a column gap must not join both its neighbours.
    numbers = (np.maximum(widths(a), widths(gaps)) <= WIDEST_LONE * type_height) & (widths(b) > 2 * widths(a))
    joined |= (
        numbers
        & (np.bincount(right[joined & (widths(a) > WIDEST_BRIDGED * type_height)], minlength=len(lines)) == 0)[left]
    )
    joined &= ~barriers.rule_between(a, b)
    return join_pairs(len(lines), left[joined], right[joined])


def _next_in_row(lines: Boxes, type_height: float) -> tuple[Indices, Indices]:
    """Each line that has one, and its nearest neighbour of like height on the left."""
    a, b = overlapping_pairs(widened(lines, np.ptp(lines[:, ::2]), 0))
    left, right = np.where(lines[a, 0] < lines[b, 0], (a, b), (b, a))
    low, high = np.sort([heights(lines)[a], heights(lines)[b]], axis=0)
    level = (overlaps_y(lines[a], lines[b]) >= IN_ROW * low) & (high <= low + HEIGHT_CHANGE * type_height)
    level &= overlaps_x(lines[a], lines[b]) < type_height
    left, right = left[level], right[level]
    nearest = cheapest(right, -lines[left, 2])
    left, right = left[nearest], right[nearest]
    # What stands before two lines continues only one of them.
    nearest = cheapest(left, np.abs(middles_y(lines[left]) - middles_y(lines[right])) + lines[right, 0])
    return left[nearest], right[nearest]


def _surroundings(lines: Boxes, left: Indices, right: Indices, gaps: Boxes, type_height: float) -> tuple[Mask, Mask]:
    """For each gap: whether the line above or below spans it, and whether no line is above or below it at all."""
    gap, other = meeting(widened(gaps, 2 * type_height, NEXT_LINE * type_height), lines)
    third = (other != left[gap]) & (other != right[gap])
    gap, other = gap[third], other[third]
    spans = overlaps_x(widened(gaps[gap], type_height / 2, 0), lines[other]) > widths(gaps[gap]) + type_height - 1e-6
    return np.bincount(gap[spans], minlength=len(gaps)) > 0, np.bincount(gap, minlength=len(gaps)) == 0


def _in_number_column(entries: Boxes, pieces: Boxes, type_height: float) -> Mask:
    """Figures that end under each other after entries that do not, as in a table of contents."""
    width, height = widths(pieces) / type_height, heights(pieces) / type_height
    figures = (width <= WIDEST_NUMBER) & (width >= NARROWEST_NUMBER)
    figures &= (height >= NUMBER_HEIGHTS[0]) & (height <= NUMBER_HEIGHTS[1])
    rows = np.flatnonzero(figures & (widths(entries) > widths(pieces)))
    ends = np.stack([pieces[rows, 2], middles_y(pieces[rows])] * 2, axis=1)
    column = join_pairs(len(rows), *overlapping_pairs(widened(ends, FLUSH * type_height / 2, 5 * type_height)))
    short, long = (group_quantiles(entries[rows, 2], column, end) for end in ENTRY_ENDS)
    listed = (np.bincount(column) >= FEWEST_NUMBERS) & (long - short > FLUSH * type_height)
    return np.bincount(rows[listed[column]], minlength=len(pieces)) > 0
