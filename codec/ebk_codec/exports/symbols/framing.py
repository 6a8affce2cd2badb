"""Cuts a page's marks out in the frames of the glyphs that they resemble."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ebk_cext.glyphs import find_marks, line_order
from ebk_codec.geometry import Pixels
from ebk_codec.streams.compact.decoder import Dictionary
from ebk_codec.streams.compact.matching import ERROR, GLYPH, OUTLINE, PLACEMENT_COST, UNIT, X, Y, matcher_of

# Room around a glyph for marks that are larger. A pixel beyond it is coded with the page's other ink.
ROOM = 2
# A symbol helps while the glyph's error is below this fraction of the mark's outline, less what a placement costs.
USEFUL_ERROR = 0.9


@dataclass(frozen=True)
class FramedMark:
    glyph: int
    left: int
    top: int
    bitmap: Pixels


def framed_marks(black: NDArray[np.bool_], dictionary: Dictionary) -> Iterator[FramedMark]:
    """Line after line. A mark whose frame would leave the page is left out."""
    boxes, greys = find_marks(np.ascontiguousarray(black).view(np.uint8), 2)
    fits = matcher_of(dictionary).match(boxes, greys)
    useful = fits[:, ERROR] < USEFUL_ERROR * fits[:, OUTLINE] - PLACEMENT_COST
    boxes, fits = boxes[useful], fits[useful]
    corners = boxes[:, 1:3] + (fits[:, X : Y + 1] + UNIT // 2) // UNIT - ROOM
    frames = np.hstack([corners, corners + _frame_sizes(dictionary)[fits[:, GLYPH]]]).astype(np.int32)
    inside = np.flatnonzero((corners >= 0).all(axis=1) & (frames[:, 2:] <= black.shape[::-1]).all(axis=1))
    by_left = inside[np.argsort(frames[inside, 0], kind="stable")]
    tight = np.hstack([boxes[:, 1:3], boxes[:, 1:3] + boxes[:, 3:5]])
    lines = line_order(tight[by_left])
    for n in by_left[np.lexsort((lines, frames[by_left[lines], 3]))].tolist():
        (start, x, y, width, height), (left, top, right, bottom) = boxes[n].tolist(), frames[n].tolist()
        mark = greys[start : start + width * height].reshape(height, width)
        part = mark[max(0, top - y) : max(0, bottom - y), max(0, left - x) : max(0, right - x)]
        bitmap = np.zeros((bottom - top, right - left), np.uint8)
        bitmap[max(0, y - top) :, max(0, x - left) :][: part.shape[0], : part.shape[1]] = part > 0
        yield FramedMark(int(fits[n, GLYPH]), left, top, bitmap)


def _frame_sizes(dictionary: Dictionary) -> NDArray[np.int32]:
    """Frames reach equally far below the baseline, so that the symbols of a line stand in one strip."""
    sizes = dictionary.glyphs[:, 1:3] + 2 * ROOM
    depths = dictionary.glyphs[:, 4] / 4 + dictionary.glyphs[:, 2]
    sizes[:, 1] += np.clip(np.rint(np.quantile(depths, 0.95) - depths), 0, sizes[:, 1].max()).astype(np.int32)
    return sizes
