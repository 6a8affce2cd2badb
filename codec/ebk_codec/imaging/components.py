"""The basic blocks of a page: its connected marks, found by region growing."""

from dataclasses import dataclass, field

import cv2
import numpy as np
from numpy.typing import NDArray

from ebk_cext.blocks import grow_regions, paint_regions
from ebk_codec.geometry import Box, Pixels, Size, size_of
from ebk_codec.imaging.arrays import Integers, Mask
from ebk_codec.imaging.boxes import Boxes, Indices, Values, areas, heights


@dataclass(frozen=True)
class Marks:
    size: Size
    boxes: Boxes = field(repr=False)
    pixels: Values = field(repr=False)
    run_counts: Values = field(repr=False)
    # Row, start, stop and mark of every run of ink, in raster order.
    runs: NDArray[np.int32] = field(repr=False)

    def __len__(self) -> int:
        return len(self.boxes)

    @property
    def densities(self) -> Values:
        return self.pixels / areas(self.boxes)

    @property
    def crossings(self) -> Values:
        """How many strokes a row of each mark crosses, on average: 1 to 3 for a letter."""
        return self.run_counts / heights(self.boxes)

    @property
    def strokes(self) -> Values:
        """The mean length of each mark's runs, which follows the width of its strokes."""
        return self.pixels / self.run_counts

    def painted(self, chosen: Mask, box: Box | None = None, step: int = 1) -> Pixels:
        """A mask of the chosen marks within `box`, in cells of `step` pixels."""
        return paint_regions(self.runs, chosen, box or (0, 0, *self.size), step)

    def runs_of(self, chosen: Mask) -> NDArray[np.int32]:
        return self.runs.compress(chosen.take(self.runs[:, 3]), axis=0)

    def only(self, indices: Indices | int) -> Mask:
        chosen = np.zeros(len(self), bool)
        chosen[indices] = True
        return chosen


def find_marks(mask: Pixels) -> Marks:
    runs, regions = grow_regions(mask)
    values = regions.astype(np.float64)
    return Marks(size_of(mask), np.ascontiguousarray(values[:, :4]), values[:, 4], values[:, 5], runs)


class Parts:
    """The connected parts of a mask. Every array has an entry for each part."""

    def __init__(self, mask: Mask, connectivity: int = 8) -> None:
        _, labels, stats, _ = cv2.connectedComponentsWithStats(mask.view(np.uint8), connectivity=connectivity)
        # Part i has label i + 1.
        self.labels: Integers = np.asarray(labels, np.int32)
        self.left, self.top, self.width, self.height, self.area = np.asarray(stats[1:], np.int32).T

    def __len__(self) -> int:
        return len(self.area)

    @property
    def longer(self) -> Integers:
        return np.asarray(np.maximum(self.width, self.height))

    @property
    def shorter(self) -> Integers:
        return np.asarray(np.minimum(self.width, self.height))

    def box(self, index: int) -> Box:
        left, top = int(self.left[index]), int(self.top[index])
        return left, top, left + int(self.width[index]), top + int(self.height[index])

    def overlap(self, mask: Mask) -> NDArray[np.intp]:
        """How many pixels of each part are in `mask`."""
        return np.bincount(self.labels[mask], minlength=len(self) + 1)[1:]

    def mean(self, values: Pixels) -> NDArray[np.float64]:
        sums = np.bincount(self.labels.ravel(), values.ravel(), len(self) + 1)[1:]
        return np.asarray(sums / self.area)

    def at_the_edge(self) -> Mask:
        height, width = self.labels.shape
        right, bottom = self.left + self.width, self.top + self.height
        return np.asarray((self.left == 0) | (self.top == 0) | (right == width) | (bottom == height))

    def mask(self, chosen: Mask) -> Mask:
        return np.asarray(np.concatenate(([False], chosen)).take(self.labels))
