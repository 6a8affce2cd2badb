"""Straight rules: measured as vectors, alone or in the grids of tables and frames."""

import math

import cv2
import numpy as np

from ebk_cext.blocks import join_pairs, overlapping_pairs, renumbered
from ebk_codec.container.entries import Line
from ebk_codec.geometry import Box, Colour, Pixels, box_size, grown, shifted, slices
from ebk_codec.imaging.arrays import Mask, as_pixels
from ebk_codec.imaging.boxes import (
    Boxes,
    Indices,
    Values,
    around,
    as_box,
    as_boxes,
    heights,
    members,
    overlaps_x,
    overlaps_y,
    quantile,
    widened,
    widths,
)
from ebk_codec.imaging.components import Components

# In type heights.
WIDEST_BREAK = 2.5
SCRAP_BREADTH = 0.25

CELLS_PER_TYPE_HEIGHT = 10
# In cells: the shortest rule of a grid, and what is too thick for one once it has been widened by two.
SHORTEST_RULE = 25
TOO_THICK = 9
# The fraction of a mark that must be straight for it to be a grid.
GRID_FRACTION = 0.75


def broken_rules(level: Boxes, rules: Mask, scraps: Mask, type_height: float) -> list[Indices]:
    """The marks of each rule: worn type and a thin scan break one into pieces, some too short to pass for a rule."""
    if not rules.any():
        return []
    length, breadth = np.maximum(widths(level), heights(level)), np.minimum(widths(level), heights(level))
    pieces = np.flatnonzero(rules | (scraps & (breadth <= SCRAP_BREADTH * type_height) & (length >= 3 * breadth)))
    boxes, whole = level[pieces], rules[pieces]
    across = widths(boxes) > heights(boxes)
    reach = np.where(whole, WIDEST_BREAK, WIDEST_BREAK / 4) * type_height / 2
    a, b = overlapping_pairs(widened(boxes, np.where(across, reach, 1), np.where(across, 1, reach)))
    # The two strokes of a double rule lie side by side, not end to end.
    shared = np.where(across[a], overlaps_x(boxes[a], boxes[b]), overlaps_y(boxes[a], boxes[b]))
    in_line = (across[a] == across[b]) & (shared < type_height / 4)
    rule_of = join_pairs(len(pieces), a[in_line], b[in_line])
    kept = (np.bincount(rule_of, whole) > 0)[rule_of]
    return [pieces[kept][group] for group in members(renumbered(rule_of[kept]))]


def measure_rule(marks: Components, pieces: Indices, pixels: Pixels) -> Line:
    box = as_box(around(marks.boxes[pieces]))
    return _fitted(marks.painted(marks.only(pieces), box), pixels, box)


def grid_rules(marks: Components, index: int, pixels: Pixels, type_height: float) -> list[Line]:
    """The rules of a mark that is a table or a frame. Any other mark has none."""
    box = as_box(marks.boxes[index])
    chosen = marks.only(index)
    step = max(1, round(type_height / CELLS_PER_TYPE_HEIGHT))
    cells = marks.painted(chosen, box, step)
    across, down = _straight_across(cells), _straight_across(np.ascontiguousarray(cells.T)).T
    fraction = np.count_nonzero(cells & (across | down)) / np.count_nonzero(cells)
    if fraction < GRID_FRACTION:
        return []
    rows, columns = (Components(part).boxes for part in (across, down))
    parts = (grown(shifted(as_box(part * step), box[0], box[1]), 0, marks.size) for part in (*rows, *columns))
    return [_fitted(marks.painted(chosen, part), pixels, part) for part in parts]


def boxes_of_rules(lines: list[Line]) -> Boxes:
    if not lines:
        return as_boxes([])
    ends = as_boxes(np.array([*line.start, *line.end]) for line in lines)
    half = np.array([line.thickness / 2 for line in lines]).reshape(-1, 1)
    return np.hstack([np.minimum(ends[:, :2], ends[:, 2:]) - half, np.maximum(ends[:, :2], ends[:, 2:]) + half])


def _straight_across(cells: Pixels) -> Pixels:
    """The cells in long thin runs. Widening first lets a skewed or wavy rule through."""
    wide = cv2.dilate(cells, np.ones((3, 1), np.uint8))
    long = as_pixels(cv2.morphologyEx(wide, cv2.MORPH_OPEN, np.ones((1, SHORTEST_RULE), np.uint8), borderValue=0))
    thick = cv2.morphologyEx(long, cv2.MORPH_OPEN, np.ones((TOO_THICK, 1), np.uint8), borderValue=0)
    thin = long & ~as_pixels(thick)
    return as_pixels(cv2.morphologyEx(thin, cv2.MORPH_OPEN, np.ones((1, 3), np.uint8)))


def _fitted(own: Pixels, pixels: Pixels, box: Box) -> Line:
    """The line through the ink in `own`, a mask of `box`."""
    width, height = box_size(box)
    upright = height > width
    crop = pixels[slices(box)]
    if upright:
        own, crop = own.T, crop.swapaxes(0, 1)
    counts = own.sum(axis=0, dtype=np.int32)
    columns = np.flatnonzero(counts)
    own, counts = own[:, columns], counts[columns]
    tops, bottoms = own.argmax(axis=0), len(own) - own[::-1].argmax(axis=0)
    along, middles = columns + 0.5, (tops + bottoms) / 2
    # Where another rule crosses, or a letter touches, a column is too full to tell where this rule runs.
    plain = counts <= quantile(counts) + 2
    slope, offset = _least_squares(along[plain], middles[plain])
    depth = float(counts[plain].mean())

    spine = crop[middles.astype(np.int64), columns]
    ends = [(x, min(max(slope * x + offset, 0), len(own))) for x in (float(columns[0]), columns[-1] + 1.0)]
    start, end = (
        (round(box[0] + float(point[upright]), 2), round(box[1] + float(point[not upright]), 2)) for point in ends
    )
    return Line(start, end, round(depth / math.hypot(1, slope), 2), _colour(spine), drawn=False)


def _least_squares(x: Values, y: Values) -> tuple[float, float]:
    spread = x - x.mean()
    slope = float((spread * y).sum() / max((spread * spread).sum(), 1e-9))
    return slope, float(y.mean() - slope * x.mean())


def _colour(spine: Pixels) -> Colour:
    red, green, blue = np.broadcast_to(np.median(spine, axis=0), 3).round().astype(int).tolist()
    return red, green, blue
