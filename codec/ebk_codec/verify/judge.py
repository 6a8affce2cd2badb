"""The judge: a dense comparison of a drawn page with its reference.

It knows nothing of leaves, margins or pictures, and treats every place alike.
"""

import copy
import math
from dataclasses import dataclass, field, replace
from typing import Literal, get_args

import cv2
import numpy as np

from ebk_cext.cells import cell_maxima, repeated
from ebk_codec.geometry import Box, Pixels, grown, shifted, size_of, slices
from ebk_codec.imaging.arrays import Floats, Mask, as_floats, as_pixels, gaussian, luma, shrunk
from ebk_codec.imaging.boxes import as_box, as_boxes, merged, widened
from ebk_codec.imaging.components import Components
from ebk_codec.imaging.morphology import dilated, morphed, opened

Harm = Literal["lost", "added", "filled", "opened", "tone", "hue"]

# Pages are compared at about so many samples to the type height, and judged in cells of so many samples.
SAMPLES_PER_TYPE_HEIGHT = 30
CELL = 4
# In type heights. A mark is what is narrower than this; the rest is its ground.
WIDEST_MARK = 0.4
# A mark is missing where the other image lacks this fraction of its contrast.
MISSING = 0.42
# A mark or a change of tone can be seen from this many levels...
VISIBLE = 9
# ...plus this fraction of the contrast right beside it, and of half the darkness of its ground...
MASKING = 0.15
# ...plus this multiple of the texture that lies all around it.
TEXTURE = 3
# A square of one type height fails if marks are missing from this share of it. Those under CLEAR levels count for less.
LEAST_LOSS = 0.006
CLEAR = 48
# A hairline may be all that tells two letters apart, so this fraction of that loss fails it.
IN_HAIRLINE = 0.4
# It is gone where this fraction of its contrast is.
GONE = 0.55
# Nobody tells darker levels apart.
BLACK = 30
# A hue may be off by this many levels, plus a quarter of itself.
VISIBLE_HUE = 7
# In samples. A change can be felt from this far, and one type height further.
REACH = 28
# So many are compared at a time, for the sake of memory.
MOST_SAMPLES = 5_000_000


@dataclass(frozen=True)
class Verdict:
    # The cells that fail, for each harm. Dark marks are lost or added, and light ones are filled or opened.
    harms: dict[Harm, Mask] = field(repr=False)
    # For each sample, the contrast of the dark mark that is missing there, however small that is.
    lost: Pixels = field(repr=False)
    # For each cell, the contrast of the strongest mark that is missing there.
    contrasts: Pixels = field(repr=False)

    @property
    def failing(self) -> Mask:
        return np.asarray(np.logical_or.reduce(list(self.harms.values())))

    def without(self, cells: Mask) -> "Verdict":
        return replace(self, harms={harm: failing & ~cells for harm, failing in self.harms.items()})

    def paste(self, part: "Verdict", box: Box, inner: Box) -> None:
        """Takes over the `inner` cells from the verdict on a `box`."""
        own = shifted(inner, -box[0], -box[1])
        for harm, failing in part.harms.items():
            self.harms[harm][slices(inner)] = failing[slices(own)]
        self.lost[_in_samples(inner)] = part.lost[_in_samples(own)]
        self.contrasts[slices(inner)] = part.contrasts[slices(own)]


class Judge:
    def __init__(self, reference: Pixels, type_height: float) -> None:
        # In pixels, the sides of a sample and of a cell.
        self.step = max(1, round(type_height / SAMPLES_PER_TYPE_HEIGHT))
        self.cell = CELL * self.step
        self._type_height, self._page_size = type_height / self.step, size_of(reference)
        self._reference = _Image(self._sampled(reference), self.step, self._type_height)
        self._hairlines = _Hairlines(self._reference)
        # In cells.
        self.size = size_of(self._reference.ground)
        # For each cell, how many times more the user lets go missing there.
        self.leniency = np.ones(self.size[::-1], np.float32)
        # The leniency, the samples and the verdict of the page that was judged last.
        self._last: tuple[Floats, Pixels, Verdict] | None = None

    def _sampled(self, pixels: Pixels) -> Pixels:
        return shrunk(pixels, self.step if size_of(pixels) == self._page_size else 1)

    def fine_lines(self) -> Pixels:
        """For each cell, the contrast of thin strokes on an even ground, as of small print, writing and engraving."""
        image, contrasts = self._reference, np.zeros(self.size[::-1], np.uint8)
        # Print in a strong colour may be plain to see on a dark ground, and hardly lighter than it.
        darkness = ~image.ground * (
            cv2.magnitude(*cv2.split(image.hue)) < np.maximum(image.ground / 4, VISIBLE_HUE / 2)
        )
        visible = cv2.addWeighted(image.texture, TEXTURE, darkness, MASKING, 2 * VISIBLE)
        for grey in (image.grey, ~image.grey):
            # A stroke covers about a quarter of its cell.
            strokes = as_pixels(cv2.convertScaleAbs(shrunk(morphed(grey, cv2.MORPH_BLACKHAT, 5), CELL), alpha=4))
            ground = morphed(shrunk(grey, CELL), cv2.MORPH_CLOSE, 5)
            is_even = opened(morphed(ground, cv2.MORPH_GRADIENT, 3) < VISIBLE, 5)
            contrasts = np.maximum(contrasts, strokes * (is_even & (strokes > visible)))
        # A speck is no line.
        groups = Components(dilated(contrasts > 0, 5))
        return contrasts * groups.mask(groups.overlap(contrasts > 0) > self._type_height / CELL)

    def verdict(self, drawn: Pixels, leniency: float = 1) -> Verdict:
        """With more `leniency`, so many times more must be missing from a place.

        The page may come in samples already. Only what has changed since the last verdict is looked at again.
        """
        samples, lenient = self._sampled(drawn), as_floats(leniency * self.leniency)
        reach, whole = math.ceil((self._type_height + REACH) / CELL), (0, 0, *self.size)
        last = self._last
        if last and last[1].shape == samples.shape and np.array_equal(last[0], lenient):
            changes = as_pixels(cv2.compare(last[1], samples, cv2.CMP_NE)).reshape(len(samples), -1)
            stale, verdict = cell_maxima(changes, CELL * samples[0, 0].size, CELL) > 0, copy.deepcopy(last[2])
            boxes = Components(dilated(stale, 2 * reach)).boxes
            boxes = widened(merged(widened(boxes, reach, reach), 0), -reach, -reach)
        else:
            contrasts = np.zeros(self.size[::-1], np.uint8)
            harms = dict(zip(get_args(Harm), np.zeros((len(get_args(Harm)), *contrasts.shape), bool), strict=True))
            verdict = Verdict(harms, np.zeros(samples.shape[:2], np.uint8), contrasts)
            boxes = as_boxes([whole])
        for left, top, right, bottom in map(as_box, boxes):
            rows = max(8 * reach, MOST_SAMPLES // (CELL**2 * (right - left)))
            for first in range(top, bottom, rows):
                inner = left, first, right, min(first + rows, bottom)
                box = grown(inner, reach, self.size)
                verdict.paste(self._compared(samples, lenient, box), box, inner)
        self._last = lenient, samples if samples is not drawn else samples.copy(), verdict
        return verdict

    def _compared(self, samples: Pixels, lenient: Floats, box: Box) -> Verdict:
        """Within a box of cells."""
        window, lenient = _in_samples(box), lenient[slices(box)]
        wanted, seen = self._reference.within(box), _Image(samples[window], self.step, self._type_height)
        lost, filled = wanted.missing_from(seen)
        broken = self._hairlines.missing_from(seen, window)
        lost = as_pixels(cv2.max(lost, broken))
        added, opened = seen.missing_from(wanted)
        # Print that is drawn crisper than it was scanned has gained some contrast, and harms nobody.
        least = lenient * np.float32(LEAST_LOSS)
        harms: dict[Harm, Mask] = {
            "lost": self._heavy(lost, least) | self._heavy(broken, least * np.float32(IN_HAIRLINE)),
            "added": self._heavy(added, 1.2 * least, 3 * CLEAR),
            "filled": self._heavy(filled, least),
            "opened": self._heavy(opened, 3 * least),
            "tone": _changed_tone(wanted, seen, lenient),
            "hue": _changed_hue(wanted, seen, lenient),
        }
        return Verdict(harms, lost, cell_maxima(as_pixels(cv2.max(lost, filled)), CELL))

    def _heavy(self, missing: Pixels, least: Floats, clear: int = CLEAR) -> Mask:
        """The cells with missing marks, where these add up to a loss."""
        if not cv2.countNonZero(missing):
            return np.zeros(least.shape, bool)
        loss = shrunk(as_pixels(cv2.convertScaleAbs(missing, alpha=255 / clear)), CELL)
        side = round(self._type_height / CELL) | 1
        total = cv2.boxFilter(loss, cv2.CV_32F, (side, side), normalize=False) * (CELL**2 / 255)
        return np.asarray((loss > 0) & (total >= least * max(self._type_height, SAMPLES_PER_TYPE_HEIGHT * 0.8) ** 2))


class _Image:
    def __init__(self, pixels: Pixels, step: int, type_height: float) -> None:
        """`pixels` has a sample for each square of `step`."""
        self.grey = grey = gaussian(luma(pixels), 0.6 if step == 1 else 0.45)
        width, cross = max(5, WIDEST_MARK * type_height), cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3))
        lightest, darkest = morphed(grey, cv2.MORPH_DILATE, width), morphed(grey, cv2.MORPH_ERODE, width)
        # Between lines of type there is always a calm place. In a screen or in grain there is none.
        activity = cv2.absdiff(grey, cv2.blur(grey, (3 if type_height < 20 else 7,) * 2))
        calmest = cv2.min(*(cv2.blur(activity, strip) for strip in ((4 * CELL, 1), (1, 4 * CELL))))
        self.texture = morphed(as_pixels(calmest), cv2.MORPH_ERODE, type_height)[::CELL, ::CELL]
        texture = repeated(self.texture, CELL, *size_of(grey))
        masking = cv2.addWeighted(cv2.subtract(lightest, darkest), 1, ~lightest, 1 / 2, 0)
        least = cv2.addWeighted(masking, MASKING, texture, TEXTURE, VISIBLE)
        dark = cv2.subtract(morphed(lightest, cv2.MORPH_ERODE, width), grey)
        light = cv2.subtract(grey, morphed(darkest, cv2.MORPH_DILATE, width))
        # The contrast of each dark and each light mark that can be seen.
        # A hairline is seen where the blurred edge of a stroke, as pale as it, is not.
        hairlines = cv2.addWeighted(morphed(grey, cv2.MORPH_BLACKHAT, 5), 1, texture, -TEXTURE, -VISIBLE)
        self.least, self.floored = least, as_pixels(cv2.max(grey, np.full_like(grey, BLACK)))
        self.dark = cv2.bitwise_and(dark, cv2.compare(cv2.add(dark, hairlines), least, cv2.CMP_GT))
        # Solid ink is mottled, so a light mark in the dark needs more.
        mottle = cv2.addWeighted(least, 1, cv2.subtract(np.full_like(grey, 255 - 80), grey), 3 * MASKING, 0)
        self.light = cv2.bitwise_and(light, cv2.compare(light, mottle, cv2.CMP_GT))
        # An edge may have moved by a fraction of a sample; in small type, by less.
        moved = 0.65 * min(1, type_height / 20)
        self.darker, self.lighter = (
            cv2.addWeighted(grey, 1 - moved, each(grey, cross), moved, 0) for each in (cv2.erode, cv2.dilate)
        )
        cells = shrunk(grey, CELL)
        self.ground = as_pixels(cv2.blur(morphed(cells, cv2.MORPH_CLOSE, max(3, width / CELL)), (3, 3)))
        self.contrast = morphed(cells, cv2.MORPH_GRADIENT, 5)
        self.hue = np.zeros((*cells.shape, 2), np.float32)
        if pixels.ndim == 3:
            colours = cv2.cvtColor(shrunk(pixels, CELL), cv2.COLOR_RGB2YCrCb)
            self.hue = as_floats(cv2.GaussianBlur(as_floats(colours[..., 1:]) - 128, (3, 3), 0))

    def within(self, cells: Box) -> "_Image":
        part = copy.copy(self)
        for name, values in vars(self).items():
            setattr(part, name, values[_in_samples(cells) if values.shape == self.grey.shape else slices(cells)])
        return part

    def missing_from(self, other: "_Image") -> tuple[Pixels, Pixels]:
        """The contrast of its dark and of its light marks, where the other lacks them."""
        lacks = cv2.subtract(other.darker, self.floored), cv2.subtract(self.grey, other.lighter)
        dark, light = (
            as_pixels(cv2.bitwise_and(marks, cv2.compare(lack, cv2.convertScaleAbs(marks, alpha=MISSING), cv2.CMP_GT)))
            for marks, lack in zip((self.dark, self.light), lacks, strict=True)
        )
        return dark, light


class _Hairlines:
    """Beside stronger print. Each is looked for only across its length, so the stems at its ends cannot stand in."""

    def __init__(self, image: _Image) -> None:
        self.grey, self.ridges = image.floored, []
        self.gone = cv2.convertScaleAbs(image.dark, alpha=GONE)
        beside_print = image.least > int(VISIBLE + MASKING * 2 * CLEAR)
        for across in (np.array([0, 1]), np.array([1, 0])):
            ridges = morphed(image.grey, cv2.MORPH_BLACKHAT, *1 + 4 * across)
            # The blur between two serifs, and the tip of one, fade steeply along their length.
            fading = morphed(ridges, cv2.MORPH_GRADIENT, *1 + 2 * across[::-1])
            is_ridge = beside_print & (ridges > self.gone) & (fading < self.gone)
            self.ridges.append((1 + 2 * across, as_pixels(image.dark * is_ridge)))

    def missing_from(self, other: _Image, window: tuple[slice, slice]) -> Pixels:
        missing = np.zeros_like(other.grey)
        for across, ridges in self.ridges:
            lack = cv2.subtract(morphed(other.grey, cv2.MORPH_ERODE, *across), self.grey[window])
            gone = ridges[window] * (lack > self.gone[window])
            # It is at least three samples long.
            missing |= np.minimum(
                gone, morphed(morphed(gone, cv2.MORPH_DILATE, *across), cv2.MORPH_OPEN, *across[::-1])
            )
        return missing


def _in_samples(cells: Box) -> tuple[slice, slice]:
    return slices(as_box(np.multiply(cells, CELL)))


def _changed_tone(wanted: _Image, seen: _Image, leniency: Floats) -> Mask:
    masking = as_floats(wanted.contrast) + as_floats(~wanted.ground) / 2
    allowed = VISIBLE + MASKING * masking + TEXTURE * as_floats(wanted.texture)
    return opened(cv2.absdiff(wanted.ground, seen.ground) > leniency * allowed, 3)


def _changed_hue(wanted: _Image, seen: _Image, leniency: Floats) -> Mask:
    def strength(hue: Floats) -> Floats:
        return as_floats(cv2.magnitude(*cv2.split(hue)))

    allowed = VISIBLE_HUE + strength(wanted.hue) / 4 + MASKING / 10 * wanted.contrast
    changed = strength(wanted.hue - seen.hue) > leniency * allowed
    return np.asarray(changed & (cv2.boxFilter(changed.view(np.uint8), -1, (3, 3), normalize=False) > 3))
