"""The proofreader's remedies in the ink layer: a stroke, or a whole region, is drawn as pale as the scan has it."""

from dataclasses import replace

import cv2
import numpy as np

from ebk_cext.colours import reduce_colours
from ebk_codec.container.records import Ink, Raster
from ebk_codec.geometry import Pixels, Size, size_of, slices
from ebk_codec.imaging.arrays import Floats, Mask, as_floats, as_pixels, gaussian, shrunk
from ebk_codec.imaging.boxes import Indices
from ebk_codec.imaging.components import Components
from ebk_codec.imaging.morphology import enlarged, morphed
from ebk_codec.layers.ink import EVEN_SHADES
from ebk_codec.proofreader.comparison import Findings
from ebk_codec.proofreader.grid import LEAST_BLUR, grey_of
from ebk_codec.proofreader.marks import Crests
from ebk_codec.proofreader.original import FAINTEST_IN_LETTER, Original
from ebk_codec.streams.decoding import decode_raster
from ebk_codec.streams.plane import InkPlane
from ebk_codec.streams.smoothing import KNOT_POSITIONS

# A stroke's edge lies at this fraction of the depth of its crest.
STROKE_EDGE = 0.55
# Drawing blurs a thin stroke once more, so it gets this many times its depth.
THIN_GAIN = 1.15
# In strokes, the blur that makes a faint stroke's outline cheap to code.
CALM = 0.25
# In strokes, the widest faint one; and in square strokes, the least of one that is worth drawing.
WIDEST_STROKE = 1.5
CRUMB = 0.4
# In cells, the widest mark under which the paper is carried.
WIDEST_MARK = 7
# Coverage above this is full ink, and has no say in the two pale shades. Those lie within these ranges.
NEARLY_FULL = 0.8
PALE_SHADES = ((0.33, 0.4), (0.56, 0.66))
PALEST_INK = 0.25
# The ground is measured on the peaks of the grain, so bare paper has about this depth.
GRAIN = 0.02
# The fraction of its shade that the middle of a stroke keeps under the Gaussian.
BLURRED = 0.87
# A shade draws what is up to this many times as dark.
NEAR_ENOUGH = 1.25


class InkMender:
    """Works on the pixels of a page that the findings point to. `pale` says whether the page may have four shades."""

    def __init__(
        self, original: Original, findings: Findings, ink: Ink, plane: InkPlane, *, pale: bool, bilevel: bool
    ) -> None:
        self.original, self.grid, self.gain, self.pale = original, original.grid, findings.gain, pale
        self.ink, self.plane, self.size = ink, plane, size_of(plane.shades)
        self.findings, self.bilevel = findings, bilevel
        self.on_page = slices(self.grid.in_window((0, 0, *self.size)))
        self.grey = gaussian(original.grey[self.on_page], max(LEAST_BLUR, CALM * self.grid.stroke)).ravel()

    def mended(self, regions: Mask, allowed: Mask) -> tuple[Ink, InkPlane]:
        """The `regions` are shaded anew. In other `allowed` cells, lost strokes are drawn and added ones made paler."""
        across, lost, added = self.grid.across, self.findings.lost, self.findings.added
        strokes, stroke_depths = self._strokes(lost[lost.at(allowed & ~regions, across)])
        lowered, lowered_depths = self._specks(added[added.at(allowed & ~regions, across)])
        anew, depths = self._regions(regions)
        places = np.concatenate([strokes, lowered, anew])
        wanted = self._coverage(places, np.concatenate([stroke_depths, lowered_depths, depths]))
        if not len(places):
            return self.ink, self.plane

        ink, plane = self._with_pale_shades(wanted) if self.pale else (self.ink, self.plane)
        seen = np.interp(BLURRED * np.array(ink.shades), KNOT_POSITIONS, list(ink.tone)) / 255
        seen[-1] = 1
        new = np.searchsorted((seen[1:] + seen[:-1]) / 2, wanted).astype(np.uint8)
        # The palest shade costs half as much as the next.
        new[: len(strokes)][wanted[: len(strokes)] < NEAR_ENOUGH * seen[1]] = plane.levels == 4
        new[: len(strokes)] |= self.bilevel
        shades = plane.shades.copy()
        old, (first, second) = shades.ravel()[places], np.cumsum([len(strokes), len(lowered)])
        new[:first] = np.maximum(new[:first], np.maximum(old[:first], plane.levels == 4))
        new[first:second] = np.minimum(new[first:second], old[first:second])
        new[second:] = np.maximum(new[second:], (depths > 0) & (plane.levels == 4))
        if (new == old).all():
            return self.ink, self.plane
        shades.ravel()[places] = new
        return ink, plane.changed_to(shades)

    def _around(self, crests: Crests, strokes: float) -> Pixels:
        """The depth of the deepest crest in a square of so many strokes, in samples."""
        width = max(3, strokes * self.grid.stroke / self.grid.step)
        return morphed(crests.painted(crests.depths), cv2.MORPH_DILATE, width)

    def _strokes(self, lost: Crests) -> tuple[Indices, Floats]:
        """The pixels of those strokes, each with its stroke's depth: one for the whole, or it would be mottled."""
        crests = self._around(lost, WIDEST_STROKE)
        places = self._pixels_in(crests > 0, self.grid.step)
        under = self._units_of(places, self.grid.step)
        ground = as_floats(self.original.reliefs.strokes.ground[under])
        edges = STROKE_EDGE * crests[under] / np.float32(255) * np.maximum(ground, self.original.dimmest)
        inside = np.zeros(self.plane.shades.shape, np.uint8)
        inside.ravel()[places[ground - self.grey[places] >= edges]] = 1
        # Ragged edges and crumbs cost the most, and show the least.
        inside = morphed(inside, cv2.MORPH_CLOSE, 3).ravel()[places].view(bool)
        places = places[inside & (self.plane.shades.ravel()[places] < self.plane.levels - 1)]
        mask = np.zeros(self.plane.shades.shape, bool)
        mask.ravel()[places] = True
        strokes = Components(mask)
        owners = strokes.owners(places)
        depths = np.bincount(owners, crests[self._units_of(places, self.grid.step)], len(strokes)) / strokes.area
        is_fault = np.bincount(owners, self.findings.faulty[self._units_of(places, self.grid.cell)], len(strokes)) > 0
        is_whole = (is_fault | (strokes.area >= CRUMB * self.grid.stroke**2))[owners]
        return places[is_whole], as_floats(THIN_GAIN / 255 * depths[owners[is_whole]])

    def _specks(self, added: Crests) -> tuple[Indices, Floats]:
        """The pixels around those, each with the scan's depth at the crest."""
        own = replace(added, depths=self.original.reliefs.strokes.depths(added.places))
        crests = self._around(own, WIDEST_STROKE)
        places = self._pixels_in(crests > 0, self.grid.step)
        return places, crests[self._units_of(places, self.grid.step)] * np.float32(THIN_GAIN**2 / 255)

    def _pixels_in(self, mask: Mask, unit: int) -> Indices:
        if not mask.any():
            return np.zeros(0, np.int64)
        return np.flatnonzero(enlarged(mask, unit, size_of(self.original.grey))[self.on_page])

    def _units_of(self, places: Indices, unit: int) -> tuple[Indices, Indices]:
        rows, columns = np.divmod(places, self.size[0])
        return (rows - self.grid.window[1]) // unit, (columns - self.grid.window[0]) // unit

    def _regions(self, cells: Mask) -> tuple[Indices, Floats]:
        """Their pixels, each with its depth; but none for the blur around a stroke, which would make a smudge."""
        places = self._pixels_in(cells, self.grid.cell)
        if not len(places):
            return places, np.zeros(0, np.float32)
        strokes = self.original.reliefs.strokes
        paper = morphed(shrunk(strokes.ground, self.grid.across), cv2.MORPH_CLOSE, WIDEST_MARK)
        ground = np.maximum(as_floats(paper[self._units_of(places, self.grid.cell)]), 1)
        grey = gaussian(self.original.grey[self.on_page], max(LEAST_BLUR, CALM / 2 * self.grid.stroke))
        darkest = morphed(grey, cv2.MORPH_ERODE, max(3, self.grid.stroke))
        depths, peaks = (1 - each.ravel()[places] / ground for each in (grey, darkest))
        is_blur = depths < np.maximum(STROKE_EDGE * peaks, FAINTEST_IN_LETTER * self.original.print + GRAIN)
        return places, as_floats(np.where(is_blur, 0, depths))

    def _coverage(self, places: Indices, depths: Floats) -> Floats:
        """What gives those depths in the ink's colour, on paper as light as the page's."""
        colour = ink_colours(self.ink, places, self.size)
        full = 1 - as_floats(grey_of(colour[None]).ravel()) / 255 if len(places) else 1
        return as_floats(np.clip(self.gain * depths / np.maximum(full, PALEST_INK), 0, 1))

    def _with_pale_shades(self, wanted: Floats) -> tuple[Ink, InkPlane]:
        """Full ink becomes shade 3, so that one Gray-coded plane is what it was and the other nearly empty."""
        if self.plane.levels == 4:
            return self.ink, self.plane
        pale = as_pixels(255 * wanted[(wanted > 0) & (wanted < NEARLY_FULL)])
        levels = np.sort(reduce_colours(pale[None], 2)[0].ravel())[[0, -1]] if len(pale) else EVEN_SHADES[1:3]
        seen = [np.clip(level, 255 * low, 255 * high) for level, (low, high) in zip(levels, PALE_SHADES, strict=True)]
        first, second = (
            np.minimum(np.interp(seen, list(self.ink.tone), KNOT_POSITIONS) / BLURRED, 230).round().astype(int).tolist()
        )
        plane = InkPlane(self.plane.shades * np.uint8(3), 4, self.plane.leeway, leap=3)
        return replace(self.ink, shades=(0, first, second, 255)), plane


def ink_colours(ink: Ink, places: Indices, size: Size) -> Pixels:
    """Red, green and blue at some pixels of the page, by their flat indices."""
    if not isinstance(ink.colour, Raster):
        return np.tile(np.array(ink.colour, np.uint8), (len(places), 1))
    colours, (width, height) = decode_raster(ink.colour), ink.colour.size
    rows, columns = np.divmod(places, size[0])
    found = colours[rows * height // size[1], columns * width // size[0]]
    return np.ascontiguousarray(np.broadcast_to(found, (len(places), 3)))
