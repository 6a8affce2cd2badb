"""An image in coarse cells, with its strokes filled in: what paper, page region and pictures are found on."""

import math
from functools import cached_property

import cv2
import numpy as np

from ebk_codec.geometry import Box, Pixels, covering, intersection, size_of
from ebk_codec.imaging.arrays import Mask, as_pixels, luma, shrunk, strongest_channel
from ebk_codec.imaging.boxes import Boxes, Indices
from ebk_codec.imaging.morphology import morphed

CELLS_PER_TYPE_HEIGHT = 6
FEWEST_CELLS_PER_TYPE_HEIGHT = 4.0
# The type size of a plate without text may be that of its grain.
MOST_CELLS = 1_000_000
# Only so small an image has cells of one pixel.
THUMBNAIL_PIXELS = 160_000
# In type heights. What is dark and narrower than this is a stroke.
WIDEST_STROKE = 1.25
# A cell with a stroke in it is darker than those around it by this fraction, and by this many levels.
WRITTEN_DEPTH = 0.12
WRITTEN_LEVELS = 8
# In levels: the steps that a scanner's noise makes, and the brightness below which steps count no more for it.
NOISE = 2
DIMMEST = 24
# Tan paper may be just as bright as the grey board that it lies on, so a step between red and blue counts for more.
WARMTH_WEIGHT = 3


class Cells:
    """Maps with one value for each square of `side` pixels, from the top left; the last may overhang the image."""

    def __init__(self, pixels: Pixels, type_height: float) -> None:
        self.image_size = size_of(pixels)
        count = math.prod(self.image_size)
        least = max(1 + (count >= THUMBNAIL_PIXELS), round(math.sqrt(count / MOST_CELLS)))
        side = max(least, type_height / CELLS_PER_TYPE_HEIGHT)
        # Two or three samples to a cell: coarser than a halftone's screen, and finer than the gaps between strokes.
        step = max(1, round(side) // 2)
        self.samples, self.samples_across = shrunk(pixels, step), round(side) if step == 1 else 2
        self.side = step * self.samples_across
        # In cells.
        self.type_height = max(FEWEST_CELLS_PER_TYPE_HEIGHT, type_height / self.side)
        self.means = shrunk(self.samples, self.samples_across)

    @cached_property
    def closed(self) -> Pixels:
        """The morphological closing: type and thin lines are filled in from their surroundings."""
        return close_strokes(self.samples, self.type_height, self.samples_across)

    @cached_property
    def closed_means(self) -> Pixels:
        """Rides less on the peaks of the grain, but is darker under dense type."""
        return close_strokes(self.means, self.type_height)

    @cached_property
    def written(self) -> Mask:
        """The cells that closing filled in."""
        grey, around = luma(self.means), luma(self.closed)
        return np.asarray(cv2.subtract(around, grey) > np.maximum(around * np.float32(WRITTEN_DEPTH), WRITTEN_LEVELS))

    def to_image(self, cells: Box) -> Box:
        left, top, right, bottom = (edge * self.side for edge in cells)
        return intersection((left, top, right, bottom), (0, 0, *self.image_size))

    def covering(self, box: Box) -> Box:
        return covering(box, self.side)

    def middles(self, boxes: Boxes) -> tuple[Indices, Indices]:
        """The rows and columns of the cells in the middles of boxes of the image."""
        middles = ((boxes[:, :2] + boxes[:, 2:]) / (2 * self.side)).astype(np.int64)
        columns, rows = np.clip(middles, 0, np.subtract(size_of(self.means), 1)).T
        return rows, columns


def close_strokes(samples: Pixels, type_height: float, across: int = 1) -> Pixels:
    """In cells, as is `type_height`; each has so many samples `across`."""
    closed = morphed(samples, cv2.MORPH_CLOSE, WIDEST_STROKE * type_height * across)
    return as_pixels(cv2.medianBlur(shrunk(closed, across), 3))


def steps_in(closed: Pixels) -> Pixels:
    """The change across three cells, 255 standing for the whole of the brightness."""
    change = strongest_channel(morphed(closed, cv2.MORPH_GRADIENT, 3))
    if closed.ndim == 3:
        warmth = morphed(
            as_pixels(cv2.addWeighted(closed[..., 0], 0.5, closed[..., 2], -0.5, 128)), cv2.MORPH_GRADIENT, 3
        )
        change = as_pixels(cv2.max(change, cv2.convertScaleAbs(warmth, alpha=WARMTH_WEIGHT)))
    return as_pixels(cv2.divide(np.maximum(change, NOISE) - NOISE, np.maximum(luma(closed), DIMMEST), scale=255))
