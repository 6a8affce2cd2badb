"""Words and rules that are lighter than tinted paper, as the gaps in dark type never are. Maps are in cells."""

import cv2
import numpy as np

from ebk_cext.ridges import ridge_heights
from ebk_codec.geometry import Pixels
from ebk_codec.imaging.arrays import Mask, as_pixels
from ebk_codec.imaging.boxes import quantile
from ebk_codec.imaging.components import Components
from ebk_codec.imaging.morphology import closed, morphed
from ebk_codec.proofreader.areas import Ground

# The paper is the median of a square of so many cells.
PAPER_SQUARE = 15
REACH = 2
# A mark's cells are lighter by this fraction, and by so many times the usual ridge of the grain.
PALER = 0.025
OVER_GRAIN = 3
GRAIN_QUANTILE = 0.8
LEAST_CELLS = 24


def lost_paler_marks(scan: Ground, page: Ground, among: Mask) -> Mask:
    """They show best in the channel in which the paper is darkest."""
    if np.count_nonzero(among) < LEAST_CELLS:
        return np.zeros_like(among)
    channel = int(np.argmin(cv2.mean(scan.colours, among.view(np.uint8))[: scan.colours[0, 0].size]))
    cells, ground, drawn = (_channel(each, channel) for each in (scan.cells, scan.colours, page.cells))
    paper = as_pixels(cv2.medianBlur(ground, PAPER_SQUARE))
    rises = ridge_heights(~cells, REACH)
    least = np.maximum(paper * np.float32(PALER), max(3, OVER_GRAIN * quantile(rises[among][::5], GRAIN_QUANTILE)))
    shown = morphed(ridge_heights(~drawn, REACH), cv2.MORPH_DILATE, 3)
    lost = among & (np.minimum(rises, cv2.subtract(cells, paper)) >= least) & (shown < rises / 2)
    marks = Components(closed(lost, 3))
    return np.asarray(lost & marks.mask(marks.overlap(lost) >= LEAST_CELLS))


def _channel(pixels: Pixels, channel: int) -> Pixels:
    return as_pixels(cv2.extractChannel(pixels, channel))
