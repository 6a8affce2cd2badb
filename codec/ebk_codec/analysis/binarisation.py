"""Binarisation: tells ink from paper that is stained, uneven or browned."""

from dataclasses import dataclass, field

import cv2
import numpy as np

from ebk_codec.analysis.background import Background
from ebk_codec.analysis.cells import CELLS_PER_TYPE_HEIGHT, Cells
from ebk_codec.analysis.faint_marks import PALE_PRINT, PALEST, pale_print, sample_step
from ebk_codec.analysis.strokes import follow_strokes, ink_mask
from ebk_codec.geometry import Pixels, size_of
from ebk_codec.imaging.arrays import Mask, as_pixels, luma, shortfall, shrunk, spread
from ebk_codec.imaging.components import Components
from ebk_codec.imaging.morphology import dilated, resized, square

# Darkness is relative to the paper, but to no less than this fraction of the usual paper: else a surround speckles.
DIMMEST_PAPER = 0.45
# No page's print is assumed paler than this, or the show-through on a blank page would pass for print.
PALEST_PRINT = 90
# A mark with this fraction of the darkness of the page's print is ink, however blurred it is.
SURE_INK = 0.5
# A paler mark must stand out from the grain, and be crisp, as show-through and foxing are not.
GRAIN_MULTIPLE = 3.5
CRISPNESS = 0.27
# A mark is crisp where it is darker than the mean of a square of this many type heights.
CRISP_WIDTH = 1 / 7
# Strokes are compared with the darkest within this many cells.
NEIGHBOURHOOD = 5
# Print far darker or paler than the page's is full ink at this fraction of its darkest pixel, which the grain has
# helped.
OTHER_PRINT = 0.8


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


def binarise(pixels: Pixels, cells: Cells, background: Background, type_height: float) -> Foreground:
    grey, cell, paper = luma(pixels), cells.side, background.measured
    level = spread(luma(background.level), cell, size_of(grey))
    depth = shortfall(grey, level, max(1, round(DIMMEST_PAPER * background.brightness)))
    peaks = _cell_maxima(depth, cell)
    usual = _depth_of_print(peaks[paper])
    around = cv2.blur(depth, (max(3, int(CRISP_WIDTH * type_height) | 1),) * 2)
    ridges = _cell_maxima(as_pixels(cv2.subtract(depth, around)), cell)
    nearby = as_pixels(cv2.dilate(peaks, square(NEIGHBOURHOOD)))
    thin, broad = _thin_pale_marks(nearby, ridges, paper), _broad_pale_marks(depth, usual, paper, type_height)
    full_ink = spread(_depth_of_strokes(nearby, thin, broad, usual, paper), cell, size_of(grey))
    darkness = as_pixels(cv2.divide(depth, full_ink, scale=255))
    return Foreground(depth, usual, darkness, *follow_strokes(darkness, type_height))


def _cell_maxima(values: Pixels, cell: int) -> Pixels:
    rows = values[::cell].copy()
    for offset in range(1, cell):
        later = values[offset::cell]
        np.maximum(rows[: len(later)], later, out=rows[: len(later)])
    return np.ascontiguousarray(cv2.dilate(rows, np.ones((1, cell), np.uint8), anchor=(0, 0))[:, ::cell], np.uint8)


def _depth_of_print(peaks: Pixels) -> int:
    """The darkness inside a typical stroke, from the darkest pixel of each cell."""
    if not peaks.size:
        return 255
    threshold, _ = cv2.threshold(peaks.reshape(1, -1), 0, 255, cv2.THRESH_OTSU)
    inked = peaks[peaks > max(threshold, PALEST_PRINT / 2)]
    return max(PALEST_PRINT, int(np.percentile(inked, 60))) if inked.size else PALEST_PRINT


def _depth_of_strokes(nearby: Pixels, thin: Mask, broad: Mask, usual: int, paper: Mask) -> Pixels:
    """What counts as full ink in each cell: less than the page's print where a pale mark stands alone."""
    is_mark = (nearby >= SURE_INK * usual) | dilated(thin | broad, NEIGHBOURHOOD)
    # Beside a mark but not on it, the paper's own scale holds, so that grain there is not magnified.
    is_like_print = (nearby >= PALE_PRINT * usual) | ~dilated(broad, NEIGHBOURHOOD)
    own = np.maximum(np.minimum(nearby, usual) * is_like_print, nearby * np.float32(OTHER_PRINT))
    strokes = np.where(is_mark & paper, own, usual).astype(np.uint8)
    return as_pixels(cv2.blur(strokes, (3, 3)))


def _broad_pale_marks(depth: Pixels, usual: int, paper: Mask, type_height: float) -> Mask:
    """Cells at pale or tinted type, whose strokes may be too wide to be ridges."""
    marks = pale_print(shrunk(depth, sample_step(type_height)), PALE_PRINT * usual, type_height)
    # The leaf's own edge is crisp too.
    inland = ~dilated(~paper, 2 * CELLS_PER_TYPE_HEIGHT)
    return resized(dilated(marks, 3), size_of(paper)) & inland


def _thin_pale_marks(nearby: Pixels, ridges: Pixels, paper: Mask) -> Mask:
    """Cells at pencil notes, stamps and faded print."""
    if not paper.any():
        return paper
    grain = max(1.0, float(np.percentile(ridges[paper][::7], 25)))
    crisp = (ridges >= GRAIN_MULTIPLE * grain) & (ridges >= nearby * np.float32(CRISPNESS)) & (nearby >= PALEST)
    # A fibre or a speck fills a cell or two; a written stroke runs through many.
    parts = Components(crisp)
    return parts.mask(parts.area > NEIGHBOURHOOD)
