"""A scan in coarse cells, levelled, with what each cell holds."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import cv2
import numpy as np

from ebk_codec.analysis.letters import Marks
from ebk_codec.analysis.page_region import find_bars, find_sheet, ground_of
from ebk_codec.geometry import Affine, Pixels, Size, inverted, size_of
from ebk_codec.imaging.arrays import Mask, as_pixels, luma, shrunk
from ebk_codec.imaging.polygons import Polygon, corners, drawn, levelled_extent, moved, pixel_matrix, turned_back

# A pencil note is this much darker than its paper; stains and most show-through are blurred and paler.
FAINT_DEPTH = 0.12
# On grainy paper it must be this many times as deep as the grain.
ABOVE_GRAIN = 3
# A letter, for certain: its lesser side, in usual letters, and its darkest pixel against that of most letters.
SOLID_SIDE = 0.25
SOLID_DEPTH = 0.6
# Rough type heights, in usual letters and as fractions of the scan's mean side.
LETTERS_PER_HEIGHT = 1.7
HEIGHT_FRACTIONS = (1 / 90, 1 / 28)
CELLS_PER_HEIGHT = 6


@dataclass(frozen=True)
class PageMap:
    pixels: Pixels
    # The colours with type and thin lines filled in.
    ground: Pixels
    # Cells that are on the scan, and on the part of it that this map is about.
    seen: Mask
    # Paper and all that is printed on it.
    sheet: Mask
    # The part of the sheet whose ground is the paper's.
    bare: Mask
    # Thick dark strips near the scan's edge.
    bars: Mask
    # Each of these three includes the one before: letters, all strong marks, and faint ones too.
    letters: Mask
    ink: Mask
    marks: Mask
    # In cells.
    type_height: float
    to_scan: Affine

    @property
    def grey(self) -> Pixels:
        return luma(self.pixels)

    @property
    def size(self) -> Size:
        return size_of(self.pixels)

    @property
    def cell(self) -> float:
        """In pixels of the scan."""
        return math.hypot(self.to_scan[0], self.to_scan[1])

    def within(self, polygon: Polygon) -> "PageMap":
        """Only the part inside a polygon on the scan."""
        part = drawn([moved(polygon, inverted(self.to_scan))], self.size)
        return self._with(self.pixels, self.ground, lambda mask: mask & part, self.to_scan)

    def levelled(self, angle: float, polygon: Polygon | None = None) -> "PageMap":
        """This unturned map, or its part inside a polygon on the scan, with a skew of `angle` degrees undone."""
        if polygon is None and abs(angle) < 0.1:
            return self
        source = self.within(polygon) if polygon else self
        left, top, right, bottom = levelled_extent(polygon or corners((0, 0, *self.size), self.to_scan), angle)
        size = max(1, math.ceil((right - left) / self.cell)), max(1, math.ceil((bottom - top) / self.cell))
        to_scan = turned_back(angle, (left, top), self.cell)
        matrix = pixel_matrix(turned_back(angle, (left / self.cell, top / self.cell)))
        smooth, hard = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP, cv2.INTER_NEAREST | cv2.WARP_INVERSE_MAP
        pixels, ground = (
            as_pixels(cv2.warpAffine(image, matrix, size, flags=smooth, borderMode=cv2.BORDER_REPLICATE))
            for image in (self.pixels, self.ground)
        )

        def turned(mask: Mask) -> Mask:
            return as_pixels(cv2.warpAffine(mask.view(np.uint8), matrix, size, flags=hard)).view(bool)

        return source._with(pixels, ground, turned, to_scan)

    def transposed(self) -> "PageMap":
        """Rows for columns, so that what finds the left and right edges finds the top and bottom ones."""
        pixels, ground = (as_pixels(cv2.transpose(image)) for image in (self.pixels, self.ground))
        a, b, c, d, e, f = self.to_scan
        return self._with(pixels, ground, transposed, (b, a, c, e, d, f))

    def _with(self, pixels: Pixels, ground: Pixels, change: Callable[[Mask], Mask], to_scan: Affine) -> "PageMap":
        masks = self.seen, self.sheet, self.bare, self.bars, self.letters, self.ink, self.marks
        seen, sheet, bare, bars, letters, ink, marks = map(change, masks)
        return PageMap(pixels, ground, seen, sheet, bare, bars, letters, ink, marks, self.type_height, to_scan)


def transposed(mask: Mask) -> Mask:
    return as_pixels(cv2.transpose(mask.view(np.uint8))).view(bool)


def map_scan(pixels: Pixels, marks: Marks, scale: float) -> PageMap:
    """`pixels` are those that `marks` were found in, each `scale` pixels of the scan wide."""
    side = math.sqrt(marks.ink.size)
    height = min(max(LETTERS_PER_HEIGHT * marks.letter_size, HEIGHT_FRACTIONS[0] * side), HEIGHT_FRACTIONS[1] * side)
    cell = max(1 if side < 400 else 2, round(height / CELLS_PER_HEIGHT))
    height = max(4.0, height / cell)
    cells = shrunk(pixels, cell)
    depth = as_pixels(cv2.blur(marks.depth, (2, 2)))
    faint = depth > max(255 * FAINT_DEPTH, ABOVE_GRAIN * float(np.median(depth[::7, ::7])))
    letters, ink, any_marks = (
        shrunk(mask * np.uint8(255), cell) > 0
        for mask in (marks.mask(_solid_letters(marks)), marks.ink, marks.ink | faint)
    )
    ground = ground_of(pixels, height * cell, cell)
    bars = find_bars(marks, cells, height, cell)
    sheet, bare = find_sheet(ground, letters, bars, height)
    to_scan = turned_back(0, scale=scale * cell)
    return PageMap(cells, ground, np.ones_like(sheet), sheet, bare, bars, letters, ink, any_marks, height, to_scan)


def _solid_letters(marks: Marks) -> Mask:
    """Leaves out the pale slivers that the edges of the leaves break into."""
    letters = marks.letters & (marks.stats[:, 2:4].min(axis=1) >= max(2, SOLID_SIDE * marks.letter_size))
    if not letters.any():
        return np.asarray(letters)
    on_ink = marks.ink.view(bool)
    darkest = np.zeros(len(letters) + 1, np.uint8)
    np.maximum.at(darkest, marks.labels[on_ink], marks.depth[on_ink])
    return np.asarray(letters & (darkest[1:] >= SOLID_DEPTH * np.median(darkest[1:][letters])))
