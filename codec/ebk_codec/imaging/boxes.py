"""Many boxes at once: arrays with one row of left, top, right and bottom for each."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ebk_cext.blocks import group_boxes, group_minima, join_pairs, overlapping_pairs
from ebk_codec.geometry import Box

Values: TypeAlias = NDArray[np.float64]
Boxes: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int64]


def as_boxes(boxes: Iterable[Sequence[float] | Values]) -> Boxes:
    return np.array(list(boxes), np.float64).reshape(-1, 4)


def as_box(box: Values) -> Box:
    left, top, right, bottom = box.tolist()
    return round(left), round(top), round(right), round(bottom)


def widths(boxes: Boxes) -> Values:
    return boxes[..., 2] - boxes[..., 0]


def heights(boxes: Boxes) -> Values:
    return boxes[..., 3] - boxes[..., 1]


def areas(boxes: Boxes) -> Values:
    return widths(boxes) * heights(boxes)


def middles_x(boxes: Boxes) -> Values:
    return (boxes[..., 0] + boxes[..., 2]) / 2


def middles_y(boxes: Boxes) -> Values:
    return (boxes[..., 1] + boxes[..., 3]) / 2


def overlaps_x(a: Boxes, b: Boxes) -> Values:
    """The width that the boxes share, or minus the gap between them."""
    return np.minimum(a[..., 2], b[..., 2]) - np.maximum(a[..., 0], b[..., 0])


def overlaps_y(a: Boxes, b: Boxes) -> Values:
    return np.minimum(a[..., 3], b[..., 3]) - np.maximum(a[..., 1], b[..., 1])


def shared_areas(a: Boxes, b: Boxes) -> Values:
    return np.maximum(overlaps_x(a, b), 0) * np.maximum(overlaps_y(a, b), 0)


def fractions_within(boxes: Boxes, others: Boxes) -> Values:
    """For each box, the largest fraction of it that lies in one of a few others."""
    if not len(others):
        return np.zeros(len(boxes))
    return np.asarray(shared_areas(boxes[:, None], others).max(axis=1, initial=0) / np.maximum(areas(boxes), 1e-6))


def widened(boxes: Boxes, dx: float | Values, dy: float | Values) -> Boxes:
    wider = np.array(boxes, np.float64)
    wider[..., 0] -= dx
    wider[..., 1] -= dy
    wider[..., 2] += dx
    wider[..., 3] += dy
    return wider


def around(boxes: Boxes) -> Values:
    return np.asarray(group_boxes(boxes, np.zeros(len(boxes), np.int64))[0])


def group_maxima(values: Values, groups: Indices, count: int) -> Values:
    return -group_minima(-values, groups, count)


def members(groups: Indices) -> list[Indices]:
    order = groups.argsort(kind="stable")
    return [order[start:stop] for start, stop in pairwise([0, *np.bincount(groups).cumsum().tolist()])]


def meeting(a: Boxes, b: Boxes) -> tuple[Indices, Indices]:
    """Indices into `a` and into `b` of every pair of boxes that overlap."""
    first, second = overlapping_pairs(np.concatenate([a, b]))
    low, high = np.minimum(first, second), np.maximum(first, second)
    across = (low < len(a)) & (high >= len(a))
    return low[across], high[across] - len(a)


def cheapest(owners: Indices, costs: Values) -> Indices:
    """The position of each owner's cheapest entry."""
    order = np.lexsort((costs, owners))
    return np.asarray(order[np.diff(owners[order], prepend=-1) != 0])


def merged(boxes: Boxes, gap: float) -> Boxes:
    """Joins boxes that overlap or lie within `gap`, until none do."""
    while True:
        a, b = overlapping_pairs(widened(boxes, gap / 2, gap / 2))
        if not a.size:
            return boxes
        boxes = group_boxes(boxes, join_pairs(len(boxes), a, b))


def quantile(values: NDArray[np.generic], fraction: float = 0.5) -> float:
    """The value of that rank. On the small arrays of a page this is ten times as fast as numpy's own."""
    rank = round(fraction * (values.size - 1))
    return float(np.partition(values, rank, axis=None)[rank])
