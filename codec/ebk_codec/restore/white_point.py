"""How far below the light the paper's grain reaches at each place, and so what becomes white."""

import cv2
import numpy as np

from ebk_codec.geometry import size_of
from ebk_codec.imaging.arrays import Floats, Mask, as_floats, as_pixels, shrunk, spread, strongest_channel
from ebk_codec.imaging.boxes import quantile
from ebk_codec.imaging.components import Components
from ebk_codec.imaging.morphology import dilated, morphed
from ebk_codec.restore.light import CELLS_PER_TYPE_HEIGHT, LIKE_PAPER, Ground, Light, fitted, largest

# Division puts the paper here and not at 255, so that its grain is not clipped before it is measured.
PAPER = 200
# The white point lies below the paper by these fractions of its brightness, at these deviations of its noise.
# Show-through is the most of any noise that is so strong.
WHITE_DEPTHS = (0.05, 0.2)
NOISES = (0.008, 0.02)
# Around pale print, and in tints, it lies only this far below.
GENTLE_DEPTH = 0.015
# A pale mark is print if its edges have this fraction of the sharpness of the page's own strokes.
SHARP_ENOUGH = 0.8
# In type heights, the least length of pale print within a square of two.
SHORTEST_PRINT = 1.2


class Samples:
    """The page divided by its light, at two samples a cell or more, and calmed by a slight blur."""

    def __init__(self, ground: Ground, light: Light) -> None:
        self.step, self.across, self.type_height, calm = ground.step, ground.across, ground.type_height, ground.samples
        level = spread(as_pixels(cv2.convertScaleAbs(np.maximum(light.level, 8))), self.across, size_of(calm))
        even = as_pixels(cv2.divide(calm, level, scale=PAPER))
        # In whichever channel is the darkest, so that yellow counts.
        self.darkest, self.lightest = ~strongest_channel(~even), strongest_channel(even)
        # How far the green lies from between red and blue: not at all in grey, yellow or brown.
        self.colour = np.zeros_like(self.darkest)
        if even.ndim == 3:
            red, green, blue = cv2.split(even)
            self.colour = as_pixels(cv2.absdiff(green, cv2.addWeighted(red, 0.5, blue, 0.5, 0)))
        self.grey = even if even.ndim == 2 else as_pixels(cv2.cvtColor(even, cv2.COLOR_RGB2GRAY))

    def in_cells(self, mask: Mask) -> Floats:
        """The share of each cell that it covers."""
        return as_floats(shrunk(mask * np.uint8(255), self.across)) / 255


def white_depths(samples: Samples, ground: Ground, light: Light, pictures: Mask) -> Floats:
    """For each cell, as a fraction of the paper's brightness. The user may know of `pictures`."""
    if not light.paper.any():
        return np.full(pictures.shape, GENTLE_DEPTH, np.float32)
    noise = _noise(samples, light)
    usual = as_floats(np.interp(noise, NOISES, WHITE_DEPTHS))
    gentle = np.clip(2 * noise, GENTLE_DEPTH, WHITE_DEPTHS[0])
    tint = largest(np.minimum(ground.closed - np.log(light.level + 4), 0))
    care = np.maximum(np.clip(tint / LIKE_PAPER - 1, 0, 1), _pale_print(samples, noise, usual) | pictures)
    care = cv2.blur(cv2.dilate(as_floats(care), np.ones((3, 3), np.uint8)), (3, 3))
    return as_floats(usual + (gentle - usual) * care)


def _noise(samples: Samples, light: Light) -> Floats:
    """The paper's standard deviation, from its lighter half: nothing that is printed makes paper lighter."""
    lighter = as_floats(shrunk(as_pixels(cv2.multiply(cv2.subtract(samples.grey, PAPER), 16)), samples.across))
    clear = light.paper & (samples.in_cells(dilated(samples.grey < 0.7 * PAPER, 5)) == 0)
    if not clear.any():
        return np.zeros_like(lighter)
    local = fitted(lighter[..., None], clear, 2 * CELLS_PER_TYPE_HEIGHT)[..., 0] / np.float32(16 * PAPER * 0.4)
    # Pale print passes for noise where it lies, so a place may be noisier than most only as far as it is darker.
    level = light.level.mean(axis=2)
    return as_floats(np.minimum(local, quantile(local[clear], 0.6) * np.maximum(quantile(level[clear]) / level, 1)))


def _pale_print(samples: Samples, noise: Floats, white: Floats) -> Mask:
    """The cells where the white point would take most of a mark that is as sharp as the page's own strokes."""
    depths, height = as_pixels(cv2.subtract(PAPER, samples.darkest)), samples.type_height
    peaks = morphed(depths, cv2.MORPH_DILATE, max(5, height / 4))
    rises = morphed(depths, cv2.MORPH_GRADIENT, 3)
    least, most, grain = (
        spread(as_pixels(cv2.convertScaleAbs(each, alpha=PAPER)), samples.across, size_of(depths))
        for each in (np.maximum(WHITE_DEPTHS[0], 4 * noise), white + 0.12, 1.5 * noise)
    )
    rises = as_pixels(cv2.subtract(rises, grain))
    inside = (depths > peaks >> 1) & (peaks >= least)
    edges = inside & dilated(~inside, 3)
    deep = np.flatnonzero((edges & (peaks >= most))[::3])
    own = quantile(rises[::3].ravel()[deep] / peaks[::3].ravel()[deep]) if len(deep) else 0.0
    pale = inside & (peaks < most)
    marks = Components(pale)
    edges &= marks.mask(marks.longer >= height / 4)
    # Where most of the print is pale, that is the page's own.
    own = min(own, 1) if np.count_nonzero(edges[::3]) < 2 * len(deep) else 0
    sharp = edges & (rises >= cv2.convertScaleAbs(peaks, alpha=SHARP_ENOUGH * own))
    # Stains are brown and show-through is grey, so a mark of another colour is a stamp or a pen's.
    sharp |= edges & (samples.colour > peaks >> 2)
    side = 2 * CELLS_PER_TYPE_HEIGHT + 1
    sharp_length, length = (
        cv2.boxFilter(samples.in_cells(each), -1, (side, side), normalize=False) * samples.across**2 / 2
        for each in (sharp, edges)
    )
    is_print = (sharp_length >= SHORTEST_PRINT * height) & (sharp_length >= 0.55 * length)
    return dilated(is_print, side) & dilated(samples.in_cells(pale) > 0, 3)
