"""A coarse look at the page without its strokes: where the sheet of paper is, and what on it is not paper."""

import math
from dataclasses import dataclass, field

import cv2
import numpy as np
from numpy.typing import NDArray

from ebk_codec.geometry import Box, Pixels, Size, intersection, size_of
from ebk_codec.imaging.arrays import Mask, as_pixels, luma, shrunk, strongest_channel
from ebk_codec.imaging.boxes import Boxes, Indices, Values
from ebk_codec.imaging.morphology import square

CELLS_PER_TYPE_HEIGHT = 6
# The type size of a plate without text may be that of its grain.
MOST_CELLS = 300_000
# Dark things narrower than this many cells are strokes.
STROKE_CELLS = 7
# Stains and shadows fade in. Across three cells, print changes the ground by more than this fraction of the paper's
# luma.
STEEP = 0.07
# Ground this close to the paper's colour is surely paper; one darker or more coloured than this surely is not.
SURE_PAPER = 0.08
DARKEST_SHADOW = 0.35
MOST_STAIN_TINT = 0.22
# A stretch of paper belongs to the sheet if it has this fraction of the largest one's area.
LEAST_PART = 0.12
CAPTION_CELLS = 40


@dataclass(frozen=True)
class Sheet:
    """Maps with one value for each square of `cell` pixels. Colours have the page's channels on the last axis."""

    cell: int
    size: Size
    means: Pixels = field(repr=False)
    # The means with every stroke filled in from its surroundings.
    ground: Pixels = field(repr=False)
    paper_colour: Values
    is_paper: Mask = field(repr=False)
    # How far inside the sheet's outline a cell lies, in pixels; 0 on the scanner's surround.
    depth: NDArray[np.float32] = field(repr=False)

    @property
    def box(self) -> Box:
        x, y, width, height = cv2.boundingRect((self.depth > 0).view(np.uint8))
        return self.to_page((x, y, x + width, y + height))

    def to_page(self, cells: Box) -> Box:
        left, top, right, bottom = (side * self.cell for side in cells)
        return intersection((left, top, right, bottom), (0, 0, *self.size))

    def to_cells(self, box: Box) -> Box:
        return box[0] // self.cell, box[1] // self.cell, -(-box[2] // self.cell), -(-box[3] // self.cell)

    def depth_at(self, boxes: Boxes) -> Values:
        return self.depth[self._middle_cells(boxes)].astype(np.float64)

    def paper_at(self, boxes: Boxes) -> Mask:
        return self.is_paper[self._middle_cells(boxes)]

    def _middle_cells(self, boxes: Boxes) -> tuple[Indices, Indices]:
        middles = ((boxes[:, :2] + boxes[:, 2:]) / (2 * self.cell)).astype(np.int64)
        columns, rows = np.minimum(np.maximum(middles, 0), (self.depth.shape[1] - 1, self.depth.shape[0] - 1)).T
        return rows, columns


def survey_sheet(pixels: Pixels, type_height: float, *, bilevel: bool) -> Sheet:
    cell = max(1, round(type_height / CELLS_PER_TYPE_HEIGHT), round(math.sqrt(math.prod(size_of(pixels)) / MOST_CELLS)))
    # A bilevel page has no tones to find, only its outline, and a quarter of its pixels show that.
    skip = 2 if bilevel else 1
    means = shrunk(np.ascontiguousarray(pixels[::skip, ::skip]), cell)
    cell *= skip
    ground = as_pixels(cv2.morphologyEx(means, cv2.MORPH_CLOSE, square(STROKE_CELLS)))
    colour = _paper_colour(means, ground)
    is_paper = _paper_cells(means, ground, colour)
    return Sheet(cell, size_of(pixels), means, ground, colour, is_paper, _depth_in_outline(is_paper) * np.float32(cell))


def distance_from(pixels: Pixels, colour: Values) -> Pixels:
    table = np.abs(np.arange(256)[:, None, None] - colour).round().astype(np.uint8)
    return strongest_channel(as_pixels(cv2.LUT(pixels, table)))


def tint_against(pixels: Pixels, colour: Values) -> Pixels:
    """How far each pixel is from any lighter or darker shade of `colour`."""
    if pixels.ndim == 2:
        return np.zeros_like(pixels)
    balanced = as_pixels(cv2.transform(pixels, np.diag(colour.min() / np.maximum(colour, 1))))
    return strongest_channel(balanced) - ~strongest_channel(~balanced)


def _paper_colour(means: Pixels, ground: Pixels) -> Values:
    """The commonest ground, favouring what is bright and what is written on."""
    means, ground = means[::2, ::2].copy(), ground[::2, ::2].copy()
    level = luma(ground)
    written = luma(means) < level * np.float32(0.8)
    counts = np.bincount(level.ravel(), minlength=256) + 5 * np.bincount(level[written], minlength=256)
    peak = int((np.convolve(counts * np.arange(1, 257) ** 3.0, np.bartlett(25), "same")).argmax())
    distances = np.abs(level.astype(np.int16) - peak)
    near = distances <= max(12, distances.min())
    return np.atleast_1d(np.median(ground[near][::3], axis=0)).astype(np.float64)


def _paper_cells(means: Pixels, ground: Pixels, colour: Values) -> Mask:
    """What can be reached from plain paper without crossing an edge."""
    bright = max(float(colour.max()), 1.0)
    level = luma(ground)
    steps = strongest_channel(as_pixels(cv2.morphologyEx(ground, cv2.MORPH_GRADIENT, square(3))))
    gentle = (steps <= STEEP * bright) & (level >= DARKEST_SHADOW * colour.mean())
    gentle &= tint_against(ground, colour) <= MOST_STAIN_TINT * bright
    count, labels, stats, _ = cv2.connectedComponentsWithStats(gentle.view(np.uint8), connectivity=4)
    sizes = stats[:, cv2.CC_STAT_AREA]
    plain = distance_from(ground, colour) <= SURE_PAPER * bright
    is_paper = np.bincount(labels[plain], minlength=count) > 0.15 * sizes
    # Where a large pale plate has passed for the paper, the real paper is the lighter margin with its caption.
    margin = (stats[:, 2:4] > 0.8 * np.array(size_of(ground))).all(axis=1) & ~is_paper
    if margin[1:].any():
        written = (level > colour.mean()) & (luma(means) < level * np.float32(0.9)) & (steps <= STEEP * bright / 2)
        is_paper |= margin & (np.bincount(labels[written], minlength=count) >= CAPTION_CELLS)
    is_paper[0] = False
    return np.asarray(is_paper[labels])


def _depth_in_outline(is_paper: Mask) -> NDArray[np.float32]:
    """The distance in cells from the convex outline of the larger stretches of paper."""
    contours, _ = cv2.findContours(is_paper.view(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    sizes = [cv2.contourArea(contour) for contour in contours]
    parts = [contour for contour, size in zip(contours, sizes, strict=True) if size >= LEAST_PART * max(sizes)]
    inside = np.zeros(is_paper.shape, np.uint8) if parts else np.ones(is_paper.shape, np.uint8)
    if parts:
        cv2.fillConvexPoly(inside, cv2.convexHull(np.concatenate(parts)), 1)
    return np.asarray(cv2.distanceTransform(np.pad(inside, 1), cv2.DIST_C, 3)[1:-1, 1:-1], np.float32)
