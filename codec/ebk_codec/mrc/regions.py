"""Covers the tone layer with the rectangles that cost least. Boxes and maps are in the judge's cells.

A stream has the resolution and the quantiser of one step. Its places that need less are coded at a higher price for a
bit, and those that need more lie in a patch on top of it.
"""

from collections.abc import Callable
from dataclasses import dataclass

import cv2
import numpy as np

from ebk_codec.geometry import Box, Pixels, shifted, slices
from ebk_codec.imaging.arrays import Mask
from ebk_codec.imaging.boxes import Boxes, Indices, Values, areas, as_box, merged
from ebk_codec.imaging.components import Components

# With its chunk and its entry in the index.
HEADER_BYTES = 280
# About what a pixel takes at the first step and at full size; how that grows with each step, and falls with reduction.
PIXEL_BYTES, GROWTH, REDUCED = 1 / 20, 1.4, 0.8
# What a stored pixel takes however blank it is.
BLANK_BYTES = 1 / 250
# A place in a finer stream than it needs pays this part of the difference, in the logarithm.
TOO_FINE = 0.4
MOST_BOXES = 100


@dataclass(frozen=True)
class Region:
    box: Box
    step: int


class Covering:
    def __init__(self, tone: Pixels, cell: int, reductions: Values) -> None:
        """`reductions` has for each step how many times fewer pixels a side its streams have."""
        self.tone, self._pixels, self._blank = tone, cell**2, BLANK_BYTES / reductions**2
        steps = np.arange(len(reductions))
        rates = PIXEL_BYTES * GROWTH ** (steps - 1) / reductions**REDUCED * (steps > 0)
        # The places that need more lie under a patch, and are coded at the stream's own step.
        self._totals = np.stack(
            [
                cv2.integral((np.minimum(rates, own) ** (1 - TOO_FINE) * own**TOO_FINE).take(tone))
                for own in rates[: int(tone.max()) + 1]
            ]
        )

    def of_all(self) -> list[Region]:
        """In the order of drawing."""
        boxes, _ = cheapest_boxes(self.tone > 0, self.tone, self._bytes)
        return [region for box in boxes for region in self.of(as_box(box), 1)]

    def of(self, box: Box, least: int) -> list[Region]:
        """One stream over the box, of the `least` step or more, and then its patches."""
        tone, best, lowest = self.tone[slices(box)], [Region(box, least)], np.inf
        for step in range(least, int(tone.max()) + 1):
            if (own := self._bytes(np.array(box), np.array(step))) >= lowest:
                break
            boxes, steps = cheapest_boxes(tone > step, tone, lambda each, fine: self._bytes(each + box[:2] * 2, fine))
            if (total := own + self._bytes(boxes + box[:2] * 2, steps).sum()) < lowest:
                patches = (Region(shifted(as_box(each), *box[:2]), int(n)) for each, n in zip(boxes, steps, strict=True))
                best, lowest = [Region(box, step), *patches], total
        # A patch may have a few places that need more than the rest of it.
        return best[:1] + [each for patch in best[1:] for each in self.of(patch.box, best[0].step + 1)]

    def _bytes(self, boxes: Boxes, steps: Indices) -> Values:
        left, top, right, bottom = np.moveaxis(boxes.astype(np.intp), -1, 0)
        sums = self._totals
        busy = sums[steps, bottom, right] - sums[steps, top, right] - sums[steps, bottom, left] + sums[steps, top, left]
        return np.asarray(HEADER_BYTES + self._pixels * (busy + areas(boxes) * self._blank[steps]))


def cheapest_boxes(wanted: Mask, tone: Pixels, cost: Callable[[Boxes, Indices], Values]) -> tuple[Boxes, Indices]:
    """Boxes around the `wanted` cells, each with its finest step. Two are joined where that lowers their `cost`."""
    boxes, gap = Components(wanted).boxes, 0
    while len(boxes := merged(boxes, gap)) > MOST_BOXES:
        gap = 2 * gap + 1
    steps = np.array([tone[slices(as_box(box))].max() for box in boxes], np.intp)
    while len(boxes) > 1:
        first, second = boxes[:, None], boxes[None]
        joint = np.concatenate([np.minimum(first, second)[..., :2], np.maximum(first, second)[..., 2:]], axis=2)
        own = cost(boxes, steps)
        losses = cost(joint, np.maximum.outer(steps, steps)) - own[:, None] - own + np.diag(own + np.inf)
        # Each box is joined with the one that it gains most from, if that is mutual.
        partners, every = losses.argmin(axis=1), np.arange(len(boxes))
        joins = (partners[partners] == every) & (losses[every, partners] < 0)
        if not joins.any():
            break
        boxes = merged(np.where(joins[:, None], joint[every, partners], boxes), 0)
        steps = np.array([tone[slices(as_box(box))].max() for box in boxes], np.intp)
    return boxes, steps
