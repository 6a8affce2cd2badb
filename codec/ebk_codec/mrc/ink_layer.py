"""A page's ink: the strokes that two or four shades explain, as far as the ladder lets them."""

import math
from collections.abc import Iterable
from dataclasses import replace

import cv2
import numpy as np

from ebk_codec.analysis.page import PageAnalysis
from ebk_codec.container.records import HeldStream, Ink
from ebk_codec.geometry import Box, Pixels, area, intersection, size_of, slices
from ebk_codec.imaging.arrays import Floats, Mask, as_floats, filled, in_bands, shrunk
from ebk_codec.imaging.boxes import Indices, as_box
from ebk_codec.imaging.components import Components
from ebk_codec.imaging.morphology import dilated, enlarged, morphed
from ebk_codec.layout.model import Layout
from ebk_codec.mrc.colour_layers import code_colour_layer, ink_colour_layer, paper_layer
from ebk_codec.mrc.ink import four_shades, ragged_plane, soft_shades, two_shades
from ebk_codec.mrc.quality import Budget, ink_levels, is_soft
from ebk_codec.mrc.smoothing_fit import bilevel_smoothing, fit_smoothing
from ebk_codec.options import Options
from ebk_codec.streams.flips import choose_shades, splice
from ebk_codec.streams.jbig import encode_levels
from ebk_codec.streams.plane import InkPlane
from ebk_codec.streams.smoothing import KNOT_POSITIONS, blurred, hard_coverage, toned

BLACK = (0, 0, 0)
# A mark is ink if it has this fraction of the depth of the page's print. Paler ones are left to the tone layer.
DEEP = 0.5
# In levels, the palest print; and the most of it that may hang on ink, as a fraction of that.
PALE_PRINT = 20
MOST_PALE = 0.2
# In pixels. Lower type has no stroke that fills one.
TINY_TYPE = 10
# In type heights.
LARGEST_LETTER = 4
# In type heights: how far a letter's blur reaches.
HALO = 1 / 14
# The coverage that the two faint shades are seen with, and the fraction of its shade that a thin stroke keeps.
FAINT_SHADES = (0.36, 0.6)
BLURRED = 0.87
# A worn stroke's edge lies at this fraction of the depth of its middle.
STROKE_EDGE = 0.7
# In square type heights, the least loss that is worth a faint stroke.
LEAST_WORN = 0.002
# In pixels. A bilevel scan with thinner strokes has no pixel to spare.
THIN_STROKE = 3
REMOVED, SPARED = 1, 2


class InkLayer:
    def __init__(
        self, pixels: Pixels, analysis: PageAnalysis, layout: Layout, options: Options, budget: Budget
    ) -> None:
        """`pixels` is the restored page."""
        self.pixels, self.analysis, self.options, self.budget = pixels, analysis, options, budget
        self.type_height = analysis.metrics.height
        self.layout = layout
        # Text on pictures is no part of the foreground.
        self.darkness, self.coverage = analysis.foreground.darkness, analysis.foreground.coverage
        if layout.lifted:
            self.darkness, self.coverage = _proposed(analysis, layout)
        self.is_soft = not analysis.bilevel and options.text_shades != 2 and is_soft(analysis, whitened=options.whitens)
        # Before and after its doubtful pixels were chosen; and a plane with its halo.
        self._choice: tuple[InkPlane, InkPlane] | None = None
        self._halo: tuple[InkPlane, Mask] | None = None
        self.plane, self.ink = self._shaded() if not analysis.bilevel else self._bilevel()
        # For each pixel, whether it was ink that has been REMOVED, or is SPARED. None while there are none.
        self._left: Pixels | None = None
        self.pictures = [graphic.box for graphic in layout.graphics if graphic.kind != "bwp"]

    def _bilevel(self) -> tuple[InkPlane, Ink]:
        marks = self.analysis.components
        is_thin = (
            len(marks)
            and np.median(
                marks.strokes[marks.longer > self.type_height / 4] if (marks.longer > self.type_height / 4).any() else 0
            )
            < THIN_STROKE
        )
        sigma, tone = bilevel_smoothing(self.type_height)
        ink = Ink(HeldStream("jbig", b""), sigma=sigma, tone=tone)
        if self.options.profile == "lossless":
            return InkPlane(self.analysis.foreground.mask, 2), Ink(ink.stream)
        if is_thin or not self.options.cleans_up:
            return InkPlane(self.analysis.foreground.mask, 2), ink
        return self._chosen(ragged_plane(self.coverage, self.budget.flip_price)), ink

    @property
    def has_two_shades(self) -> bool:
        """With or without faint ones, on a scan that has greys."""
        return not self.analysis.bilevel and self.plane.levels <= self.plane.shade_step + 1

    def take_four_shades(self) -> None:
        self.is_soft = True
        self.plane, self.ink = self._shaded()

    def _shaded(self) -> tuple[InkPlane, Ink]:
        analysis, budget = self.analysis, self.budget
        darkness, coverage = (self.darkness, self.coverage) if self.layout.lifted else _proposed(analysis, self.layout)
        if self.is_soft:
            plane, table = soft_shades(darkness, coverage, budget.flip_price, analysis.blur * analysis.metrics.x_height)
        elif ink_levels(self.options, analysis.metrics) == 4:
            plane, table = four_shades(darkness, coverage, budget.flip_price, self.type_height)
        else:
            plane, table = two_shades(darkness, coverage, budget.flip_price), (0, 255)
        del coverage
        plane = self._chosen(plane)
        sigma, tone = fit_smoothing(hard_coverage(plane.shades, table), darkness, self.type_height)
        return plane, Ink(HeldStream("jbig", b""), table, BLACK, sigma, tone)

    def _chosen(self, plane: InkPlane) -> InkPlane:
        chosen = InkPlane(choose_shades(plane), plane.levels)
        if self.options.profile == "compact":
            self._choice = plane, chosen
        return chosen

    def undecided(self, final: InkPlane) -> InkPlane | None:
        """The ink with its pixels in doubt again, for the compact coder to choose, except where it has been mended."""
        if self._choice is None:
            return None
        (plane, chosen), step = self._choice, final.shade_step
        assert plane.flip_costs is not None
        shades, costs = plane.shades * np.uint8(step), plane.flip_costs
        if plane.levels == 2:
            # Choices that suit JBIG square off curves, while that coder's lean towards the glyph. So they cost half.
            costs = (costs + (costs > 0)) >> 1
        if (mended := final.shades != chosen.shades * np.uint8(step)).any():
            mended = splice(shades, final.shades, dilated(mended, 5))
            shades, costs = np.where(mended, final.shades, shades), costs * ~dilated(mended, 3)
        return InkPlane(shades, final.levels, costs, step)

    def halo(self) -> Mask:
        """On and around the ink, where the page shows the blur of its letters."""
        if self._halo is None or self._halo[0] is not self.plane:
            self._halo = None
            self._halo = self.plane, in_bands(lambda shades: self._around(shades > 0), self._reach, self.plane.shades)
        return self._halo[1]

    @property
    def _reach(self) -> int:
        return max(1, round(HALO * self.type_height))

    def _around(self, marks: Mask) -> Mask:
        return dilated(marks, 2 * self._reach + 1)

    def _on_ink(self, where: Mask) -> Indices:
        """The flat indices of the pixels there that are on or beside the ink, and not beside any that was removed."""
        if self._left is None:
            return np.flatnonzero(where & self.halo())

        def kept(where: Mask, halo: Mask, left: Pixels) -> Mask:
            return where & halo & ~self._around(left & REMOVED > 0)

        return np.flatnonzero(in_bands(kept, self._reach, where, self.halo(), self._left))

    def unexplained(self, lines: Iterable[Box]) -> Mask:
        """Marks on which much paler print hangs, such as pencil, a stamp or a painting; and tiny type."""
        # The height of type is a guess where there is little of it.
        if self.type_height < TINY_TYPE and np.median(np.append(self.analysis.components.height, 0)) < TINY_TYPE:
            return self.plane.shades > 0
        step = max(1, round(self.type_height / 30))
        depths, halo = (shrunk(each, step) for each in (self.analysis.foreground.depth, self.halo() * np.uint8(255)))
        marks, in_line = Components(depths >= PALE_PRINT), np.zeros(depths.shape, bool)
        for line in lines:
            in_line[slices(as_box(np.divide(line, step)))] = True
        # A letter of type has worn strokes, which a faint shade draws better.
        is_type = marks.overlap(in_line & (halo > 0)) > marks.overlap(halo > 0) / 2
        most = np.where(
            is_type, np.where(marks.longer * step < LARGEST_LETTER * self.type_height, np.inf, 1), MOST_PALE
        )
        outside, inside = (marks.mean(depths * each) for each in (halo == 0, halo > 0))
        return enlarged(
            marks.mask((inside > 0) & (outside > most * np.maximum(inside, 1e-6))), step, size_of(self.pixels)
        )

    def add_faint_strokes(self, lost: Pixels, step: int, beside_ink: Mask) -> Mask:
        """Draws the marks that are `lost` from the ink as pale as they are, and returns those.

        The maps are in samples of `step` pixels.
        """
        parts = Components(lost > 0)
        is_worn = (parts.area >= LEAST_WORN * (self.type_height / step) ** 2) & (parts.overlap(beside_ink) > 0)
        # A longer mark is pencil or a rule, which a shade would draw ragged.
        is_worn &= parts.longer * step < 1.5 * self.type_height
        is_worn &= parts.peak(lost) >= 255 * FAINT_SHADES[0] / 3
        if not is_worn.any():
            return np.zeros_like(beside_ink)
        size = size_of(self.pixels)
        around = morphed(lost * parts.painted(is_worn), cv2.MORPH_DILATE, 3)
        places = np.flatnonzero(enlarged(around > 0, step, size))
        rows, columns = np.divmod(places, size[0])
        peaks, depths = as_floats(around[rows // step, columns // step]), self.analysis.foreground.depth.ravel()[places]
        is_stroke = depths >= STROKE_EDGE * peaks
        self._shade(places[is_stroke], as_floats(peaks[is_stroke] / self.analysis.foreground.print_depth), least=1)
        return around > 0

    def take_back(self, where: Mask) -> None:
        """Undoes the choice of doubtful pixels there, in two shades."""
        places, shades = self._on_ink(where), self.plane.shades.copy()
        shades.ravel()[places] = (self.coverage.ravel()[places] >> 7) * (self.plane.levels - 1)
        self.plane = replace(self.plane, shades=shades)

    def shade_anew(self, where: Mask) -> None:
        """Each pixel on or beside the ink gets the nearest of four shades, if it has greys and may keep them."""
        places = self._on_ink(where)
        greys = self.darkness.ravel()[places]
        if self.options.text_shades == 2 or (self.analysis.bilevel and np.isin(greys, (0, 255)).all()):
            self.take_back(where)
        else:
            self._shade(places, as_floats(greys) / np.float32(255), least=None)

    def _shade(self, places: np.ndarray, coverage: Floats, least: int | None) -> None:
        """With `least`, no pixel gets paler than that shade, or than it is."""
        if self.plane.levels == 2:
            # Full ink becomes shade 3, so that one Gray-coded plane is what it was and the other nearly empty.
            faint = np.interp(255 * np.array(FAINT_SHADES), list(self.ink.tone), KNOT_POSITIONS) / BLURRED
            first, second = np.minimum(faint, 254).round().astype(int).tolist()
            self.plane = InkPlane(self.plane.shades * np.uint8(3), 4, shade_step=3)
            self.ink = replace(self.ink, shades=(0, first, second, 255))
        seen = np.append(
            np.interp(BLURRED * np.array(self.ink.shades[:-1]), KNOT_POSITIONS, list(self.ink.tone)) / 255, 1
        )
        shades, nearest = self.plane.shades.copy(), np.searchsorted((seen[1:] + seen[:-1]) / 2, coverage)
        shades.ravel()[places] = (
            nearest if least is None else np.maximum(np.maximum(nearest, least), shades.ravel()[places])
        )
        self.plane = replace(self.plane, shades=shades)

    def remove(self, where: Mask) -> Mask:
        """A letter goes whole, so that it has no seam. Returns what has gone."""
        marks = Components(self.plane.shades)
        gone = marks.mask((marks.overlap(where) > 0) & (marks.longer < LARGEST_LETTER * self.type_height))
        places = np.flatnonzero(np.logical_and(np.logical_or(gone, where, out=gone), self.plane.shades, out=gone))
        self._leave(places, REMOVED)
        shades = self.plane.shades.copy()
        shades.ravel()[places] = 0
        self.plane = replace(self.plane, shades=shades)
        return gone

    def spare(self, marks: Mask) -> None:
        """What the ink lacks is not lifted out with it, however near it lies."""
        self._leave(np.flatnonzero(marks), SPARED)

    def _leave(self, places: Indices, why: int) -> None:
        if self._left is None:
            self._left = np.zeros_like(self.plane.shades)
        self._left.ravel()[places] |= why

    def lifted(self) -> Mask:
        """What the tone layer need not hold: the ink and its blur, but not the print that the ink has given up."""

        def lifted(halo: Mask, left: Pixels, shades: Pixels) -> Mask:
            return halo & ~(self._around(left > 0) & (shades == 0)) if left.any() else halo

        return (
            self.halo()
            if self._left is None
            else in_bands(lifted, self._reach, self.halo(), self._left, self.plane.shades)
        )

    def fit_colour(self) -> None:
        """The colour that, laid through the ink over what lies around it, comes nearest to the page."""
        if self.analysis.bilevel or not self.plane.shades.any():
            return
        cell = max(2, self.budget.colour_cell * self.type_height)
        width, height = (max(1, round(side / cell)) for side in size_of(self.pixels))
        rows = slice(None, None, max(1, int(cell / 3)))
        ground = paper_layer(self.pixels[rows], ~self.halo()[rows] * np.uint8(255), (width, height))
        under = (
            filled(ground.values, as_floats(ground.weights > 0)) if ground.weights.any() else ground.values * 0 + 255
        )
        coverage = in_bands(
            lambda shades: toned(blurred(hard_coverage(shades, self.ink.shades), self.ink.sigma), self.ink.tone),
            math.ceil(3 * self.ink.sigma),
            self.plane.shades,
        )
        wanted = ink_colour_layer(self.pixels, under, coverage)
        self.ink = replace(self.ink, colour=code_colour_layer(wanted, self.budget, BLACK, full_chroma=True).fill)


def ink_stream(plane: InkPlane) -> HeldStream:
    return HeldStream("jbig", encode_levels(plane.shades, plane.levels))


def _proposed(analysis: PageAnalysis, layout: Layout) -> tuple[Pixels, Pixels]:
    """The darkness and the coverage of what may be ink: deep marks off the pictures, and the text on them."""
    foreground = analysis.foreground
    if analysis.bilevel:
        return foreground.darkness, foreground.coverage
    marks = analysis.components
    is_pale = marks.peak(foreground.depth) < DEEP * foreground.print_depth
    keep = ~dilated(marks.mask(is_pale), 3)
    keep |= marks.mask(~is_pale)
    wrapped = [f.box for f in layout.texts if not any(area(intersection(f.box, text.box)) for text in layout.lifted)]
    pictures = [graphic.box for graphic in layout.graphics if graphic.kind != "bwp"]
    parts = [
        (part, keep[slices(part)].copy())
        for box in pictures
        for part in (intersection(box, each) for each in wrapped)
        if area(part)
    ]
    for box in pictures:
        keep[slices(box)] = False
    for part, kept in parts:
        keep[slices(part)] = kept
    darkness, coverage = (each * keep for each in (foreground.darkness, foreground.coverage))
    for text in layout.lifted:
        for plane in (darkness, coverage):
            np.maximum(plane[slices(text.box)], text.coverage, out=plane[slices(text.box)])
    return darkness, coverage
