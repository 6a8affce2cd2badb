"""Marks that differ from their paper in hue, such as a red seal, which may be no darker than it. Maps are in cells."""

import cv2
import numpy as np

from ebk_codec.geometry import Pixels, size_of
from ebk_codec.imaging.arrays import Mask, as_pixels, shrunk, spread
from ebk_codec.imaging.components import Components
from ebk_codec.imaging.morphology import closed
from ebk_codec.proofreader.areas import TONES

# The paper's hue is the median of so many squares of so many cells.
PAPER_SQUARES, SQUARE = 15, 4
# In tones, the least hue of a mark; and of one that is dark too, since brown ink may be drawn black.
LEAST_HUE = 11
LEAST_INK_HUE = 28
# Age and foxing turn paper yellow, so that counts for this much.
YELLOW = 0.4
KEPT = 0.4
# A coloured mark has so many cells, within so many of each other.
LEAST_CELLS = 40
GAP = 7

_OPPONENTS = np.array([[1, -1, 0, 128], [0, 1, -1, 128]], np.float32)


def colourfulness(cells: Pixels) -> Pixels:
    """How far each cell lies, between red and green or yellow and blue, from any mix of its paper and black."""
    if cells.ndim == 2:
        return np.zeros_like(cells)
    strengths = []
    for hue, weight in zip(cv2.split(cv2.transform(cv2.LUT(cells, TONES), _OPPONENTS)), (1, YELLOW), strict=True):
        coarse = as_pixels(cv2.medianBlur(shrunk(as_pixels(hue), SQUARE), PAPER_SQUARES))
        paper = spread(coarse, SQUARE, size_of(cells))
        warmer = cv2.convertScaleAbs(cv2.subtract(hue, np.maximum(paper, 128)), alpha=weight)
        strengths += [warmer, cv2.subtract(np.minimum(paper, 128), hue)]
    return as_pixels(np.max(strengths, axis=0))


def coloured_marks(hues: Pixels, printed: Mask) -> Mask:
    """`printed` are the cells at dark marks."""
    return _in_clusters(hues >= np.where(printed, LEAST_INK_HUE, LEAST_HUE))


def lost_hues(marks: Mask, hues: Pixels, page: Pixels) -> Mask:
    """Of the scan's coloured `marks`, with their `hues`, those that the `page`'s cells show too grey."""
    if not marks.any():
        return marks
    return _in_clusters(marks & (colourfulness(page) < cv2.convertScaleAbs(hues, alpha=KEPT)))


def _in_clusters(cells: Mask) -> Mask:
    clusters = Components(closed(cells, GAP))
    return cells & clusters.mask(clusters.overlap(cells) >= LEAST_CELLS)
