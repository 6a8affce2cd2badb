"""The angle and direction of a page's lines, by Hough transform."""

import math
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from ebk_codec.geometry import Pixels
from ebk_codec.imaging.arrays import Floats
from ebk_codec.imaging.morphology import morphed

# Degrees either way: what is tried first, and what is tried where that shows no lines. Beyond, a page is on its side.
USUAL_ANGLE, MAX_ANGLE = 20.0, 45.0
COARSE_STEP = 0.5
COARSE_POINTS = 6_000
FINE_POINTS = 120_000
# Each refinement tries this many steps of this many degrees either way.
REFINEMENTS = ((4, 0.15), (2, 0.05))
# Fine cells are a fraction of a pixel, and blurred, or the pixel grid itself would vote for 0 degrees.
CELLS_PER_PIXEL = 4
FINE_BLUR = 1.0
MIN_POINTS = 40
# Lines give a peak at least this many times the usual score; photographs and dust do not.
MIN_PROMINENCE = 3.2
# Most books are horizontal, and columns of figures look much like vertical type.
VERTICAL_BIAS = 1.5


@dataclass(frozen=True)
class Skew:
    # Degrees; positive when the scan was turned counter-clockwise.
    angle: float = 0.0
    vertical: bool = False
    # The best angle's score over the median angle's.
    prominence: float = 0.0
    # The length of the lines, in letters.
    reach: float = 0.0
    # The lines are rules, not type.
    of_rules: bool = False

    @classmethod
    def given(cls, angle: float) -> "Skew":
        return cls(round(angle, 3) + 0.0, prominence=math.inf, reach=math.inf)

    @property
    def slope(self) -> float:
        """How far the lines fall for each pixel along them."""
        return -math.tan(math.radians(self.angle)) + 0.0

    @property
    def found(self) -> bool:
        return self.prominence >= MIN_PROMINENCE


NO_LINES = Skew()
GOLDEN_RATIO = (math.sqrt(5) - 1) / 2
# In letters, the gap within a line. A column has this fraction of the usual ink.
LETTER_GAP = 0.8
COLUMN_INK = 0.15


def measure_skew(ink: Pixels, letter_size: float, *, refine: bool = True, most: float = USUAL_ANGLE) -> Skew:
    """`ink` is non-zero on letters. The angle is 0 where they form no lines."""
    found = cv2.findNonZero(ink)
    if found is None or len(found) < MIN_POINTS:
        return NO_LINES
    points = np.asarray(found, np.float32).reshape(-1, 2)
    x, y = _some(points, COARSE_POINTS).T
    angles = np.arange(-most, most + COARSE_STEP, COARSE_STEP)
    rows, columns = _coarse_scores(x, y, angles, letter_size), _coarse_scores(y, -x, angles, letter_size)
    vertical = bool(columns.max() * _joins_down(ink, letter_size) > VERTICAL_BIAS * rows.max())
    scores = columns if vertical else rows
    prominence = float(scores.max() / max(np.median(scores), 1e-9))
    if refine and most < MAX_ANGLE and (prominence < 2 * MIN_PROMINENCE or abs(angles[scores.argmax()]) > most - 2):
        wider = measure_skew(ink, letter_size, most=MAX_ANGLE)
        # Hatching is steep too, so steep lines must be plain.
        if abs(wider.angle) > most - 2 and wider.prominence > 2 * MIN_PROMINENCE:
            return wider
    if prominence < MIN_PROMINENCE:
        return Skew(prominence=prominence)
    angle = float(angles[scores.argmax()])
    x, y = _some(points, FINE_POINTS if refine else FINE_POINTS // 6).T
    along, across = (y, -x) if vertical else (x, y)
    angle = _refined(along, across, angle, letter_size)
    reach = float(along.std()) * math.sqrt(12) / letter_size
    return Skew(round(angle, 3) + 0.0, vertical, prominence, reach)


def _some(points: Floats, most: int) -> Floats:
    if len(points) <= most:
        return points
    # Steps of the golden ratio are even, repeatable, and in tune with no pattern of the page.
    jitter = np.arange(most) * GOLDEN_RATIO % 1
    return points[((np.arange(most) + jitter) * (len(points) / most)).astype(np.intp)]


def _joins_down(ink: Pixels, letter_size: float) -> float:
    """Above 1 where letters lie nearer to those below than to those beside them."""
    gap = max(3, LETTER_GAP * letter_size)
    down, along = (cv2.countNonZero(morphed(ink, cv2.MORPH_CLOSE, *sides)) for sides in ((1, gap), (gap, 1)))
    return float((down / along) ** 4)


def _coarse_scores(along: Floats, across: Floats, angles: NDArray[np.float64], letter_size: float) -> Floats:
    """For each angle, the contrast of the accumulator's row at the scale of a line of type."""
    cell = np.float32(max(1.0, letter_size / 2))
    turns = np.radians(angles).astype(np.float32)[:, None]
    distances = np.sin(turns) / cell * along + np.cos(turns) / cell * across
    cells = (distances - distances.min()).astype(np.int32)
    width = int(cells.max()) + 9
    cells += np.arange(len(angles), dtype=np.int32)[:, None] * width + 4
    votes = np.bincount(cells.ravel(), minlength=len(angles) * width).reshape(-1, width).astype(np.float32)
    contrast = cv2.blur(votes, (2, 1)) - cv2.blur(votes, (8, 1))
    return np.asarray(np.square(contrast).sum(axis=1), np.float32)


def _refined(along: Floats, across: Floats, angle: float, letter_size: float) -> float:
    along, across = along - along.mean(), across - across.mean()
    across = across + _column_offsets(along, across, angle, letter_size)
    for reach, step in REFINEMENTS:
        angles = angle + step * np.arange(-reach, reach + 1)
        scores = np.array([_sharpness(along, across, float(each)) for each in angles])
        best = int(scores.argmax())
        angle = float(angles[best])
        if 0 < best < len(scores) - 1:
            before, peak, after = scores[best - 1 : best + 2]
            angle += step * float((before - after) / min(2 * (before - 2 * peak + after), -1e-9))
    return angle


def _column_offsets(along: Floats, across: Floats, angle: float, letter_size: float) -> Floats:
    """Moves each column of text clear of the others: their lines need not be level with each other."""
    turn = math.radians(angle)
    places = (along * math.cos(turn) - across * math.sin(turn)) / (letter_size / 2)
    cells = (places - places.min()).astype(np.intp)
    counts = np.bincount(cells)
    busy = counts > COLUMN_INK * np.median(counts[counts > 0])
    column = np.cumsum(busy & ~np.roll(busy, 1))
    if column[-1] > 5:
        return np.zeros_like(across)
    return np.asarray(column[cells] * float(np.ptp(across) + np.ptp(along)), np.float32)


def _sharpness(along: Floats, across: Floats, angle: float) -> float:
    turn = math.radians(angle)
    distances = along * (math.sin(turn) * CELLS_PER_PIXEL) + across * (math.cos(turn) * CELLS_PER_PIXEL)
    margin = 6 * CELLS_PER_PIXEL
    distances += margin - distances.min()
    votes = np.bincount(distances.astype(np.intp), minlength=int(distances.max()) + margin).astype(np.float32)
    profile = cv2.GaussianBlur(votes[None], (margin + 1, 1), FINE_BLUR * CELLS_PER_PIXEL)
    return float(np.square(np.diff(profile[0]), dtype=np.float64).sum())
