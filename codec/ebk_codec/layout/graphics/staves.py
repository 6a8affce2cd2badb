"""Staves of music: rules with notes on them, which are neither text nor a picture."""

from dataclasses import dataclass

import numpy as np

from ebk_cext.blocks import join_pairs, overlapping_pairs
from ebk_codec.container.entries import Line
from ebk_codec.imaging.arrays import Mask
from ebk_codec.imaging.boxes import (
    Boxes,
    Values,
    around,
    as_boxes,
    heights,
    members,
    overlaps_y,
    quantile,
    widened,
    widths,
)
from ebk_codec.imaging.components import Components

# Lengths are in type heights. Staves bend and break, so they are sought in narrow slices of the page.
SLICE = 4.0
SHORTEST_RUN = 0.3
# A line wavers over so many rows, and has at least so thick a stroke's worth of ink in them.
WAVER = 0.12
THINNEST = 0.02
SPACING_RANGE = (0.2, 1.1)
LINE_COUNTS = (4, 5, 6)
FEWEST_SLICES = 2
UNEVENNESS = 0.25
# A stave's marks are this wide, and lower or higher than any letter; or wider than a letter and sparse.
NARROWEST = 0.6
LETTER_HEIGHTS = (0.3, 1.2)
WIDEST_LETTER = 1.5
SPARSE = 0.3
# A line crosses this fraction of a slice, and is thinner than this fraction of the spacing.
CROSSED = 0.6
THICKEST = 0.45
BOLD = 2
# In slices, the widest gap in a stave.
WIDEST_BREAK = 3


@dataclass(frozen=True)
class Stave:
    # With room for the notes above and below, and the clef before.
    box: Values
    lines: list[Line]


@dataclass(frozen=True)
class _Piece:
    """A stave within one slice."""

    left: float
    right: float
    rows: Values
    thickness: float


def find_staves(marks: Components, among: Mask, slope: float, type_height: float) -> list[Stave]:
    across, down = widths(marks.boxes) / type_height, heights(marks.boxes) / type_height
    unlike_letters = (down < LETTER_HEIGHTS[0]) | (down > LETTER_HEIGHTS[1])
    among = among & (across >= NARROWEST) & (unlike_letters | ((across > WIDEST_LETTER) & (marks.densities < SPARSE)))
    width = SLICE * type_height
    if across[among].sum() < 2 * FEWEST_SLICES * SLICE:
        return []
    runs = marks.runs_of(among)
    runs = runs[runs[:, 2] - runs[:, 1] >= SHORTEST_RUN * type_height]
    (rows, starts, stops, _), is_wide = runs.T.astype(np.float64), across[runs[:, 3]] > WIDEST_LETTER
    if not rows.size:
        return []
    pieces, least = [], max(CROSSED, THINNEST * type_height)
    for left in np.arange(starts.min(), stops.max(), width).tolist():
        low, high = np.maximum(starts, left), np.minimum(stops, left + width)
        here = high > low
        if (high - low)[here].sum() < min(LINE_COUNTS) * width * least:
            continue
        level_rows = rows[here] - slope * ((low + high)[here] / 2 - (left + width / 2))
        profile = np.bincount(np.maximum(level_rows, 0).astype(np.int64), (high - low)[here]) / width
        # The notes on a bold stave have enough ink to bridge its lines. The strokes of square characters are no stave.
        bold = _even_lines(profile, BOLD * least, type_height) if is_wide[here].any() else []
        for found, thickness in bold or _even_lines(profile, least, type_height):
            own = (level_rows >= found[0]) & (level_rows <= found[-1])
            pieces.append(_Piece(float(low[here][own].min()), float(high[here][own].max()), found, thickness))
    boxes = as_boxes(np.array([piece.left, piece.rows[0], piece.right, piece.rows[-1]]) for piece in pieces)
    a, b = overlapping_pairs(widened(boxes, WIDEST_BREAK * width / 2, 0))
    level = overlaps_y(boxes[a], boxes[b]) > 0.5 * heights(boxes[a])
    groups = members(join_pairs(len(pieces), a[level], b[level]))
    return [
        _joined([pieces[index] for index in group], boxes[group], type_height)
        for group in groups
        if len(group) >= FEWEST_SLICES
    ]


def _even_lines(profile: Values, least: float, type_height: float) -> list[tuple[Values, float]]:
    """The rows, and the thickness, of each set of thin lines that are as many and as even as a stave's."""
    if not profile.size:
        return []
    half = max(1, round(WAVER * type_height / 2))
    crossed = np.convolve(profile, np.ones(2 * half + 1))[half:-half] >= least
    tops, bottoms = np.flatnonzero(np.diff(crossed, prepend=False, append=False)).reshape(-1, 2).T
    rows = (tops + bottoms) / 2
    gaps = np.diff(rows)
    spaced = (gaps >= SPACING_RANGE[0] * type_height) & (gaps <= SPACING_RANGE[1] * type_height)
    found = []
    for first, last in np.flatnonzero(np.diff(spaced, prepend=False, append=False)).reshape(-1, 2).tolist():
        spacing = quantile(gaps[first:last])
        thickness = float(profile[tops[first] : bottoms[last]].sum()) / (last - first + 1)
        even = np.abs(gaps[first:last] / spacing - 1).max() <= UNEVENNESS
        if last - first + 1 in LINE_COUNTS and even and thickness < THICKEST * spacing:
            found.append((rows[first : last + 1], thickness))
    return found


def _joined(pieces: list[_Piece], boxes: Boxes, type_height: float) -> Stave:
    fullest = max(len(piece.rows) for piece in pieces)
    whole = [piece for piece in pieces if len(piece.rows) == fullest]
    box = around(boxes)
    thickness = round(whole[0].thickness, 2)
    lines = [
        Line((round(box[0].item(), 2), start), (round(box[2].item(), 2), end), thickness, drawn=False)
        for start, end in zip(whole[0].rows.tolist(), whole[-1].rows.tolist(), strict=True)
    ]
    return Stave(widened(box, SLICE * type_height, float(np.diff(whole[0].rows).mean())), lines)
