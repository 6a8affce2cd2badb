"""Settles the doubtful pixels of a page's ink so that its JBIG stream is small: rule 2 of the ink guarantee."""

import numpy as np

from ebk_cext.doubt import cheapest_shades
from ebk_codec.geometry import Pixels
from ebk_codec.imaging.arrays import Mask
from ebk_codec.imaging.components import Components
from ebk_codec.streams.plane import InkPlane

# Each sweep learns the statistics that the last one sharpened. Further sweeps save very little.
SWEEPS = 3


def choose_shades(plane: InkPlane) -> Pixels:
    """No stroke breaks or joins another, no hole opens or closes, and no hairline gets shorter or thinner.

    With four shades, the same holds for the faint ink of shade 1 together with the strokes.
    """
    if plane.flip_costs is None:
        return plane.shades
    return cheapest_shades(plane.shades, plane.flip_costs, plane.levels, SWEEPS)


def splice(shades: Pixels, other: Pixels, where: Mask) -> Mask:
    """Where to take the `other` choice of the same ink: just there, unless a seam would break or join anything."""
    if _strokes_and_holes(np.where(where, other, shades)) == _strokes_and_holes(other):
        return where
    marks = Components((shades | other) > 0)
    return where | marks.mask(marks.overlap(where) > 0)


def _strokes_and_holes(shades: Pixels) -> list[tuple[int, int]]:
    levels = range(min(2, int(shades.max())))
    return [(len(Components(shades > least)), len(Components(shades <= least, 4))) for least in levels]
