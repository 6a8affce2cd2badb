"""Faded print beside a heading or a stamp that is not faded. Only its crisp edges tell it from show-through."""

import cv2
import numpy as np

from ebk_codec.geometry import Pixels
from ebk_codec.imaging.arrays import Mask, as_pixels, gaussian
from ebk_codec.imaging.boxes import quantile
from ebk_codec.imaging.morphology import dilated, morphed
from ebk_codec.proofreader.grid import Grid
from ebk_codec.proofreader.leaf import columns_of, rows_of
from ebk_codec.proofreader.marks import Crests

# It has this contrast, and lies in lines, outside a square of so many cells around any strong mark.
LEAST_CONTRAST = 0.07
CLEARANCE = 15
# There are so many crests of it, and more than of the strong print.
FEWEST = 300
# Its edges have this fraction of the steepness of the strong print's.
CRISP = 0.8
# In pixels, the blur that takes the grain out of an edge.
CALM = 0.8


def are_faded(crests: Crests, is_clear: Mask, strong: Crests, grey: Pixels, grid: Grid) -> Mask:
    """Which of the `crests` are such print. `grey` is the scan at the page's pixels."""
    apart = ~crests.at(dilated(strong.cells(grid.across), CLEARANCE), grid.across)
    chosen, least = is_clear & apart & (crests.heights >= LEAST_CONTRAST), max(FEWEST, len(strong))
    if len(strong) and np.count_nonzero(chosen) > least:
        cells = crests[chosen].cells(grid.across)
        chosen &= crests.at(dilated(rows_of(cells) | columns_of(cells), 5), grid.across)
        if np.count_nonzero(chosen) > least:
            faint, full = _steepness(grey, grid, crests[chosen], strong)
            return chosen & (faint >= CRISP * full)
    return np.zeros_like(chosen)


def _steepness(grey: Pixels, grid: Grid, *groups: Crests) -> list[float]:
    """For each group, the usual fraction of a mark's depth by which its edge rises within three pixels."""
    soft, reach = gaussian(grey, CALM), 2 * grid.stroke + 1
    steps = morphed(morphed(soft, cv2.MORPH_GRADIENT, 3), cv2.MORPH_DILATE, reach)
    fractions = as_pixels(cv2.divide(steps, morphed(soft, cv2.MORPH_GRADIENT, reach + 2), scale=255))
    return [quantile(fractions[each.points[0] * grid.step, each.points[1] * grid.step]) for each in groups]
