"""Background estimation: the colour of the bare paper at each place of a page, under its ink, stains and shadows."""

from dataclasses import dataclass, field

import cv2
import numpy as np

from ebk_codec.analysis.cells import Cells, close_strokes
from ebk_codec.analysis.paper import Paper
from ebk_codec.analysis.tints import Tints
from ebk_codec.geometry import Pixels, size_of
from ebk_codec.imaging.arrays import Mask, as_floats, as_pixels, filled, luma, shortfall, spread, strongest_channel
from ebk_codec.imaging.components import Components
from ebk_codec.imaging.morphology import morphed

# A cell that is darker than the closing by no more than this fraction has no ink in it.
BARE = 0.06
# An even field with this fraction of the paper's brightness is a tint that may have print on it.
LIGHT = 0.8
# A neighbourhood with this fraction of bare cells needs nothing carried in from around it.
ENOUGH_BARE = 1 / 3
# Beyond the paper's edge, only lines of this fraction of a stroke's greatest width are ink.
FINE_LINES = 0.6


@dataclass(frozen=True)
class Background:
    """Maps are in cells, and colours have the image's channels."""

    # Under pictures and bold print it is carried in from around them.
    level: Pixels = field(repr=False)
    # Where it was measured.
    measured: Mask = field(repr=False)
    # That of most of the paper.
    brightness: float


def estimate_background(cells: Cells, paper: Paper, tints: Tints | None) -> Background:
    even = paper.mask | (~paper.edges & (luma(cells.closed) >= LIGHT * paper.colour.mean()))
    level = paper_level(cells, even)
    # The surround and the book's covers are their own background.
    others = Components(~even, connectivity=4)
    if (outside := others.at_the_edge()).any():
        cv2.copyTo(close_strokes(cells.means, FINE_LINES * cells.type_height), others.painted(outside), level)
    if tints:
        # At a tint's edge the darker side counts, so that the edge is no mark.
        cv2.copyTo(morphed(tints.colours, cv2.MORPH_ERODE, 3), tints.mask.view(np.uint8), level)
        even |= tints.mask
    return Background(level, even, float(paper.colour.mean()))


def paper_level(cells: Cells, paper: Mask) -> Pixels:
    """The mean of the bare cells of `paper` near each place. The closing itself rides on the peaks of the grain."""
    bare = paper & (strongest_channel(shortfall(cells.means, cells.closed_means)) <= 255 * BARE)
    if not bare.any():
        return cells.closed.copy()
    weights = as_floats(cv2.pyrDown(bare.astype(np.float32)))
    sums = as_floats(cv2.pyrDown(as_floats(cv2.bitwise_and(cells.means, cells.means, mask=bare.view(np.uint8)))))
    means = as_floats(sums / np.maximum(weights if sums.ndim == 2 else weights[..., None], 1e-6))
    level = as_pixels(cv2.convertScaleAbs(filled(means, np.minimum(weights / ENOUGH_BARE, 1))))
    return np.ascontiguousarray(spread(level, 2, size_of(cells.means)))
