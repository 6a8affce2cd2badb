"""Rule 4 of the ink guarantee: two blocks are the same only if every mark in them agrees, to within edge noise."""

import math
from itertools import product

import cv2
import numpy as np

from ebk_codec.analysis.strokes import ink_mask
from ebk_codec.container.entries import Line
from ebk_codec.geometry import Pixels, size_of
from ebk_codec.imaging.arrays import Mask, as_pixels, luma
from ebk_codec.imaging.components import Components
from ebk_codec.imaging.morphology import square

Shift = tuple[int, int]

# Whole pixels by which blocks may differ in size, and so in place.
SEARCH = 3
# A picture's box is found in cells, and takes in more or less of the paper.
PICTURE_SEARCH = 16
# Two scans meet the pixel grid differently, and each mark may lie up to this far from where the other has it.
NUDGES = (0.0, -0.35, 0.35, -0.7, 0.7)
# The coverages at which marks may be outlined. Serifs that touch on one scan and not on the other touch on both at
# a paler outline; a darker one would hide hairlines.
OUTLINES = (128, 96, 64)
# After a slight blur, no pixel may differ by more than this. A blot of two by two pixels makes 119, and the lower
# the marks are, the fewer pixels it takes to tell two letters apart.
BLUR = 0.9
MARK_HEIGHTS, INK_NOISE = (0, 9, 18, 30), (0, 27, 76, 105)
PICTURE_NOISE = 28
# A hole of up to this many pixels in a mark of some height is a flaw in the inking.
PINHOLE = 2


def match_ink(stored: Pixels, other: Pixels) -> Shift | None:
    """Where the top left of `stored` lies in `other`, if their marks all agree. Both are coverage."""
    aligned = _aligned(stored, other, cv2.BORDER_CONSTANT, SEARCH)
    if aligned is None:
        return None
    a, b, shift = aligned
    height = _mark_height(ink_mask(a))
    if not height or not any(_marks_agree(a >= level, b >= level, height) for level in OUTLINES):
        return None
    noise = float(np.interp(height, MARK_HEIGHTS, INK_NOISE))
    return shift if _agrees_everywhere(a, b, max(BLUR, height / 40), round(height), noise) else None


def match_picture(stored: Pixels, other: Pixels) -> Shift | None:
    if stored.shape[2:] != other.shape[2:]:
        return None
    aligned = _aligned(stored, other, cv2.BORDER_REPLICATE, PICTURE_SEARCH)
    return aligned[2] if aligned and _agrees_everywhere(*aligned[:2], BLUR, 32, PICTURE_NOISE) else None


def match_line(stored: Line, other: Line) -> Shift | None:
    """How far `stored` must move to lie on `other`, if it then does."""
    dx, dy = (round((other.start[i] + other.end[i] - stored.start[i] - stored.end[i]) / 2) for i in (0, 1))
    ends = zip((stored.start, stored.end), (other.start, other.end), strict=True)
    alike = (
        all(math.dist((x + dx, y + dy), end) <= 1.5 for (x, y), end in ends)
        and abs(stored.thickness - other.thickness) <= 0.5
        and max(abs(a - b) for a, b in zip(stored.colour, other.colour, strict=True)) <= PICTURE_NOISE
    )
    return (dx, dy) if alike else None


def _aligned(stored: Pixels, other: Pixels, border: int, search: int) -> tuple[Pixels, Pixels, Shift] | None:
    """Both whole, on one canvas, where template matching puts them."""
    (width, height), (other_width, other_height) = size_of(stored), size_of(other)
    if max(abs(width - other_width), abs(height - other_height)) > search:
        return None
    pad = 2 * search
    canvas = as_pixels(cv2.copyMakeBorder(other, pad, pad, pad, pad, border))
    window = canvas[search : 3 * search + height, search : 3 * search + width]
    x, y = (search + each for each in cv2.minMaxLoc(cv2.matchTemplate(luma(window), luma(stored), cv2.TM_SQDIFF))[2])
    placed = cv2.copyMakeBorder(stored, y, canvas.shape[0] - y - height, x, canvas.shape[1] - x - width, border)
    return as_pixels(placed), canvas, (x - pad, y - pad)


def _mark_height(ink: Pixels) -> float:
    heights = Components(ink).height
    return min(64.0, float(np.median(heights))) if heights.size else 0.0


def _marks_agree(a: Mask, b: Mask, height: float) -> bool:
    """Whether each mark and each hole in one has its own counterpart in the other."""
    pinhole = PINHOLE if height >= MARK_HEIGHTS[2] else 0
    return _pair_off(a, b, 8, 0) and _pair_off(~a, ~b, 4, pinhole)


def _pair_off(a: Mask, b: Mask, connectivity: int, negligible: int) -> bool:
    """Whether the regions of the two masks overlap one to one."""
    of_a, of_b = Components(a, connectivity), Components(b, connectivity)
    real_a, real_b = (np.flatnonzero(regions.area > negligible) for regions in (of_a, of_b))
    if len(real_a) != len(real_b):
        return False
    both, count = a & b, len(of_b)
    # Each region's counterpart is the one that it overlaps most.
    pairs, overlaps = np.unique(of_a.labels[both].astype(np.int64) * count + of_b.labels[both], return_counts=True)
    counterpart = {pair // count: pair % count for pair in pairs[np.argsort(overlaps, kind="stable")].tolist()}
    return sorted(counterpart.get(label, -1) for label in real_a.tolist()) == real_b.tolist()


def _agrees_everywhere(a: Pixels, b: Pixels, blur: float, window: int, noise: float) -> bool:
    """Whether each window of the size of a mark has some nudge at which none of its pixels differs by much."""
    soft_a, soft_b = (cv2.GaussianBlur(image, (0, 0), blur) for image in (a, b))
    unmatched = np.ones(a.shape[:2], bool)
    for dx, dy in product(NUDGES, repeat=2):
        moved = cv2.warpAffine(soft_b, np.array([[1, 0, dx], [0, 1, dy]]), size_of(b), borderMode=cv2.BORDER_REPLICATE)
        difference = as_pixels(cv2.absdiff(soft_a, moved))
        differs = (difference if difference.ndim == 2 else difference.max(axis=2)) > noise
        unmatched &= cv2.dilate(differs.view(np.uint8), square(window | 1)) > 0
        if not unmatched.any():
            return True
    return False
