"""Finds the dot screen of a printed photograph, and takes it out."""

import cv2
import numpy as np
from numpy.typing import NDArray

from ebk_codec.geometry import Pixels, size_of, slices
from ebk_codec.imaging.arrays import Mask, as_floats, as_pixels, luma
from ebk_codec.imaging.boxes import as_box, quantile
from ebk_codec.imaging.components import Components
from ebk_codec.imaging.morphology import enlarged, morphed, opened
from ebk_codec.restore.light import CELLS_PER_TYPE_HEIGHT, LIKE_PAPER, Ground, Light, brightness_of

TILE_SIDES = (128, 64)
TILES_ACROSS = 4
# In pixels. A coarser pattern is taken to be the picture's subject.
LONGEST_PERIOD = 13.0
# In pixels, the least distance between the stems of letters that can be read.
FINEST_TYPE = 3.5
# In lines to the inch. Newspapers had screens of 55 and more; what is coarser is a map's hatching or a weave.
COARSEST_SCREEN = 45
# A screen's peak has this many times the power that is usual at its frequency, and this amplitude in grey levels.
PROMINENCE = 25.0
LEAST_AMPLITUDE = 2.0
# Its twin at a right angle, which hatching lacks, has at least this prominence; chance gives one tile about half of it.
# It needs the second if the pattern is upright, as the stems and lines of small type are.
TWIN_PROMINENCE = (14.0, 100.0)
# The width of the filter in periods: it leaves a fiftieth of the screen.
FILTER_WIDTH = 0.48
# In levels, the step within one period from which an edge is left as sharp as it is.
PRINTED_EDGE = 40


def descreened_areas(page: Pixels, ground: Ground, light: Light, leaf: Mask, dpi: float) -> Pixels:
    """Changes the restored `page`, in each area that has no bare paper in it and shows a screen."""
    # A small cell may lie between two dots.
    side = round(LONGEST_PERIOD / 2 / ground.cell) | 1
    toned = leaf & (cv2.blur(brightness_of(np.log(light.level + 4) - ground.means), (side, side)) > LIKE_PAPER)
    areas = Components(opened(toned, 1.5 * CELLS_PER_TYPE_HEIGHT))
    for index in np.flatnonzero(areas.longer * ground.cell >= TILE_SIDES[0]):
        area = page[slices(as_box(areas.boxes[index] * ground.cell))]
        period = screen_period(area)
        if period is None or period > dpi / COARSEST_SCREEN:
            continue
        smooth = smoothed(area, period)
        # Type and lines on the screen keep their edges.
        weights = as_floats(np.clip(2 - morphed(luma(smooth), cv2.MORPH_GRADIENT, max(3, period)) / PRINTED_EDGE, 0, 1))
        weights *= enlarged(areas.shape_of(index), ground.cell, size_of(area))
        area[:] = cv2.blendLinear(smooth, area, weights, 1 - weights)
    return page


def smoothed(pixels: Pixels, period: float) -> Pixels:
    """Twice a Gaussian less its square: as deaf to the screen, and it keeps more of the picture's detail."""
    once = cv2.GaussianBlur(pixels, (0, 0), FILTER_WIDTH * period)
    return as_pixels(cv2.addWeighted(once, 2, cv2.GaussianBlur(once, (0, 0), FILTER_WIDTH * period), -1, 0))


def screen_period(pixels: Pixels) -> float | None:
    """The distance between the rows of dots, in pixels."""
    side = next((side for side in TILE_SIDES if side <= min(size_of(pixels))), None)
    # In a lone small tile the strokes of a letter pass for a screen.
    if side is None or max(size_of(pixels)) < 2 * TILE_SIDES[-1]:
        return None
    power = _usual_spectrum(pixels, side)
    steps = np.fft.fftfreq(side, 1 / side)
    radii = np.hypot(steps[:, None], steps)
    row, column = np.unravel_index(np.where(radii >= side / LONGEST_PERIOD, power * radii, 0).argmax(), power.shape)
    radius = float(radii[row, column])
    if not radius:
        return None
    is_like_type = min(abs(steps[row]), abs(steps[column])) <= 1 and side / radius > FINEST_TYPE
    usual = quantile(power[np.abs(radii - radius) <= 2])
    around = np.arange(-2, 3)
    twin = power[np.ix_((column + around) % side, (around - row) % side)].max()
    amplitude = 8 * np.sqrt(power[row, column]) / side**2
    if (
        power[row, column] < PROMINENCE * usual
        or twin < TWIN_PROMINENCE[bool(is_like_type)] * usual
        or amplitude < LEAST_AMPLITUDE
    ):
        return None
    return side / radius


def _usual_spectrum(pixels: Pixels, side: int) -> NDArray[np.float32]:
    """The median power over tiles, so that a regular thing in one part of the picture does not count."""
    lefts, tops = (
        np.linspace(0, length - side, min(TILES_ACROSS, length // side) + 2)[1:-1].astype(int)
        for length in size_of(pixels)
    )
    tiles = np.array([luma(pixels[y : y + side, x : x + side]) for y in tops for x in lefts], np.float32)
    tiles -= tiles.mean(axis=(1, 2), keepdims=True)
    window = np.hanning(side).astype(np.float32)
    spectra = np.fft.fft2(tiles * window * window[:, None])
    return np.asarray(np.median(spectra.real**2 + spectra.imag**2, axis=0), np.float32)
