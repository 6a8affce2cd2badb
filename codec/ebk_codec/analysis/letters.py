"""The small dark marks of a reduced scan, which type size and skew are measured from."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from ebk_codec.geometry import Pixels, Size
from ebk_codec.imaging.arrays import as_pixels, luma
from ebk_codec.imaging.morphology import morphed

# A page of up to this many pixels has body type 10 to 30 pixels high.
WORKING_PIXELS = 1_400_000
# Anything dark and thicker than this fraction of the image's mean side is ground, not a stroke.
THICKEST_STROKE = 1 / 50
# The least that ink is darker than its paper: in grey levels, and as a fraction of the paper's brightness.
MIN_CONTRAST = 16
MIN_DEPTH = 0.12
# The sides of a letter or a word, as multiples of the usual letter.
LETTER_SIDES = (0.3, 3.5)
MIN_LETTER_SIZE = 3.0
# A page with many letters smaller than this is looked at again, less reduced.
SMALL_LETTER = 4.5
MANY_LETTERS = 1000
FEW_LETTERS = 30
# A halftone's dot fills this fraction of its box, and a square as wide as the thickest stroke holds this many.
DOT_FILL = 0.6
SCREEN_DOTS = 2


@dataclass(frozen=True)
class Marks:
    # How much darker than its surroundings each pixel is, 255 being black.
    depth: Pixels
    # 1 on a mark.
    ink: Pixels
    # Mark i has label i + 1.
    labels: NDArray[np.int32]
    # Left, top, width, height and pixel count of each mark.
    stats: NDArray[np.int32]
    # The usual lesser side of a mark: roughly the x-height, whichever way the lines run.
    letter_size: float

    @property
    def letters(self) -> NDArray[np.bool_]:
        """Which marks could be letters, or letters that have run together."""
        sides = self.stats[:, 2:4]
        least, most = (self.letter_size * side for side in LETTER_SIDES)
        shorter, longer = sides.min(axis=1), sides.max(axis=1)
        return np.asarray((longer >= max(2, 2 * least)) & (shorter <= most) & (longer <= 4 * most))

    def mask(self, chosen: NDArray[np.bool_]) -> Pixels:
        """1 on the chosen marks."""
        return np.concatenate(([False], chosen)).view(np.uint8).take(self.labels)


def find_working_marks(size: Size, reduced: Callable[[int], Pixels]) -> tuple[Pixels, Marks, int]:
    """The scan of this size as `reduced` gives it at a factor that suits its type; its marks; and that factor."""
    factor = math.ceil(math.sqrt(size[0] * size[1] / WORKING_PIXELS))
    pixels = reduced(factor)
    marks = find_marks(luma(pixels))
    if factor > 1 and marks.letter_size < SMALL_LETTER and np.count_nonzero(marks.letters) > MANY_LETTERS:
        factor //= 2
        pixels = reduced(factor)
        marks = find_marks(luma(pixels), 6 * SMALL_LETTER)
    return pixels, marks, factor


def find_marks(grey: Pixels, thickest: float | None = None) -> Marks:
    """Binarise against the local ground, so that shadows and black surrounds give no marks."""
    side = max(9, thickest or math.sqrt(grey.size) * THICKEST_STROKE)
    ground = morphed(grey, cv2.MORPH_CLOSE, side)
    contrast = cv2.threshold(cv2.subtract(ground, grey), MIN_CONTRAST // 2, 0, cv2.THRESH_TOZERO)[1]
    # Noise in a dark surround is deep in proportion to it, so dark grounds count as half bright.
    floor = np.full_like(ground, max(int(ground.max()) // 2, round(MIN_CONTRAST / MIN_DEPTH) // 2))
    depth = as_pixels(cv2.divide(contrast, cv2.max(ground, floor), scale=255))
    otsu = cv2.threshold(np.ascontiguousarray(depth[::2, ::2]), 0, 1, cv2.THRESH_OTSU)[0]
    ink = as_pixels(cv2.threshold(depth, max(otsu, 255 * MIN_DEPTH), 1, cv2.THRESH_BINARY)[1])
    _, labels, stats, _ = cv2.connectedComponentsWithStats(ink, connectivity=8)
    marks = np.asarray(stats[1:], np.int32)
    return Marks(depth, ink, np.asarray(labels, np.int32), marks, _letter_size(_off_the_screen(marks, side), side))


def _off_the_screen(stats: NDArray[np.int32], square: float) -> NDArray[np.int32]:
    """Without the marks of a coarse halftone, whose dots outnumber the letters of any page."""
    shorter, longer = stats[:, 2:4].min(axis=1), stats[:, 2:4].max(axis=1)
    dots = (longer <= 1.5 * shorter) & (longer < square / 3) & (stats[:, 4] >= DOT_FILL * shorter * longer)
    if np.count_nonzero(dots) < max(MANY_LETTERS, len(stats) / 2):
        return stats
    columns, rows = (stats[:, :2] / square).astype(np.intp).T
    counts = np.zeros((rows.max() + 1, columns.max() + 1), np.float32)
    np.add.at(counts, (rows[dots], columns[dots]), 1)
    rest = stats[cv2.blur(counts, (3, 3))[rows, columns] < SCREEN_DOTS]
    return rest if len(rest) >= FEW_LETTERS else stats


def _letter_size(stats: NDArray[np.int32], thickest: float) -> float:
    """The median side, weighted by itself so that dust counts for little."""
    shorter, longer = stats[:, 2:4].min(axis=1), stats[:, 2:4].max(axis=1)
    sides = np.minimum(longer, 1.3 * shorter)
    sides = np.sort(sides[(shorter >= 2) & (longer <= 6 * thickest)])
    if not len(sides):
        return MIN_LETTER_SIZE
    weights = np.cumsum(np.minimum(sides, thickest))
    return max(MIN_LETTER_SIZE, float(sides[np.searchsorted(weights, weights[-1] / 2)]))
