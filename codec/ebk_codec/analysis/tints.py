"""Flat colours that lie on the paper as highlighter, bars, and the fills of headings and boxes do."""

from dataclasses import dataclass, field

import cv2
import numpy as np

from ebk_codec.analysis.cells import DIMMEST, WRITTEN_DEPTH, Cells, steps_in
from ebk_codec.analysis.paper import STEEP
from ebk_codec.geometry import Pixels
from ebk_codec.imaging.arrays import Mask, as_pixels, luma, shortfall, shrunk, tint_against
from ebk_codec.imaging.boxes import Values
from ebk_codec.imaging.components import Components
from ebk_codec.imaging.morphology import dilated, morphed, opened

# In type heights: the widest stroke on a tint, and the thinnest tint.
WIDEST_STROKE = 0.35
THINNEST = 0.5
# As fractions of the paper's brightness: how far from the paper's hue a tint lies, and how light it is.
COLOURED = 0.12
LIGHT = 0.45
# Type lies in this fraction of its cells, or it fills this fraction of a rectangle, as no stain does.
WRITTEN = 0.1
BOXED = 0.85
# Within so many cells, paper surrounds this fraction of it. A stain fades out more slowly.
EDGE = 3
ON_PAPER = 0.6


@dataclass(frozen=True)
class Tints:
    """In cells."""

    # With their edges.
    mask: Mask = field(repr=False)
    # The image without its type.
    colours: Pixels = field(repr=False)


def find_tints(cells: Cells, paper: Values) -> Tints | None:
    """`paper` is its colour."""
    # Pure white paper has no stains to tell a tint from.
    thickness, least = max(3, THINNEST * cells.type_height), COLOURED * paper.min() / (1 + (paper.min() == 255))
    if not opened(tint_against(cells.means, paper) > least / 2, thickness).any():
        return None
    across = cells.samples_across
    colours = shrunk(without_type(cells.samples, cells.type_height * across), across)
    hues, grey = tint_against(colours, paper), luma(colours)
    is_light = (grey > LIGHT * paper.mean()) & (grey < paper.max())
    even = opened((hues > least) & is_light & (steps_in(colours) < 255 * STEEP), thickness)
    fields, within = Components(dilated(even, EDGE + 2)), Components(dilated(even, 2 * EDGE + 3))
    written = even & (shortfall(luma(cells.means), grey, DIMMEST) > 255 * WRITTEN_DEPTH)
    rim = dilated(even, 2 * EDGE + 3) & ~dilated(even, 2 * EDGE + 1)
    bare = (hues < least / 2) & (grey > (1 + LIGHT) / 2 * paper.mean())
    on_paper = within.mask(within.overlap(rim & bare) > ON_PAPER * within.overlap(rim))
    chosen = (fields.overlap(on_paper) > 0) & ~fields.at_the_edge() & (fields.longer > 2 * cells.type_height)
    for index in np.flatnonzero(chosen & (fields.overlap(written) <= WRITTEN * fields.overlap(even))):
        chosen[index] = _is_boxed(fields.shape_of(index))
    return Tints(fields.mask(chosen), colours) if chosen.any() else None


def _is_boxed(field: Mask) -> bool:
    _, (width, height), _ = cv2.minAreaRect(np.argwhere(field).astype(np.int32))
    return bool(np.count_nonzero(field) >= BOXED * (width + 1) * (height + 1))


def without_type(pixels: Pixels, type_height: float) -> Pixels:
    return morphed(as_pixels(cv2.medianBlur(pixels, 3)), cv2.MORPH_CLOSE, max(3, WIDEST_STROKE * type_height))
