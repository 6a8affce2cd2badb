"""The proofreader's remedies in the ink layer: a stroke, or a whole region, is drawn as pale as the scan has it."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from ebk_cext.colours import reduce_colours
from ebk_codec.container.records import Ink, Raster
from ebk_codec.geometry import size_of, slices
from ebk_codec.imaging.arrays import Floats, Mask, as_floats, as_pixels, gaussian, luma, shortfall
from ebk_codec.imaging.boxes import Indices
from ebk_codec.imaging.components import Components
from ebk_codec.imaging.morphology import morphed
from ebk_codec.mrc.ink import EVEN_SHADES
from ebk_codec.proofreader.comparison import Findings
from ebk_codec.proofreader.grid import LEAST_BLUR, PAPER, grey_of
from ebk_codec.proofreader.marks import Crests
from ebk_codec.proofreader.original import DIM, FAINTEST_IN_LETTER, Original
from ebk_codec.streams.decoding import decode_raster
from ebk_codec.streams.plane import InkPlane
from ebk_codec.streams.smoothing import KNOT_POSITIONS

# In strokes: the blur that makes an outline cheap to code, the widest faint stroke, and the widest mark under which
# the paper is carried.
CALM = 0.17
WIDEST_STROKE = 1.5
WIDEST_MARK = 7
# A stroke's edge lies at this fraction of the depth of its crest. A gap between two is lighter by this fraction.
STROKE_EDGE = 0.55
GAP = 0.25
# In square strokes, the least of a blemish that is worth drawing.
CRUMB = 0.4
# The paper is measured on the peaks of its grain, so it has about this depth itself.
GRAIN = 0.02
# Coverage above this is full ink, and has no say in the two pale shades. Those lie within these ranges.
NEARLY_FULL = 0.8
PALE_SHADES = ((0.33, 0.4), (0.56, 0.66))
# The palest shade costs half as much as the next, so it draws strokes that are up to this many times as dark.
NEAR_ENOUGH = 1.25
# The fraction of its shade that the middle of a stroke keeps under the Gaussian, and how much a speck gets for that.
BLURRED = 0.87
SPECK_GAIN = 1.3
# No ink's colour counts as having less contrast than this.
PALEST_INK = 0.25


@dataclass(frozen=True)
class _Wanted:
    """Pixels of the page, by their flat indices, and the depth that each has on the scan."""

    places: Indices
    depths: Floats


class InkMender:
    def __init__(self, original: Original, findings: Findings, ink: Ink, plane: InkPlane, *, pale: bool) -> None:
        """`pale` says whether the page may have four shades."""
        self.original, self.findings, self.grid = original, findings, original.grid
        self.ink, self.plane, self.pale, self.size = ink, plane, pale, size_of(plane.shades)
        self.grey = gaussian(original.grey, max(LEAST_BLUR, CALM * self.grid.stroke))
        self.paper = morphed(self.grey, cv2.MORPH_CLOSE, WIDEST_MARK * self.grid.stroke)
        self.depths = shortfall(self.grey, self.paper, round(original.dimmest / 2))

    def mended(self, regions: Mask, allowed: Mask) -> tuple[Ink, InkPlane]:
        """The `regions` are shaded anew. In other `allowed` cells, lost strokes are drawn and added ones made paler."""
        lost, added = (
            each[each.at(allowed & ~regions, self.grid.across)] for each in (self.findings.lost, self.findings.added)
        )
        parts = strokes, specks, anew = self._strokes(lost), self._specks(added), self._regions(regions)
        for_strokes, for_specks, for_regions = coverages = [self._coverage(part) for part in parts]
        ink, plane = self._with_pale_shades(np.concatenate(coverages)) if self.pale else (self.ink, self.plane)
        seen = np.append(np.interp(BLURRED * np.array(ink.shades[:-1]), KNOT_POSITIONS, list(ink.tone)) / 255, 1)
        cuts, palest = (seen[1:] + seen[:-1]) / 2, int(plane.levels == 4)

        shades = plane.shades.copy()
        flat = shades.ravel()
        drawn = np.searchsorted(cuts, for_strokes)
        drawn = np.where(palest & (for_strokes < NEAR_ENOUGH * seen[1]), palest, drawn)
        flat[strokes.places] = np.maximum(flat[strokes.places], drawn)
        flat[specks.places] = np.minimum(flat[specks.places], np.searchsorted(cuts, for_specks))
        flat[anew.places] = np.maximum(np.searchsorted(cuts, for_regions), palest * (for_regions > 0))
        return (self.ink, self.plane) if np.array_equal(shades, plane.shades) else (ink, plane.changed_to(shades))

    def _strokes(self, lost: Crests) -> _Wanted:
        """Each stroke has one depth for the whole of it, or it would be mottled."""
        near = self._near(lost)
        in_window, stroke = self._in_window(near.places), self.grid.stroke
        gaps = morphed(self.grey, cv2.MORPH_TOPHAT, max(3, stroke))[in_window] / np.maximum(self.paper[in_window], 1)
        is_inked = (self.depths[in_window] >= 255 * STROKE_EDGE * near.depths) & (gaps < GAP * near.depths + GRAIN)
        is_inked &= self.plane.shades.ravel()[near.places] < self.plane.levels - 1
        places, mask = near.places[is_inked], np.zeros(self.plane.shades.shape, bool)
        mask.ravel()[places] = True
        strokes = Components(mask)
        owners = strokes.owners(places)
        depths = np.bincount(owners, near.depths[is_inked], len(strokes)) / strokes.area
        is_fault = np.bincount(owners, self.findings.faulty[self._in_window(places, self.grid.cell)], len(strokes)) > 0
        # Crumbs cost the most, and show the least.
        is_whole = (is_fault | (strokes.area >= CRUMB * stroke**2))[owners]
        return _Wanted(places[is_whole], as_floats(depths[owners[is_whole]]))

    def _specks(self, added: Crests) -> _Wanted:
        near = self._near(added)
        return _Wanted(near.places, near.depths * np.float32(SPECK_GAIN))

    def _near(self, crests: Crests) -> _Wanted:
        """The pixels around them, each with the scan's depth at the deepest."""
        step, (rows, columns) = self.grid.step, crests.points
        peaks = np.max([self.depths[rows * step + y, columns * step + x] for y, x in np.ndindex(step, step)], axis=0)
        width = max(3, WIDEST_STROKE * self.grid.stroke / step)
        around = morphed(crests.painted(as_floats(peaks / 255)), cv2.MORPH_DILATE, width)
        places = self._pixels_in(around > 0, step)
        return _Wanted(places, as_floats(around[self._in_window(places, step)] / 255))

    def _regions(self, cells: Mask) -> _Wanted:
        """The blur around a stroke gets no depth, or it would make a smudge."""
        places, original = self._pixels_in(cells, self.grid.cell), self.original
        if not len(places):
            return _Wanted(places, np.zeros(0, np.float32))
        # Ink may be too broad for the paper to be carried under it.
        is_broad = (
            luma(self.findings.ground.colours)[self._in_window(places, self.grid.cell)] < DIM * original.paper_level
        )
        is_broad &= self.plane.shades.ravel()[places] > 0
        in_window = self._in_window(places)
        paper = as_floats(np.maximum(self.paper[in_window], np.where(is_broad, PAPER * original.paper_level, 1)))
        darkest = morphed(self.grey, cv2.MORPH_ERODE, max(3, self.grid.stroke))
        depths, peaks = (1 - each[in_window] / paper for each in (self.grey, darkest))
        is_blur = depths < np.maximum(STROKE_EDGE * peaks, FAINTEST_IN_LETTER * original.print + GRAIN)
        return _Wanted(places, as_floats(np.where(is_blur, 0, depths)))

    def _pixels_in(self, mask: Mask, unit: int) -> Indices:
        if not mask.any():
            return np.zeros(0, np.int64)
        return np.flatnonzero(self.original.grid.at_pixels(mask, unit, size_of(self.plane.shades)))

    def _in_window(self, places: Indices, unit: int = 1) -> tuple[Indices, Indices]:
        rows, columns = np.divmod(places, self.size[0])
        return (rows - self.grid.window[1]) // unit, (columns - self.grid.window[0]) // unit

    def _coverage(self, wanted: _Wanted) -> Floats:
        """What gives those depths in the ink's colour, at the page's contrast."""
        colour, (rows, columns) = self.ink.colour, np.divmod(wanted.places, self.size[0])
        colours = decode_raster(colour) if isinstance(colour, Raster) else np.array([[colour]], np.uint8)
        greys = grey_of(colours if colours.shape[2] == 3 else colours[..., 0])
        full = 1 - greys[rows * greys.shape[0] // self.size[1], columns * greys.shape[1] // self.size[0]] / 255
        return as_floats(np.clip(self.findings.gain * wanted.depths / np.maximum(full, PALEST_INK), 0, 1))

    def _with_pale_shades(self, coverage: Floats) -> tuple[Ink, InkPlane]:
        """Full ink becomes shade 3, so that one Gray-coded plane is what it was and the other nearly empty."""
        if self.plane.levels == 4:
            return self.ink, self.plane
        pale = as_pixels(255 * coverage[(coverage > 0) & (coverage < NEARLY_FULL)])
        levels = np.sort(reduce_colours(pale[None], 2)[0].ravel())[[0, -1]] if len(pale) else EVEN_SHADES[1:3]
        seen = np.clip(levels, *(255 * np.transpose(PALE_SHADES)))
        before_tone = np.interp(seen, list(self.ink.tone), KNOT_POSITIONS) / BLURRED
        first, second = np.minimum(before_tone, 254).round().astype(int).tolist()
        plane = InkPlane(self.plane.shades * np.uint8(3), 4, self.plane.leeway, leap=3)
        return replace(self.ink, shades=(0, first, second, 255)), plane


def as_on_scan(original: Original, plane: InkPlane, cells: Mask) -> InkPlane:
    """For a bilevel scan, whose own pixels are the truest that two shades can be."""
    inside = original.grid.at_pixels(cells, original.grid.cell, size_of(plane.shades))
    black = original.grey[slices(original.grid.in_window((0, 0, *size_of(inside))))] < 128
    shades = np.where(inside, black, plane.shades)
    return plane if np.array_equal(shades, plane.shades) else plane.changed_to(shades, inside)
