"""Binarisation: tells ink from paper that is stained, uneven or browned."""

from dataclasses import dataclass, field

import cv2
import numpy as np

from ebk_cext.cells import cell_maxima
from ebk_codec.analysis.background import Background
from ebk_codec.analysis.cells import CELLS_PER_TYPE_HEIGHT, Cells
from ebk_codec.analysis.faint_marks import DEEP, PALE_PRINT, pale_print, sample_step
from ebk_codec.analysis.strokes import follow_strokes, ink_mask
from ebk_codec.geometry import Pixels, size_of
from ebk_codec.imaging.arrays import Mask, as_pixels, gaussian, in_bands, luma, shortfall, shrunk, spread
from ebk_codec.imaging.morphology import dilated, resized, square

# Darkness is relative to the paper, but to no less than this fraction of the usual paper: else a surround speckles.
DIMMEST_PAPER = 0.45
# No page's print is assumed paler than this, or the show-through on a blank page would pass for print.
PALEST_PRINT = 90
# Strokes are compared with the darkest within this many cells.
NEIGHBOURHOOD = 5
# Print far darker or paler than the page's is full ink at this fraction of its darkest pixel, which the grain has
# helped.
OTHER_PRINT = 0.8
# The unsharp mask that helps to find the edges of type: its radius in type heights and in pixels, and its strength.
SHARPEN_RADIUS = 1 / 40
LEAST_RADIUS = 0.6
SHARPEN_AMOUNT = 0.5


@dataclass(frozen=True)
class Foreground:
    """Ink told from paper over the whole image, before pictures are known: inside a photograph it means little."""

    # How far each pixel lies below the background: 0 is bare paper, whatever its stains and shadows, and 255 black.
    depth: Pixels = field(repr=False)
    # The depth inside a typical stroke.
    print_depth: int
    # The depth as a fraction of the strokes nearby: 255 is full ink.
    darkness: Pixels = field(repr=False)
    # The same, sharpened so that hairlines count: EDGE is the edge of a stroke.
    coverage: Pixels = field(repr=False)
    # 1 on ink and its fringe, else 0.
    mask: Pixels = field(repr=False)


def exact_foreground(pixels: Pixels) -> Foreground:
    """Of a bilevel scan, all of whose black is ink."""
    depth = ~luma(pixels)
    return Foreground(depth, 255, depth, depth, ink_mask(depth))


def binarise(
    pixels: Pixels, cells: Cells, background: Background, type_height: float, *, sharpens: bool = False
) -> Foreground:
    cell, paper, size = cells.side, background.measured, size_of(pixels)
    radius, dimmest = max(LEAST_RADIUS, SHARPEN_RADIUS * type_height), round(DIMMEST_PAPER * background.brightness)

    def depth_of(pixels: Pixels, level: Pixels) -> Pixels:
        grey = luma(pixels)
        if sharpens:
            grey = as_pixels(cv2.addWeighted(grey, 1 + SHARPEN_AMOUNT, gaussian(grey, radius), -SHARPEN_AMOUNT, 0))
        return shortfall(grey, level, max(1, dimmest))

    depth = in_bands(depth_of, round(2 * radius) + 1, pixels, spread(luma(background.level), cell, size))
    peaks = cell_maxima(depth, cell)
    usual = _depth_of_print(peaks[paper])
    nearby = as_pixels(cv2.dilate(peaks, square(NEIGHBOURHOOD)))
    pale = _pale_cells(depth, usual, paper, type_height)
    full_ink = _depth_of_strokes(nearby, pale, usual, paper)
    darkness = as_pixels(cv2.divide(depth, spread(full_ink, cell, size), scale=255))
    return Foreground(depth, usual, darkness, *follow_strokes(darkness, type_height))


def _depth_of_print(peaks: Pixels) -> int:
    """The darkness inside a typical stroke, from the darkest pixel of each cell."""
    if not peaks.size:
        return 255
    threshold, _ = cv2.threshold(peaks.reshape(1, -1), 0, 255, cv2.THRESH_OTSU)
    inked = peaks[peaks > max(threshold, PALEST_PRINT / 2)]
    return max(PALEST_PRINT, int(np.percentile(inked, 60))) if inked.size else PALEST_PRINT


def _depth_of_strokes(nearby: Pixels, pale: Mask, usual: int, paper: Mask) -> Pixels:
    """What counts as full ink in each cell: less than the page's print where a pale mark stands alone."""
    is_pale = dilated(pale, NEIGHBOURHOOD)
    is_like_print = (nearby >= PALE_PRINT * usual) | ~is_pale
    own = np.maximum(np.minimum(nearby, usual) * is_like_print, nearby * np.float32(OTHER_PRINT))
    # Beside a mark but not on it, the paper's own scale holds, so that grain there is not magnified.
    strokes = np.where(((nearby >= DEEP * usual) | is_pale) & paper, own, usual).astype(np.uint8)
    return as_pixels(cv2.blur(strokes, (3, 3)))


def _pale_cells(depth: Pixels, usual: int, paper: Mask, type_height: float) -> Mask:
    marks = pale_print(shrunk(depth, sample_step(type_height)), PALE_PRINT * usual, type_height)
    # The leaf's own edge is crisp too.
    inland = ~dilated(~paper, 2 * CELLS_PER_TYPE_HEIGHT)
    return resized(dilated(marks, 3), size_of(paper)) & inland
