"""The one rule for faint marks: a mark is print if it is deep, or if its edges are crisp.

Show-through, stains and grain are neither. What the rule misjudges is left to the proofreader.
"""

import cv2
import numpy as np

from ebk_codec.geometry import Pixels, size_of
from ebk_codec.imaging.arrays import Mask, shrunk
from ebk_codec.imaging.components import Components
from ebk_codec.imaging.morphology import dilated, enlarged, morphed

# A mark is deep if some pixel of it has this fraction of the depth of the page's print.
DEEP = 0.5
SAMPLES_PER_TYPE_HEIGHT = 18
# Depths run from 0 for paper to 255 for black. Print is at least this deep, and this many times the paper's grain.
PALEST = 22
ABOVE_GRAIN = 5
# Pale print has less than this fraction of the ink's depth. Deep marks start below it, so that none falls between.
PALE_PRINT = 0.6
# An edge is crisp if it rises, across three samples, by this fraction of the mark's depth.
CRISP_RISE = 0.75
# Edges are judged together, over a square of this many type heights, since a scrap of show-through may look crisp.
WINDOW = 2.0
CRISP_FRACTION = 0.65
# In type heights: a speck has less edge than this, and a crumb is shorter than this.
SHORTEST_EDGE = 2.0
SHORTEST_MARK = 0.35
CELL = 3
# The grain is this quantile of the depths.
GRAIN_QUANTILE = 0.6


def are_deep(marks: Components, depths: Pixels, full: float = 255) -> Mask:
    """`full` is the depth of the page's print."""
    return marks.peak(depths) >= DEEP * full


def sample_step(type_height: float) -> int:
    return max(1, round(type_height / SAMPLES_PER_TYPE_HEIGHT))


def pale_print(depths: Pixels, deep: float, type_height: float) -> Mask:
    """The marks, of any width, that nowhere reach `deep`. `depths` has one value for each square of `sample_step`."""
    height = type_height / sample_step(type_height)
    peaks = morphed(depths, cv2.MORPH_DILATE, 9)
    palest = max(PALEST, ABOVE_GRAIN * int(np.quantile(depths[::7, ::7], GRAIN_QUANTILE)))
    inside = (depths > peaks >> 1) & (peaks >= palest) & (peaks < int(deep))
    edge = inside & dilated(~inside, 3)
    crisp = edge & (morphed(depths, cv2.MORPH_GRADIENT, 3) >= cv2.convertScaleAbs(peaks, alpha=CRISP_RISE))
    if np.count_nonzero(crisp) < SHORTEST_EDGE * height:
        return np.zeros_like(inside)
    # What shows through rough paper is mottled, and its crumbs are crisp.
    marks = Components(inside)
    crisp &= marks.mask(marks.longer >= SHORTEST_MARK * height)
    side = int(WINDOW * height / CELL) | 1
    edge_length, crisp_length = (_counts_around(mask, side) for mask in (edge, crisp))
    is_print = (crisp_length >= CRISP_FRACTION * edge_length) & (crisp_length >= SHORTEST_EDGE * height)
    return np.asarray(inside & enlarged(dilated(is_print, side), CELL, size_of(depths)))


def _counts_around(mask: Mask, side: int) -> Pixels:
    counts = shrunk(mask * np.uint8(CELL * CELL), CELL)
    return np.asarray(cv2.boxFilter(counts, cv2.CV_16U, (side, side), normalize=False))
