"""Marks: the ridges and dots of an image, and those that another image does not show."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import cv2
import numpy as np

from ebk_cext.ridges import ridge_heights
from ebk_codec.geometry import Pixels, size_of
from ebk_codec.imaging.arrays import Floats, Mask, as_floats, as_pixels
from ebk_codec.imaging.boxes import Indices, quantile
from ebk_codec.imaging.morphology import morphed, square

# In levels. A lower ridge is no mark on any page.
LOWEST_RIDGE = 8
# With this fraction of the print's contrast, a mark is print however soft it is.
STRONG = 0.45
# Grain reaches so many times the depth of this barest fraction of a place, and so many times the height of this
# highest fraction of it. Places are squares of so many reaches, of which some pixels are sampled.
BAREST, OVER_BAREST = 0.25, 4.5
CROWD, OVER_CROWD = 0.2, 5
# Texture reaches so many times the median depth.
OVER_MEDIAN = 3
# Under a blur of so many reaches, a stroke keeps this fraction of its height.
SCREEN_BLUR = 0.45
UNDER_BLUR = 0.25
SCATTER = 7
GRAIN_SQUARE = 16
GRAIN_SAMPLES = 9
# On both its sides, a stem rises by this fraction of its height within half a reach.
STEM = 0.4
# The page's print has the height of this quantile of its higher ridges.
PRINT_QUANTILE = 0.6


class Relief:
    """A grey image seen at one scale. Contrasts are fractions of the ground beside a mark, or of `dimmest`."""

    def __init__(self, grey: Pixels, reach: int, dimmest: float) -> None:
        """`reach` is how far from a crest its ground is sought."""
        self.grey, self.reach, self.dimmest = np.ascontiguousarray(grey), reach, dimmest

    @cached_property
    def ground(self) -> Pixels:
        return morphed(self.grey, cv2.MORPH_DILATE, 2 * self.reach + 1)

    def depths(self, places: Indices) -> Floats:
        """Of pixels, by their flat indices: how far each lies below the brightest one near it."""
        ground = as_floats(self.ground.ravel()[places])
        return as_floats((ground - self.grey.ravel()[places]) / np.maximum(ground, self.dimmest))

    def deepest_beside(self, places: Indices) -> Floats:
        """The same for the darkest of each pixel and its neighbours."""
        ground = as_floats(self.ground.ravel()[places])
        return as_floats((ground - self._darkest[places]) / np.maximum(ground, self.dimmest))

    def run_upright(self, crests: "Crests") -> Mask:
        """Which have their ground to the left and right of them, as the stems of letters do."""
        grey, places = self.grey.ravel(), crests.places
        left, right = (grey.take(places + step, mode="clip") for step in (-self.reach // 2, (self.reach + 1) // 2))
        rises = as_floats(np.minimum(left, right)) - grey[places]
        return np.asarray(rises > STEM * self._rises[places])

    @cached_property
    def _darkest(self) -> Pixels:
        return as_pixels(cv2.erode(self.grey, cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3)))).ravel()

    @cached_property
    def _rises(self) -> Pixels:
        return ridge_heights(self.grey, self.reach).ravel()

    def _heights(self, places: Indices) -> Floats:
        rises = as_floats(self._rises[places])
        return as_floats(rises / np.maximum(rises + self.grey.ravel()[places], self.dimmest))

    def crests(self, lowest: float = LOWEST_RIDGE) -> "Crests":
        places = np.flatnonzero(self._rises >= math.ceil(lowest))
        return Crests(self.grey.shape, places, self._heights(places), self.depths(places))

    def grain_at(self, crests: "Crests") -> Floats:
        """The height that the paper's grain, or a halftone's screen, may reach at each.

        Those leave no place bare, and have more crests than any type. Small or soft type may do one, but not both.
        """
        depths, heights = self._squares
        return _at(crests, np.minimum(OVER_BAREST * _ranked(depths, BAREST), OVER_CROWD * _ranked(heights, 1 - CROWD)))

    def are_texture(self, crests: "Crests", on_paper: Mask) -> Mask:
        """Which are lost in a busy place, or blur away as the dots of a screen do and strokes do not.

        For those `on_paper`, one busy square nearby is not enough.
        """
        busyness = OVER_MEDIAN * _ranked(self._squares[0], 1 / 2)
        busy = np.where(on_paper, _at(crests, busyness), _at(crests, busyness, busiest=True))
        rises = as_floats(self._blurred_rises[crests.places])
        blurred = rises / np.maximum(self.ground.ravel()[crests.places], self.dimmest)
        return np.asarray((crests.heights < busy) | (blurred < UNDER_BLUR * crests.heights))

    @cached_property
    def _blurred_rises(self) -> Pixels:
        soft = as_pixels(cv2.GaussianBlur(self.grey, (0, 0), SCREEN_BLUR * self.reach))
        return morphed(ridge_heights(soft, self.reach), cv2.MORPH_DILATE, 3).ravel()

    @cached_property
    def _squares(self) -> tuple[Floats, Floats]:
        """For each square of the image, the depths and the heights of some of its pixels, in order."""
        side, count = GRAIN_SQUARE * self.reach, GRAIN_SAMPLES
        width, height = size_of(self.grey)
        across, down = max(1, round(width / side)), max(1, round(height / side))
        columns, rows = np.linspace(0, width - 1, count * across), np.linspace(0, height - 1, count * down)
        places = (rows.astype(int)[:, None] * width + columns.astype(int)).ravel()
        # Scattered, so that the samples do not beat with a screen.
        places = np.minimum(places + np.arange(len(places)) * SCATTER % (self.reach + 1), self.grey.size - 1)
        places = places.reshape(down, count, across, count).swapaxes(1, 2).reshape(down, across, -1)
        return np.sort(self.depths(places)), np.sort(self._heights(places))


def _ranked(squares: Floats, fraction: float) -> Floats:
    return squares[..., round(fraction * squares.shape[2])]


def _at(crests: "Crests", squares: Floats, *, busiest: bool = False) -> Floats:
    """The median of the squares around each crest, or the greatest."""
    around = cv2.dilate(squares, square(3)) if busiest else cv2.medianBlur(squares, 3)
    rows, columns = crests.points
    return as_floats(around[rows * around.shape[0] // crests.shape[0], columns * around.shape[1] // crests.shape[1]])


@dataclass(frozen=True)
class Crests:
    """The pixels along the middles of marks. Arrays have an entry for each."""

    shape: tuple[int, ...]
    places: Indices = field(repr=False)
    # Over the lower of a mark's two sides, so that soft marks and the edges of broad ones have little.
    heights: Floats = field(repr=False)
    depths: Floats = field(repr=False)

    @classmethod
    def none(cls, shape: tuple[int, ...]) -> "Crests":
        return cls(shape, np.zeros(0, np.int64), np.zeros(0, np.float32), np.zeros(0, np.float32))

    def __getitem__(self, chosen: Mask) -> "Crests":
        return Crests(self.shape, self.places[chosen], self.heights[chosen], self.depths[chosen])

    def __len__(self) -> int:
        return len(self.places)

    @cached_property
    def points(self) -> tuple[Indices, Indices]:
        return np.divmod(self.places, self.shape[1])

    def at(self, cells: Mask, across: int = 1) -> Mask:
        """Which lie in a mask, whose cells have so many pixels `across`."""
        rows, columns = self.points
        return cells[rows // across, columns // across]

    def painted(self, values: Floats | None = None) -> Pixels:
        """1 on the crests, or their values from 0 to 1 as 0 to 255."""
        image = np.zeros(self.shape, np.uint8)
        image.ravel()[self.places] = 1 if values is None else np.clip(255 * values, 1, 255)
        return image

    def cells(self, across: int) -> Mask:
        rows, columns = self.points
        mask = np.zeros((self.shape[0] // across, self.shape[1] // across), bool)
        mask[rows // across, columns // across] = True
        return mask

    def usual_height(self) -> float:
        """That of the print: the higher of the two classes into which the heights fall."""
        if not len(self):
            return 1.0
        levels = as_pixels(cv2.convertScaleAbs(self.heights, alpha=255))
        parting, _ = cv2.threshold(levels, 0, 1, cv2.THRESH_OTSU)
        higher = self.heights[levels.ravel() > parting]
        return quantile(higher if len(higher) else self.heights, PRINT_QUANTILE)
