"""Boxes, points and the other small value types that every stage uses."""

from collections.abc import Callable, Iterable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

# Left, top, right, bottom; right and bottom are exclusive.
Box: TypeAlias = tuple[int, int, int, int]
# The same with real numbers: least x, least y, greatest x, greatest y.
Rect: TypeAlias = tuple[float, float, float, float]
# Pixel (x, y) covers the square from point (x, y) to point (x + 1, y + 1).
Point: TypeAlias = tuple[float, float]
# Width, height.
Size: TypeAlias = tuple[int, int]
Colour: TypeAlias = tuple[int, int, int]
# (a, b, c, d, e, f) takes (x, y) to (a x + b y + c, d x + e y + f).
Affine: TypeAlias = tuple[float, float, float, float, float, float]
# Height x width for grey and masks, height x width x 3 for RGB.
Pixels: TypeAlias = NDArray[np.uint8]

IDENTITY: Affine = (1.0, 0.0, 0.0, 0.0, 1.0, 0.0)


def box_size(box: Box) -> Size:
    return box[2] - box[0], box[3] - box[1]


def area(box: Box) -> int:
    return max(0, box[2] - box[0]) * max(0, box[3] - box[1])


def intersection(a: Box, b: Box) -> Box:
    """The common part; its area is 0 where there is none."""
    left, top = max(a[0], b[0]), max(a[1], b[1])
    return left, top, max(left, min(a[2], b[2])), max(top, min(a[3], b[3]))


def union(boxes: Iterable[Box]) -> Box:
    lefts, tops, rights, bottoms = zip(*boxes, strict=True)
    return min(lefts), min(tops), max(rights), max(bottoms)


def gap_x(a: Box, b: Box) -> int:
    """Negative where the two overlap."""
    return max(a[0], b[0]) - min(a[2], b[2])


def gap_y(a: Box, b: Box) -> int:
    return max(a[1], b[1]) - min(a[3], b[3])


def gap(a: Box, b: Box) -> int:
    return max(gap_x(a, b), gap_y(a, b))


def holds_middle(outer: Box, inner: Box) -> bool:
    return 2 * outer[0] <= inner[0] + inner[2] < 2 * outer[2] and 2 * outer[1] <= inner[1] + inner[3] < 2 * outer[3]


def clusters_of(boxes: Iterable[Box], are_near: Callable[[Box, Box], bool]) -> list[list[Box]]:
    """The groups that chains of near boxes make."""
    clusters: list[list[Box]] = []
    for box in boxes:
        near = [cluster for cluster in clusters if any(are_near(box, other) for other in reversed(cluster))]
        clusters = [cluster for cluster in clusters if not any(cluster is each for each in near)]
        clusters.append([*(other for cluster in near for other in cluster), box])
    return clusters


def shifted(box: Box, dx: int, dy: int) -> Box:
    return box[0] + dx, box[1] + dy, box[2] + dx, box[3] + dy


def grown(box: Box, margin: int, within: Size) -> Box:
    return intersection((box[0] - margin, box[1] - margin, box[2] + margin, box[3] + margin), (0, 0, *within))


def covering(box: Box, cell: int) -> Box:
    """The squares of `cell` pixels that the box lies in."""
    return box[0] // cell, box[1] // cell, -(-box[2] // cell), -(-box[3] // cell)


def box_around(start: Point, end: Point, thickness: float) -> Box:
    """Of a straight stroke."""
    left, top, right, bottom = union((round(x), round(y), round(x), round(y)) for x, y in (start, end))
    margin = 1 + round(thickness / 2)
    return left - margin, top - margin, right + margin, bottom + margin


def slices(box: Box) -> tuple[slice, slice]:
    """Rows and columns, to index an array with."""
    return slice(box[1], box[3]), slice(box[0], box[2])


def size_of(pixels: NDArray[np.generic]) -> Size:
    return pixels.shape[1], pixels.shape[0]


def transformed(point: Point, by: Affine) -> Point:
    x, y = point
    return by[0] * x + by[1] * y + by[2], by[3] * x + by[4] * y + by[5]


def composed(outer: Affine, inner: Affine) -> Affine:
    """What `inner` does, and then `outer`."""
    a, b, c, d, e, f = (np.reshape(outer, (2, 3)) @ np.reshape((*inner, 0, 0, 1), (3, 3)) + 0.0).ravel().tolist()
    return a, b, c, d, e, f


def inverted(affine: Affine) -> Affine:
    a, b, c, d, e, f = affine
    det = a * e - b * d
    return e / det, -b / det, (b * f - c * e) / det, -d / det, a / det, (c * d - a * f) / det
