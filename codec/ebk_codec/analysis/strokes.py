"""Finds the edges of strokes with a threshold that follows faint hairlines and leaves narrow gaps open."""

import cv2
import numpy as np

from ebk_cext.thinning import keep_bridges
from ebk_codec.analysis.faint_marks import are_deep
from ebk_codec.geometry import Pixels
from ebk_codec.imaging.arrays import as_pixels, gaussian, in_bands
from ebk_codec.imaging.components import Components
from ebk_codec.imaging.morphology import square

EDGE = 128
# Only a pixel within this much of the edge, a quarter of the way from paper to ink, may end up on the other side.
BAND = 64
# In type heights: the blur that takes the grain out of edges, and the width under which a stroke or gap is thin.
GRAIN = 1 / 70
THIN = 1 / 11
# How much a thin stroke's height over its sides is added to it, and a thin gap's depth taken from it.
HAIRLINE_GAIN = 1.5
GAP_GAIN = 0.4
# Between these type heights in pixels the gain sets in. Smaller type is all hairlines, and needs no help.
GAINING_HEIGHTS = (14, 30)
# Between these, strokes lose the weight that the gain adds. Smaller type would lose its serifs with it.
LEAN_HEIGHTS = (30, 46)
# In pixels. A lesser blur changes nothing.
LEAST_SIGMA = 0.4


def follow_strokes(darkness: Pixels, type_height: float) -> tuple[Pixels, Pixels]:
    """The coverage, in which ink is what reaches EDGE; and a bolder mask of the same marks, for the layout analysis.

    `darkness` runs from 0 for paper to 255 for full ink.
    """
    sigma, thin = GRAIN * type_height, max(3, int(THIN * type_height) | 1)
    gain = HAIRLINE_GAIN * float(np.interp(type_height, GAINING_HEIGHTS, (0, 1)))
    leanness = float(np.interp(type_height, LEAN_HEIGHTS, (0, 1)))

    def sharpened(darkness: Pixels) -> Pixels:
        smooth = gaussian(darkness, sigma) if sigma > LEAST_SIGMA else darkness
        hairlines = cv2.morphologyEx(smooth, cv2.MORPH_TOPHAT, square(thin))
        darkest = cv2.dilate(smooth, square(3))
        gaps = cv2.subtract(cv2.erode(darkest, square(3)), smooth)
        opened = cv2.addWeighted(smooth, 1, gaps, -GAP_GAIN, 0)
        bold = as_pixels(cv2.addWeighted(opened, 1, hairlines, gain, 0))
        _keep_clear_pixels(bold, darkness)
        # The gain also pushes the edges of strokes out, to the noisy end of the band. Only their crests keep it.
        crests = cv2.addWeighted(hairlines, 1, cv2.subtract(darkest, smooth), -leanness, 0)
        lean = cv2.max(cv2.min(cv2.addWeighted(opened, 1, crests, gain, 0), bold), _clear_ink(darkness))
        return as_pixels(cv2.merge([bold, lean]))

    bold, lean = map(as_pixels, cv2.split(in_bands(sharpened, thin + round(2 * sigma) + 2, darkness)))
    _drop_grain(bold, darkness)
    cv2.min(lean, bold, lean)
    keep_bridges(bold, lean)
    return lean, ink_mask(bold)


def ink_mask(coverage: Pixels) -> Pixels:
    """1 where the coverage reaches EDGE, else 0."""
    return as_pixels(coverage >> 7)


def _clear_ink(darkness: Pixels) -> Pixels:
    return as_pixels(cv2.threshold(darkness, EDGE + BAND - 1, EDGE, cv2.THRESH_BINARY)[1])


def _keep_clear_pixels(coverage: Pixels, darkness: Pixels) -> None:
    """Rule 1 of the ink guarantee."""
    cv2.max(coverage, _clear_ink(darkness), coverage)
    ceiling = cv2.threshold(darkness, EDGE - BAND - 1, 255, cv2.THRESH_BINARY)[1]
    cv2.min(coverage, cv2.max(ceiling, darkness, ceiling), coverage)


def _drop_grain(coverage: Pixels, darkness: Pixels) -> None:
    marks = Components(ink_mask(coverage))
    if (is_grain := ~are_deep(marks, darkness)).any():
        grain = np.flatnonzero(marks.mask(is_grain))
        coverage.ravel()[grain] = np.minimum(darkness.ravel()[grain], EDGE - 1)
