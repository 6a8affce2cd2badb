"""Find a large rectangular picture by its outline. Its even parts would pass for paper, and its grain for type."""

import cv2
import numpy as np

from ebk_codec.analysis.cells import Cells
from ebk_codec.geometry import Pixels
from ebk_codec.imaging.arrays import Mask, as_pixels, luma, strongest_channel
from ebk_codec.imaging.components import Components
from ebk_codec.imaging.morphology import dilated, opened
from ebk_codec.imaging.polygons import convex_hull, rectangle_around

# The margins are among this brightest fraction of the scan. The plate is darker by one of these fractions.
BRIGHTEST = 0.05
DEPTHS = (0.04, 0.08, 0.16)
# The least fraction of the scan that a plate covers, and of its outline that is toned.
MIN_AREA = 0.25
MIN_TONED = 0.75
# The least fraction of its edge that has a margin beside it.
MIN_MOUNTED = 0.5
# Its tones span this fraction of the margins' brightness, as those of a leaf on a white lid do not.
MIN_RANGE = 0.18
OUTLYING = 0.1
# A smaller rectangle may leave out a pale sky, so it must have this many times as much crisp edge.
CRISPER = 1.15


def find_plate(cells: Cells, steps: Pixels) -> tuple[Mask, Mask] | None:
    """The plate, and its margins. A shadow beside it makes a larger rectangle, but one with a softer edge."""
    closed, grey = cells.closed, luma(cells.closed)
    brightest = grey >= np.quantile(grey[::3, ::3], 1 - BRIGHTEST)
    paper = np.full_like(closed, cv2.mean(closed, brightest.view(np.uint8))[: closed[0, 0].size])
    dips = strongest_channel(as_pixels(cv2.divide(cv2.subtract(paper, closed), np.maximum(paper, 1), scale=255)))
    crisp = dilated(steps > 255 * DEPTHS[0], 3)
    best, crispest = None, 0.0
    for depth in DEPTHS:
        toned = opened(dips > 255 * depth, cells.type_height)
        if np.count_nonzero(toned) < MIN_AREA * MIN_TONED * toned.size:
            break
        if (plate := _rectangle_in(toned)) is None:
            continue
        darkest = np.quantile(luma(cells.means)[plate & toned][::5], OUTLYING)
        lightest = np.quantile(grey[plate & toned][::5], 1 - OUTLYING)
        rim = dilated(plate, 7) & ~dilated(plate, 3)
        margins = Components(~plate & (dips <= 255 * DEPTHS[-1]), connectivity=4)
        beside = margins.overlap(rim)
        rim_length = 4 * (plate.any(axis=0).sum() + plate.any(axis=1).sum())
        if lightest - darkest < MIN_RANGE * int(paper.max()) or beside.sum() < MIN_MOUNTED * rim_length:
            continue
        edge = plate & dilated(~plate, 3)
        crispness = np.count_nonzero(crisp & edge) / rim_length
        if crispness > crispest:
            best, crispest = (plate, margins.mask(beside > 0)), CRISPER * crispness
    return best


def _rectangle_in(toned: Mask) -> Mask | None:
    parts = Components(toned)
    for index in np.flatnonzero(parts.area > MIN_AREA * MIN_TONED * toned.size):
        plate = rectangle_around(convex_hull(parts.mask(parts.only(index))))
        if plate is not None and parts.area[index] > MIN_TONED * plate.sum():
            return plate
    return None
