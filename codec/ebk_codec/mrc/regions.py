"""Covers the tone layer with the rectangles that cost least. Boxes and maps are in the judge's cells.

A stream has the resolution and the quantiser of one step. Its places that need less are coded at a higher price for a
bit, and those that need more lie in a patch on top of it.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from ebk_cext.covering import box_costs, joined_boxes
from ebk_codec.geometry import Box, Pixels, size_of, slices
from ebk_codec.imaging.arrays import Integers, Mask, as_floats
from ebk_codec.imaging.boxes import Values, as_box, merged
from ebk_codec.imaging.components import Components

# With its chunk and its entry in the index.
HEADER_BYTES = 280
# About what a pixel takes at the first step and at full size; how that grows with each step, and falls with reduction.
PIXEL_BYTES, GROWTH, REDUCED = 1 / 20, 1.4, 0.8
# What a stored pixel takes however blank it is.
BLANK_BYTES = 1 / 250
# A place in a finer stream than it needs pays this part of the difference, in the logarithm.
TOO_FINE = 0.4
# It is coded no more steps coarser than this, or its blocks would show.
MOST_COARSER = 1
# A picture of uneven sharpness looks worse, so the bytes of its patches count so many times.
PATCHY = 1.25
MOST_BOXES = 300
# A rim or a frame fills less than this share of its box. It is cut along a grid with so many lines a side.
SPARSE, CUTS = 0.4, 8


@dataclass(frozen=True)
class Region:
    box: Box
    step: int


class Covering:
    def __init__(self, tone: Pixels, cell: int, reductions: Values) -> None:
        """`reductions` has for each step how many times fewer pixels a side its streams have."""
        self.tone, steps = tone, np.arange(len(reductions))
        rates = PIXEL_BYTES * GROWTH ** (steps - 1) / reductions**REDUCED * (steps > 0)
        self._totals = np.zeros((int(tone.max()) + 1, *np.add(tone.shape, 1)), np.float32)
        for step in range(1, len(self._totals)):
            # The places that need more lie under a patch, and are coded at the stream's own step.
            own = (
                rates[steps.clip(max(1, step - MOST_COARSER), step) * (steps > 0)] ** (1 - TOO_FINE)
                * rates[step] ** TOO_FINE
            )
            table = as_floats(np.resize(cell**2 * (own + BLANK_BYTES / reductions[step] ** 2), 256))
            self._totals[step] = cv2.integral(cv2.LUT(tone, table))

    def over(self, wanted: Mask) -> list[Region]:
        """In the order of drawing. They also serve whatever other tone they happen to cover."""
        return self._over(self._patches(self.tone * wanted, (0, 0, *size_of(self.tone)), 0), self.tone, 1)

    def whole(self, least: int) -> list[Region]:
        """One stream over all of it, of the `least` step or more, and then its patches."""
        return self._of(self.tone, (0, 0, *size_of(self.tone)), least)

    def _of(self, tone: Pixels, box: Box, least: int) -> list[Region]:
        best, patches, lowest = least, np.zeros((0, 5), np.int32), np.inf
        for step in range(least, int(tone[slices(box)].max()) + 1):
            if (own := self._bytes(np.array([[*box, step]], np.int32))) >= lowest:
                break
            if (total := own + PATCHY * self._bytes(finer := self._patches(tone, box, step))) < lowest:
                best, patches, lowest = step, finer, total
        return [Region(box, best), *self._over(patches, tone, best + 1)]

    def _over(self, boxes: Integers, tone: Pixels, least: int) -> list[Region]:
        """Where boxes overlap, the finer one lies on top and serves that place."""
        regions, left = list[Region](), tone.copy() if len(boxes) > 1 else tone
        for box in map(as_box, boxes[np.argsort(-boxes[:, 4], kind="stable"), :4]):
            if left[slices(box)].max() >= least:
                regions[:0] = self._of(left, box, least)
            if left is not tone:
                left[slices(box)] = 0
        return regions

    def _patches(self, tone: Pixels, box: Box, step: int) -> Integers:
        """Around what needs more than the `step`."""
        return joined_boxes(
            spots(tone[slices(box)], step) + np.array([*box[:2] * 2, 0], np.int32), self._totals, HEADER_BYTES
        )

    def _bytes(self, boxes: Integers) -> float:
        return float(box_costs(boxes, self._totals, HEADER_BYTES).sum())


def spots(tone: Pixels, step: int) -> Integers:
    """For each part that is above the `step`, its box and its finest step."""
    wanted = tone > step
    parts = Components(wanted)
    side = max(CUTS, max(tone.shape) // CUTS)
    boxes = parts.boxes
    if (is_sparse := (parts.densities < SPARSE) & (parts.shorter > side)).any():
        sparse = parts.mask(is_sparse)
        pieces = [
            piece + (left, top) * 2
            for top in range(0, tone.shape[0], side)
            for left in range(0, tone.shape[1], side)
            if len(piece := Components(np.ascontiguousarray(sparse[top : top + side, left : left + side])).boxes)
        ]
        boxes = np.vstack([boxes[~is_sparse], *pieces])
    gap = 1
    while len(boxes) > MOST_BOXES:
        boxes, gap = merged(boxes, gap), 2 * gap
    return np.array([(*box, tone[slices(box)].max()) for box in map(as_box, boxes)], np.int32).reshape(-1, 5)
