"""Reduces ink to two or four shades, and says which pixels are doubtful: rule 1 of the ink guarantee."""

from collections.abc import Sequence
from functools import partial

import cv2
import numpy as np
from numpy.typing import NDArray

from ebk_cext.colours import reduce_colours
from ebk_codec.analysis.strokes import BAND, EDGE, ink_mask
from ebk_codec.geometry import Pixels
from ebk_codec.imaging.arrays import as_pixels, in_bands
from ebk_codec.imaging.morphology import morphed, square
from ebk_codec.streams.plane import InkPlane

EVEN_SHADES = (0, 85, 170, 255)
# For soft type: the shades, and how far from each cut between them a pixel is doubtful.
SOFT_SHADES = (0, 62, 145, 255)
SOFT_REACH = (12.0, 25.0, 45.0)
# How far from a mark they reach, in widths of the blur.
SOFT_FRINGE = 3
# In type heights, the longest hairline between two strokes.
LONGEST_BAR = 1 / 3
# In levels, how far its crest rises over its sides at least; and the multiple of that which is added to it.
LOWEST_CREST, CREST_GAIN = 10, 1.5
# The blur that tells the ragged edge pixels of a bilevel scan from its firm ones.
RAGGED_SIGMA = 0.8
# Teeth are fewer than this many pixels apart.
TOOTH_GAP = 7


def ragged_plane(coverage: Pixels, price: float) -> InkPlane:
    """A bilevel scan has no greys, so they are taken from its slightly blurred picture."""
    black = ink_mask(coverage)
    soft = as_pixels(cv2.GaussianBlur(coverage, (5, 5), RAGGED_SIGMA))
    distance = np.arange(256) - (EDGE - 0.5)
    within = np.abs(distance) < BAND
    # A pixel that its neighbours outvote changes for almost nothing.
    as_paper, as_ink = (_prices(np.maximum(side * distance, 0) / BAND, price) * within for side in (-1, 1))
    flip_costs = np.where(black.view(bool), _looked_up(soft, -as_ink), _looked_up(soft, as_paper))
    return InkPlane(black, 2, flip_costs.astype(np.int8, copy=False) * (_teeth(black) == 0))


def _teeth(black: Pixels) -> Pixels:
    """1 on bumps that stand in a row upon a stroke, and between them. In Arabic they tell letters apart."""
    valleys = as_pixels(cv2.morphologyEx(black, cv2.MORPH_BLACKHAT, np.ones((1, TOOTH_GAP), np.uint8)))
    valleys[:-1] &= black[1:]
    return as_pixels(cv2.dilate(valleys, np.ones((1, TOOTH_GAP), np.uint8)))


def two_shades(darkness: Pixels, coverage: Pixels, price: float) -> InkPlane:
    distance = np.arange(256) - (EDGE - 0.5)
    table = -np.sign(distance) * _prices(distance / BAND, price)
    flip_costs = in_bands(lambda dark, covered: _looked_up(covered, table) & _in_band(dark), 0, darkness, coverage)
    return InkPlane(ink_mask(coverage), 2, flip_costs)


def four_shades(
    darkness: Pixels, coverage: Pixels, price: float, type_height: float
) -> tuple[InkPlane, tuple[int, ...]]:
    """Also returns each shade's coverage. The shades come from moment-preserving colour reduction."""
    near = as_pixels(cv2.dilate(ink_mask(coverage), square(3)))
    values = coverage * near
    shades = _shade_values(values[::2][near[::2].view(bool)])
    longest = max(5, round(LONGEST_BAR * type_height))
    values = np.maximum(values, np.minimum(in_bands(partial(_bars, longest), longest, darkness, values), shades[1]))
    # The middle cut is the stroke's edge itself, so that strokes are the same in two shades and in four.
    cuts = (shades[0] + shades[1]) / 2, EDGE - 0.5, (shades[2] + shades[3]) / 2
    return _cut_plane(values, darkness, cuts, np.full(3, EVEN_SHADES[1] / 2), price), shades


def _bars(longest: int, darkness: Pixels, values: Pixels) -> Pixels:
    """With a gain, the hairlines that run from stroke to stroke. The bar of an e may be paler than a stem's fringe."""
    bars = np.zeros_like(darkness)
    for along in (np.array([1, 0]), np.array([0, 1])):
        across = 3 - 2 * along
        heights = morphed(darkness, cv2.MORPH_TOPHAT, *across)
        is_crest = (darkness == morphed(darkness, cv2.MORPH_DILATE, *across)) & (heights >= LOWEST_CREST)
        crests = cv2.addWeighted(darkness, 1, heights, CREST_GAIN, 0) * is_crest
        # Grain and a JPEG's ringing have crests too, but those lead nowhere.
        between = morphed(values, cv2.MORPH_CLOSE, *1 + longest * along) >= EDGE - BAND
        unbroken = morphed(
            np.maximum(morphed(crests, cv2.MORPH_DILATE, *across), values), cv2.MORPH_OPEN, *1 + 4 * along
        )
        cv2.max(bars, np.minimum(crests, unbroken) * between, bars)
    return bars


def soft_shades(darkness: Pixels, coverage: Pixels, price: float, blur: float) -> tuple[InkPlane, tuple[int, ...]]:
    """Out of focus, the bar of an e is no darker than the fringe of a stem, so the pale shades are paler."""
    marks = ink_mask(coverage) | (darkness >= SOFT_SHADES[1])
    near = as_pixels(cv2.dilate(marks, square(2 * round(SOFT_FRINGE * blur) + 1)))
    hairlines = cv2.morphologyEx(darkness, cv2.MORPH_TOPHAT, square(2 * round(blur) + 1))
    # What is clearly paper stays below the ink, and no gap is opened.
    pale = np.minimum(cv2.add(darkness, hairlines), np.maximum(np.minimum(darkness, EDGE - 1), SOFT_SHADES[1]))
    values = as_pixels(np.maximum(coverage, pale) * near)
    cuts = np.convolve(SOFT_SHADES, (0.5, 0.5), "valid").tolist()
    return _cut_plane(values, darkness, cuts, np.array(SOFT_REACH), price), SOFT_SHADES


def _cut_plane(
    values: Pixels, darkness: Pixels, cuts: Sequence[float], reaches: NDArray[np.float64], price: float
) -> InkPlane:
    """A value within its reach of a cut may go to the other side of it."""
    distances = np.arange(256)[:, None] - np.array(cuts)
    which = np.abs(distances).argmin(axis=1)
    nearest = distances[np.arange(256), which] / reaches[which]
    table = -np.sign(nearest) * _prices(nearest, price) * (np.abs(nearest) < 1)
    table[0] = 0
    at_edge = _looked_up(values, table * (which == 1)) & _in_band(darkness)
    flip_costs = _looked_up(values, table * (which != 1)) | at_edge
    return InkPlane(as_pixels(cv2.LUT(values, (distances > 0).sum(axis=1).astype(np.uint8))), 4, flip_costs)


def _shade_values(values: Pixels) -> tuple[int, ...]:
    palette = np.sort(reduce_colours(values.reshape(1, -1), 4)[0].ravel()).tolist() if values.size else []
    if len(palette) < 4 or not 16 < palette[1] < EDGE <= palette[2]:
        return EVEN_SHADES
    return 0, palette[1], palette[2], 255


def _prices(reach: NDArray[np.float64], price: float) -> NDArray[np.float64]:
    """In eighths of a bit. The squared error of a change grows in step with the pixel's distance from the edge."""
    eighths = np.maximum(1, np.rint(8 * price * np.abs(reach)))
    return np.where(eighths > np.iinfo(np.int8).max, 0, eighths)


def _looked_up(values: Pixels, table: NDArray[np.float64]) -> NDArray[np.int8]:
    return as_pixels(cv2.LUT(values, table.astype(np.int8).view(np.uint8))).view(np.int8)


def _in_band(darkness: Pixels) -> NDArray[np.int8]:
    """All bits set where the page's own grey, unsharpened, is doubtful."""
    return as_pixels(cv2.inRange(darkness, np.array(EDGE - BAND), np.array(EDGE + BAND - 1))).view(np.int8)
