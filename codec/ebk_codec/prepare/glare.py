"""Glare and soft focus make the print of a photograph paler in some places than in others."""

import cv2
import numpy as np

from ebk_codec.geometry import Pixels, size_of
from ebk_codec.imaging.arrays import Mask, as_floats, as_pixels, filled, luma, shrunk, spread
from ebk_codec.imaging.morphology import morphed, resized

# In type heights: the side of a square, and how far around it print is looked for.
SQUARE = 0.5
REACH = 2.5
# Print has this fraction of the full depth. What has less is show-through.
PALEST = 0.3
# Print with this fraction of the full depth is left as it is, and no print is deepened more than so many times.
FULL = 0.9
MOST_GAIN = 1.8


def with_even_print(flat: Pixels, paper: Mask, level: int, black: float, type_height: float) -> Pixels:
    """The bare paper has this `level`, and full ink the fraction `black` of it. `paper` is a mask of any size."""
    side = max(1, round(SQUARE * type_height))
    darkest = shrunk(morphed(luma(flat), cv2.MORPH_ERODE, side), side)
    depths = (1 - morphed(darkest, cv2.MORPH_ERODE, REACH / SQUARE) / level) / (1 - black)
    printed = (1 - darkest / level > PALEST * (1 - black)) & resized(paper, size_of(darkest))
    if not printed.any():
        return flat
    gains = filled(as_floats(np.clip(FULL / np.maximum(depths, PALEST), 1, MOST_GAIN)), as_floats(printed))
    extra = spread(as_pixels(cv2.convertScaleAbs(cv2.blur(gains, (5, 5)) - 1, alpha=255)), side, size_of(flat))
    below = cv2.subtract(np.full_like(flat, level), flat)
    return as_pixels(
        cv2.subtract(flat, cv2.multiply(below, extra if flat.ndim == 2 else cv2.merge([extra] * 3), scale=1 / 255))
    )
