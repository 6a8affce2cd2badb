"""The proofreader's own scale, from the width of the scan's strokes, and the scan laid on the page at that scale."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import cv2
import numpy as np

from ebk_codec.geometry import IDENTITY, Box, Pixels, Size, box_size, shifted, size_of, slices
from ebk_codec.imaging.arrays import Mask, as_pixels, gaussian, luma, shortfall, shrunk
from ebk_codec.imaging.morphology import enlarged, morphed, runs
from ebk_codec.imaging.polygons import Polygon, corners, drawn, drawn_in_layers, moved

MEASURED_ROWS = 200
# As fractions of the page's mean side: the widest stroke that is measured, and the range that is believed.
WIDEST_STROKE = 1 / 70
STROKE_WIDTHS = (1 / 850, 1 / 280)
# In pixels, the least width that is believed; and the width that a small page may always have.
THINNEST, SMALL_PAGE_STROKE = 1.5, 7
DIMMEST = 64
# In pixels. A narrower run counts for less.
DUST = 4
# Paper has this fraction of the brightness of the brightest ground.
PAPER = 0.75
# Strokes count if they have this fraction of the depth of the deepest.
DEEP = 0.6
# A stroke is at least this many samples wide, and a cell about this many strokes.
SAMPLES_PER_STROKE = 1.8
STROKES_PER_CELL = 1.5
# In strokes, the blur that calms the grain.
CALM = 0.2
LEAST_BLUR = 0.4
# The weight of a pixel's darkest channel beside its luma, so that a mark of another hue is a dark one.
HUE_WEIGHT = 0.35


@dataclass(frozen=True)
class Grid:
    """Samples, and cells of samples, over a window of the page that may reach beyond its edges."""

    window: Box
    # In page pixels.
    stroke: float
    step: int
    cell: int

    @classmethod
    def over(cls, box: Box, stroke: float) -> "Grid":
        step = max(1, int(stroke / SAMPLES_PER_STROKE))
        cell = step * max(2, round(STROKES_PER_CELL * stroke / step))
        left, top = (edge // cell * cell for edge in box[:2])
        right, bottom = (-(-edge // cell) * cell for edge in box[2:])
        return cls((left, top, right, bottom), stroke, step, cell)

    @property
    def across(self) -> int:
        """The samples along a cell."""
        return self.cell // self.step

    def calmed(self, samples: Pixels) -> Pixels:
        return gaussian(samples, max(LEAST_BLUR, CALM * self.stroke / self.step))

    def in_window(self, box: Box) -> Box:
        return shifted(box, -self.window[0], -self.window[1])

    def on_page(self, box: Box, unit: int) -> Box:
        left, top, right, bottom = (edge * unit for edge in box)
        return shifted((left, top, right, bottom), *self.window[:2])

    def cells_in(self, polygons: Iterable[Polygon]) -> Mask:
        return drawn(map(self._placed, polygons), self._cells, 1 / self.cell)

    def cells_in_layers(self, layers: Iterable[tuple[bool, Polygon]]) -> Mask:
        return drawn_in_layers(((value, self._placed(each)) for value, each in layers), self._cells, 1 / self.cell)

    def cells_of(self, boxes: Iterable[Box]) -> Mask:
        return self.cells_in(corners(box, IDENTITY) for box in boxes)

    def over_window(self, page: Pixels, unit: int) -> Pixels:
        """An image of the page in squares of `unit` pixels, with its edges drawn out over the whole window."""
        small = shrunk(page, unit)
        (width, height), (left, top, right, bottom) = size_of(small), (edge // unit for edge in self.window)
        return as_pixels(cv2.copyMakeBorder(small, -top, bottom - height, -left, right - width, cv2.BORDER_REPLICATE))

    def at_pixels(self, mask: Mask, unit: int, page: Size) -> Mask:
        """A mask of samples or cells, at the page's pixels."""
        return enlarged(mask, unit, box_size(self.window))[slices(self.in_window((0, 0, *page)))]

    @property
    def _cells(self) -> Size:
        width, height = box_size(self.window)
        return width // self.cell, height // self.cell

    def _placed(self, polygon: Polygon) -> Polygon:
        return moved(polygon, (1, 0, -self.window[0], 0, 1, -self.window[1]))


def grey_of(pixels: Pixels) -> Pixels:
    if pixels.ndim == 2:
        return pixels
    red, green, blue = cv2.split(pixels)
    darkest = cv2.min(cv2.min(red, green), blue)
    return as_pixels(cv2.addWeighted(luma(pixels), 1 - HUE_WEIGHT, darkest, HUE_WEIGHT, 0))


def stroke_width(grey: Pixels, page: Size) -> float:
    """The usual width of the dark or light strokes that some rows cross, at half their height."""
    side = math.sqrt(math.prod(page))
    rows = np.ascontiguousarray(grey[:: max(1, len(grey) // MEASURED_ROWS)])
    if np.median(rows) < np.quantile(rows, (0.02, 0.98)).mean() and np.median(rows) < DIMMEST:
        rows = ~rows
    widest = max(3 * SMALL_PAGE_STROKE, WIDEST_STROKE * side)
    ground = morphed(rows, cv2.MORPH_CLOSE, widest, 1)
    depth = shortfall(rows, ground, DIMMEST)
    # The strokes on paper count, and not the twigs of a photograph.
    depth[ground < PAPER * np.quantile(ground[:, ::4], 0.9)] = 0
    deep, _ = cv2.threshold(depth, 0, 1, cv2.THRESH_OTSU)
    deep = max(deep, DEEP * float(np.quantile(depth[depth >= deep], 0.95)))
    peaks = morphed(depth, cv2.MORPH_DILATE, max(5, widest / 3), 1)
    starts, ends = runs(((depth > peaks >> 1) & (peaks > deep)).ravel())
    # Each counts by its width, so that dither and dust have little say.
    widths = np.sort(np.repeat(ends - starts, np.minimum(ends - starts, DUST)))
    usual = float(widths[len(widths) // 4 : len(widths) * 3 // 5 + 1].mean()) if len(widths) else math.inf
    return min(max(usual, THINNEST, STROKE_WIDTHS[0] * side), max(SMALL_PAGE_STROKE, STROKE_WIDTHS[1] * side))
