"""Connected components, found by region growing over the runs of a mask."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ebk_cext.blocks import grow_regions, label_regions, paint_regions, sum_regions
from ebk_codec.geometry import Box, Pixels
from ebk_codec.imaging.arrays import Integers, Mask
from ebk_codec.imaging.boxes import Boxes, Indices, Values


class Components:
    """The connected components of a mask. Arrays have an entry for each, in the order of their first pixels."""

    def __init__(self, mask: Mask | Pixels, connectivity: int = 8) -> None:
        self.size = mask.shape[1], mask.shape[0]
        # Row, start, stop and component of every run, in raster order.
        self.runs, table = grow_regions(mask.view(np.uint8), connectivity)
        self.boxes: Boxes = np.ascontiguousarray(table[:, :4], np.float64)
        self.left, self.top, self.right, self.bottom, self.area, self.run_counts = (
            np.ascontiguousarray(table[:, column]) for column in range(6)
        )
        self.width, self.height = self.right - self.left, self.bottom - self.top
        self.longer: Indices = np.maximum(self.width, self.height)
        self.shorter: Indices = np.minimum(self.width, self.height)

    def __len__(self) -> int:
        return len(self.boxes)

    @property
    def densities(self) -> Values:
        return self.area / (self.width * self.height)

    @property
    def crossings(self) -> Values:
        """How many strokes a row of each crosses, on average: 1 to 3 for a letter."""
        return self.run_counts / self.height

    @property
    def strokes(self) -> Values:
        """The mean length of the runs of each, which follows the width of its strokes."""
        return self.area / self.run_counts

    @cached_property
    def labels(self) -> Integers:
        """For each pixel its component, or -1."""
        return label_regions(self.runs, self.size)

    def owners(self, places: Indices) -> Indices:
        """The components of pixels of the mask, by their flat indices."""
        starts = self.runs[:, 0].astype(np.int64) * self.size[0] + self.runs[:, 1]
        return np.asarray(self.runs[np.searchsorted(starts, places, side="right") - 1, 3], np.int64)

    def box(self, index: int | np.integer) -> Box:
        return int(self.left[index]), int(self.top[index]), int(self.right[index]), int(self.bottom[index])

    def at_the_edge(self) -> Mask:
        width, height = self.size
        return np.asarray((self.left == 0) | (self.top == 0) | (self.right == width) | (self.bottom == height))

    def overlap(self, mask: Mask) -> Indices:
        """How many pixels of each are in `mask`."""
        return sum_regions(self.runs, mask.view(np.uint8), len(self))[0]

    def mean(self, values: Pixels) -> Values:
        return sum_regions(self.runs, values, len(self))[0] / self.area

    def peak(self, values: Pixels) -> Pixels:
        return sum_regions(self.runs, values, len(self))[1]

    def only(self, indices: Indices | int | np.integer) -> Mask:
        chosen = np.zeros(len(self), bool)
        chosen[indices] = True
        return chosen

    def painted(self, chosen: Mask, box: Box | None = None, step: int = 1) -> Pixels:
        """1 on the chosen components within `box`, in cells of `step` pixels."""
        return paint_regions(self.runs, chosen, box or (0, 0, *self.size), step)

    def mask(self, chosen: Mask, step: int = 1) -> Mask:
        return self.painted(chosen, step=step).view(bool)

    def shape_of(self, index: int | np.integer) -> Mask:
        """One component, in its own box."""
        return self.painted(self.only(index), self.box(index)).view(bool)

    def runs_of(self, chosen: Mask) -> NDArray[np.int32]:
        return self.runs.compress(chosen.take(self.runs[:, 3]), axis=0)
