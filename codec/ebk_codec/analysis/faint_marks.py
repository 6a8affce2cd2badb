"""Tells pale print and pencil, whose edges are crisp, from show-through and stains, whose edges are soft."""

import cv2
import numpy as np

from ebk_codec.geometry import Pixels, size_of
from ebk_codec.imaging.arrays import Mask, shrunk
from ebk_codec.imaging.components import Components
from ebk_codec.imaging.morphology import dilated, enlarged, morphed, opened

SAMPLES_PER_TYPE_HEIGHT = 18
# Depths run from 0 for paper to 255 for black. Print is at least this deep, and this many times the paper's grain.
PALEST = 22
ABOVE_GRAIN = 5
# Pale print has less than this fraction of the ink's depth. Sure ink starts below it, so no letter falls between the
# two.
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
# How far a thin stroke rises over its sides, and over the grain.
FAINTEST_RIDGE = 16
RIDGE_ABOVE_GRAIN = 4
# In type heights, how far along the lines of text a stroke runs, and each of the pieces that print cuts it into.
SHORTEST_STROKE = 2.5
SHORTEST_PIECE = 0.8
NOTE_WIDTH = 16
# In samples: a stroke's thickness, and the print that it may cross.
THICKEST = 4
CROSSING = 7
# The grain is this quantile of the depths, and of the ridges. Pencil lies in a band this many type heights high.
GRAIN_QUANTILES = (0.6, 0.7)
PENCIL_BAND = 1.6


def sample_step(type_height: float) -> int:
    return max(1, round(type_height / SAMPLES_PER_TYPE_HEIGHT))


def pale_print(depths: Pixels, deep: float, type_height: float) -> Mask:
    """The marks, of any width, that nowhere reach `deep`. `depths` has one value for each square of `sample_step`."""
    height = type_height / sample_step(type_height)
    peaks = morphed(depths, cv2.MORPH_DILATE, 9)
    palest = max(PALEST, ABOVE_GRAIN * int(np.quantile(depths[::7, ::7], GRAIN_QUANTILES[0])))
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


def pencil_strokes(depths: Pixels, among: Mask, deep: float, type_height: float) -> Mask:
    """Thin pale strokes that run on, even across print, as the letters that show through a leaf do not."""
    height = type_height / sample_step(type_height)
    printed = dilated(depths >= int(deep), 3)
    clear = among & ~printed
    if not (sampled := clear[::5, ::5]).any():
        return np.zeros_like(clear)
    ridges = morphed(depths, cv2.MORPH_TOPHAT, 5)
    faintest = max(FAINTEST_RIDGE, RIDGE_ABOVE_GRAIN * int(np.quantile(ridges[::5, ::5][sampled], GRAIN_QUANTILES[1])))
    lines = clear & (ridges >= faintest)
    pieces = Components(lines)
    is_piece = (pieces.width >= SHORTEST_PIECE * height) & (pieces.area <= THICKEST * (pieces.width + pieces.height))
    if not is_piece.any():
        return np.zeros_like(clear)
    sure = pieces.mask(is_piece)
    strokes = Components(sure | (printed & dilated(sure, CROSSING)))
    # A rule that shows through runs on too, but seldom along a line of letters.
    letters = printed & ~dilated(opened(printed, 3 * height, 1), 1, 5)
    along_letters = strokes.overlap(dilated(letters, 2 * height, PENCIL_BAND * height)) >= strokes.area / 2
    found = strokes.mask((strokes.width >= SHORTEST_STROKE * height) & along_letters)
    # Handwriting has short strokes among its long ones.
    return np.asarray(lines & dilated(found, NOTE_WIDTH * height, 2 * height))


def _counts_around(mask: Mask, side: int) -> Pixels:
    counts = shrunk(mask * np.uint8(CELL * CELL), CELL)
    return np.asarray(cv2.boxFilter(counts, cv2.CV_16U, (side, side), normalize=False))
