"""The judge: a dense comparison of a drawn page with its reference.

It knows nothing of leaves, margins or pictures, and treats every place alike.
"""

import math
from dataclasses import dataclass, field
from typing import Literal

import cv2
import numpy as np

from ebk_cext.ridges import ridge_heights
from ebk_codec.geometry import Pixels, size_of
from ebk_codec.imaging.arrays import Floats, Mask, as_floats, as_pixels, gaussian, luma, shrunk
from ebk_codec.imaging.boxes import Indices
from ebk_codec.imaging.morphology import morphed, opened

Harm = Literal["lost", "added", "filled", "opened", "tone", "hue"]

# Pages are compared at about so many samples to the type height, and judged in cells of so many samples.
SAMPLES_PER_TYPE_HEIGHT = 30
CELL = 4
# A mark is missing if the other image has less than this fraction of its contrast.
HALF = 0.5
# A mark or a change of tone can be seen from this many levels...
VISIBLE = 10
# ...plus this fraction of the contrast right beside it...
MASKING = 0.2
# ...plus, for a mark, this multiple of the texture that lies all around it.
TEXTURE = 3
# A square of one type height fails if its missing marks add up to a black stroke of this many type heights.
LEAST_LOSS = 0.05
# A hue may be off by this many levels, plus half of itself.
VISIBLE_HUE = 9


@dataclass(frozen=True)
class Marks:
    """Points along the middles of marks."""

    # Flat indices of samples.
    places: Indices
    # In levels, the contrast of each.
    heights: Pixels


@dataclass(frozen=True)
class Verdict:
    # The cells that fail, for each harm. Dark marks are lost or added, and light ones are filled or opened.
    harms: dict[Harm, Mask] = field(repr=False)
    # Every dark mark that is missing, however short.
    lost: Marks = field(repr=False)
    # For each cell, the contrast of the strongest mark that is missing there.
    contrasts: Pixels = field(repr=False)

    @property
    def failing(self) -> Mask:
        return np.asarray(np.logical_or.reduce(list(self.harms.values())))


class Judge:
    def __init__(self, reference: Pixels, type_height: float) -> None:
        # In pixels, the sides of a sample and of a cell.
        self.step = max(1, round(type_height / SAMPLES_PER_TYPE_HEIGHT))
        self.cell = CELL * self.step
        self._type_height = type_height / self.step
        self._reference = _Image(reference, self.step, self._type_height)
        # In samples and in cells.
        self.samples, self.size = size_of(self._reference.scales[0][0].grey), size_of(self._reference.ground)

    def verdict(self, drawn: Pixels) -> Verdict:
        wanted, seen = self._reference, _Image(drawn, self.step, self._type_height)
        harms: dict[Harm, Mask] = {}
        contrasts, missing = np.zeros_like(wanted.ground), {}
        pairs: dict[Harm, tuple[_Image, _Image, int]] = {
            "lost": (wanted, seen, 0),
            "added": (seen, wanted, 0),
            "filled": (wanted, seen, 1),
            "opened": (seen, wanted, 1),
        }
        for harm, (has, lacks, polarity) in pairs.items():
            harms[harm] = np.zeros(contrasts.shape, bool)
            for scale, unit in enumerate((CELL, 1)):
                own = has.scales[scale][polarity]
                missing[harm, scale] = marks = own.missing_from(lacks.scales[scale][polarity])
                rows, columns = (each // unit for each in np.divmod(marks.places, own.grey.shape[1]))
                harms[harm] |= self._heavy(rows, columns, marks.heights // (1 if has is wanted else 2), CELL // unit)
                if has is wanted:
                    np.maximum.at(contrasts, (rows, columns), marks.heights)
        harms["tone"], harms["hue"] = _changed_tone(wanted, seen), _changed_hue(wanted, seen)
        return Verdict(harms, missing["lost", 0], contrasts)

    def _heavy(self, rows: Indices, columns: Indices, heights: Pixels, length: int) -> Mask:
        """The cells with missing marks, where these add up to a loss. Each point is so many samples long."""
        loss = np.zeros(self.size[::-1], np.float32)
        if not len(heights):
            return loss > 0
        np.add.at(loss, (rows, columns), heights)
        side = round(self._type_height / CELL) | 1
        # Two points are the least that a mark has.
        least = 255 * max(LEAST_LOSS * self._type_height / math.sqrt(length), 1)
        return np.asarray((loss > 0) & (cv2.boxFilter(loss, -1, (side, side), normalize=False) >= least))


class _Relief:
    """An image at one scale, in which the marks that count are the dark ones."""

    def __init__(self, grey: Pixels, reach: int, lightest: Pixels, darkest: Pixels, least: Pixels) -> None:
        self.grey = grey
        padded = as_pixels(cv2.copyMakeBorder(grey, reach, reach, reach, reach, cv2.BORDER_REFLECT_101))
        heights = ridge_heights(padded, reach)[reach:-reach, reach:-reach]
        places = np.flatnonzero(heights > least)
        self.marks = Marks(places, heights[np.divmod(places, grey.shape[1])])
        # A mark may have moved by one sample.
        self.depths = as_pixels(cv2.subtract(lightest, darkest))

    def missing_from(self, other: "_Relief") -> Marks:
        is_missing = other.depths.ravel()[self.marks.places] < HALF * self.marks.heights
        return Marks(self.marks.places[is_missing], self.marks.heights[is_missing])


class _Image:
    def __init__(self, pixels: Pixels, step: int, type_height: float) -> None:
        self.samples = gaussian(shrunk(luma(pixels), step), 0.6)
        cells = shrunk(self.samples, CELL)
        # For strokes, and for broad marks: dark on light, and light on dark.
        reach = max(2, round(type_height / 10))
        self.texture = _texture(self.samples, reach)
        self.scales = _reliefs(self.samples, reach, self.texture), _reliefs(cells, 3, _texture(cells, 3))
        self.ground = as_pixels(cv2.blur(morphed(cells, cv2.MORPH_CLOSE, max(3, 0.7 * type_height / CELL)), (3, 3)))
        self.contrast = morphed(cells, cv2.MORPH_GRADIENT, 5)
        self.hue = np.zeros((*cells.shape, 2), np.float32)
        if pixels.ndim == 3:
            colours = cv2.cvtColor(shrunk(pixels, CELL * step), cv2.COLOR_RGB2YCrCb)
            self.hue = as_floats(cv2.GaussianBlur(as_floats(colours[..., 1:]) - 128, (3, 3), 0))


def _texture(grey: Pixels, reach: int) -> Pixels:
    """In cells. Between lines of type there is always a calm place. In a screen or in grain there is none."""
    activity = shrunk(as_pixels(cv2.absdiff(grey, cv2.blur(grey, (2 * reach + 1,) * 2))), CELL)
    return morphed(activity, cv2.MORPH_ERODE, 2 * reach + 1)


def _reliefs(grey: Pixels, reach: int, texture: Pixels) -> tuple[_Relief, _Relief]:
    near = [morphed(grey, each, 3) for each in (cv2.MORPH_ERODE, cv2.MORPH_DILATE)]
    far = [morphed(*each, 2 * reach - 1) for each in zip(near, (cv2.MORPH_ERODE, cv2.MORPH_DILATE), strict=True)]
    texture = cv2.resize(texture, None, fx=CELL, fy=CELL, interpolation=cv2.INTER_NEAREST)[: len(grey), : grey.shape[1]]
    least = as_pixels(cv2.addWeighted(cv2.subtract(far[1], far[0]), MASKING, texture, TEXTURE, VISIBLE))
    return _Relief(grey, reach, far[1], near[0], least), _Relief(~grey, reach, ~far[0], ~near[1], least)


def _changed_tone(wanted: _Image, seen: _Image) -> Mask:
    allowed = VISIBLE + MASKING / 2 * (as_floats(wanted.contrast) + as_floats(~wanted.ground)) + TEXTURE * as_floats(wanted.texture)
    return opened(cv2.absdiff(wanted.ground, seen.ground) > allowed, 3)


def _changed_hue(wanted: _Image, seen: _Image) -> Mask:
    def strength(hue: Floats) -> Floats:
        return as_floats(np.hypot(hue[..., 0], hue[..., 1]))

    allowed = VISIBLE_HUE + HALF * strength(wanted.hue) + MASKING / 10 * wanted.contrast
    changed = strength(wanted.hue - seen.hue) > allowed
    return np.asarray(changed & (cv2.boxFilter(changed.view(np.uint8), -1, (3, 3), normalize=False) > 3))
