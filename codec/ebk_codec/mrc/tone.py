"""The tone layer: the restored page with its ink lifted out, in regions that are each as fine as the ladder says."""

import zlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache

import cv2
import numpy as np

from ebk_codec.container.entries import Graphic, GraphicKind
from ebk_codec.container.records import GraphicRecord, Raster
from ebk_codec.geometry import Box, Pixels, box_size, covering, grown, intersection, shifted, size_of, slices
from ebk_codec.imaging.arrays import Floats, Mask, as_floats, as_pixels, filled, shrunk, spread
from ebk_codec.imaging.boxes import Values, as_box
from ebk_codec.imaging.components import Components
from ebk_codec.imaging.morphology import dilated
from ebk_codec.mrc.ladder import FINER, FINEST_TONE, USUAL_TONE, Ladder
from ebk_codec.mrc.pictures import NEARLY_WHITE, best_reduction, code_avif, code_picture, code_planes
from ebk_codec.mrc.quality import Budget
from ebk_codec.mrc.regions import MOST_COARSER, Covering, Region
from ebk_codec.mrc.specks import code_specks, speck_boxes
from ebk_codec.render.sampling import stretched

SIMPLE_KIND: dict[GraphicKind, GraphicKind] = {"cgp": "sgp", "ccp": "scp"}
# In type heights, the coarsest pixel that each step may have, from the usual tone on. Later steps keep full chroma.
COARSEST = (1 / 6, 1 / 22, 1 / 32, 1 / 40, 1 / 48)
# In square type heights, the most that a speck covers with the tone around it.
LARGEST_SPECK = 12
# In type heights, the coarsest pixel that it may have.
SPECK_PIXEL = 1 / 17
# The price of a bit in a block that nobody sees, as a multiple of the usual one.
UNSEEN = 1e4
# An AVIF's header is twice as long as a JPEG's, so it is not tried against a stream of fewer bytes.
SMALL_STREAM = 600
# AVIF copes with empty detail, so it takes so much more resolution. It does not ring around print, but smooths pale
# detail away: its quantiser is the first multiple of JPEG's at the usual tone, and the second at finer ones.
AVIF_RESOLUTION, AVIF_STEPS = 1.4, (1.05, 1.8)


class ToneLayer:
    def __init__(self, page: Pixels, paper: Pixels, figures: Sequence[Graphic], cell: int, type_height: int) -> None:
        """`paper` is the paper layer as it is drawn, in any size. The ladder has cells of `cell` pixels."""
        self.page, self.paper, self.figures, self.cell, self.type_height = page, paper, figures, cell, type_height
        self._is_white = bool(paper.min() == 255)
        self._coded: dict[object, Raster | None] = {}
        self._spots: dict[object, Pixels] = {}
        self._reductions: dict[Region, float] = {}
        # The figures whose palette the judge has refused.
        self.refused: set[int] = set()
        # For each figure, its raster in continuous tone.
        self.tones: dict[int, Raster] = {}
        # The figures that are stored in flat colours.
        self.palettes: set[int] = set()

    def cells_of(self, box: Box) -> tuple[slice, slice]:
        return slices(covering(box, self.cell))

    def _cells_within(self, box: Box) -> tuple[slice, slice]:
        return slices((-(-box[0] // self.cell), -(-box[1] // self.cell), box[2] // self.cell, box[3] // self.cell))

    def _in_pixels(self, cells: Box, within: Box | None = None) -> Box:
        return intersection(as_box(np.array(cells) * self.cell), within or (0, 0, *size_of(self.page)))

    def coded(self, ladder: Ladder, halo: Mask, budget: Budget) -> tuple[GraphicRecord, ...]:
        """In the order of drawing. Under the `halo` lies ink, which is lifted out. The ladder is told what is where."""
        ladder.specks = self._specks_of(ladder)
        regions = self._regions(ladder.tone, ladder.specks, budget)
        ladder.served, self.palettes = np.zeros_like(ladder.tone), set()
        shown = as_pixels(cv2.blur(dilated(ladder.tone > 0, 3) * np.uint8(255), (3, 3)))
        hidden, entries = np.zeros(shown.shape, bool), []
        for region, number in reversed(regions):
            cells = self.cells_of(region.box)
            tone, planes = self._rasters(region, number, ladder.tone[cells], shown[cells], hidden[cells], halo, budget)
            if tone is None:
                continue
            ladder.served[cells][~hidden[cells]] = region.step
            hidden[self._cells_within(region.box)] = True
            if number is None:
                entries.append(GraphicRecord(Graphic(region.box, "bwp"), tone, is_figure=False))
                continue
            figure, self.tones[number] = self.figures[number], tone
            if planes and number not in self.refused:
                self.palettes.add(number)
                entries.append(GraphicRecord(replace(figure, kind=SIMPLE_KIND.get(figure.kind, figure.kind)), planes))
            else:
                entries.append(GraphicRecord(figure, tone))
        ladder.specks &= ~hidden
        shown *= dilated(ladder.specks, 5)
        for box in map(self._in_pixels, speck_boxes(dilated(ladder.specks, 5), self.cell)):
            if raster := self._specks(box, np.ascontiguousarray(shown[self.cells_of(box)]), halo):
                entries.append(GraphicRecord(Graphic(box, "bwp"), raster, is_figure=False))
        return (*reversed(entries), *(GraphicRecord(each) for each in self.figures if each.kind == "bwp"))

    def _specks_of(self, ladder: Ladder) -> Mask:
        """Small spots on white paper, off the figures, where no print was left to the tone and no speck has failed."""
        spots = Components((ladder.tone > 0) & ~ladder.no_specks & self._is_white)
        return spots.mask(spots.area < LARGEST_SPECK * ladder.type_height**2)

    def _regions(self, tone: Pixels, specks: Mask, budget: Budget) -> list[tuple[Region, int | None]]:
        """In page pixels: what lies around the figures, and then each figure, with its number, and its patches."""
        around, figures = tone.copy(), list[tuple[Region, int | None]]()
        for number, figure in enumerate(self.figures):
            if figure.kind == "bwp":
                continue
            cells = covering(figure.box, self.cell)
            own = Covering(
                np.maximum(tone[slices(cells)], USUAL_TONE), self.cell, self._coarsest(budget, is_figure=True)
            )
            whole, *patches = own.whole(USUAL_TONE)
            figures.append((Region(figure.box, whole.step), number))
            for patch in patches:
                figures.append((Region(self._in_pixels(shifted(patch.box, *cells[:2]), figure.box), patch.step), None))
            around[self._cells_within(figure.box)] = 0
        others = Covering(around, self.cell, self._coarsest(budget, is_figure=False)).over(~specks)
        return [*((Region(self._in_pixels(each.box), each.step), None) for each in others), *figures]

    def _coarsest(self, budget: Budget, *, is_figure: bool) -> Values:
        """For each step, the most that its streams may be reduced."""
        reductions = np.zeros(FINEST_TONE + 1)
        reductions[USUAL_TONE:][: len(COARSEST)] = np.minimum(
            np.array(COARSEST) * self.type_height, budget.most_reduction
        )
        reductions[USUAL_TONE] = budget.most_reduction if is_figure else COARSEST[0] * self.type_height
        return np.maximum(reductions, 1)

    def _once(self, code: Callable[[], Raster | None], key: object) -> Raster | None:
        """Most regions are the same from one round to the next."""
        if key not in self._coded:
            self._coded[key] = code()
        return self._coded[key]

    def _rasters(
        self, region: Region, number: int | None, tone: Pixels, shown: Pixels, hidden: Mask, halo: Mask, budget: Budget
    ) -> tuple[Raster | None, Raster | None]:
        """In continuous tone, unless it is blank paper; and as a palette, if that is better. Maps are of its cells."""
        steps, is_figure = np.clip(tone, max(USUAL_TONE, region.step - MOST_COARSER), region.step), number is not None
        # A figure is whole by itself. Of other regions, what a later one hides need not be coded.
        shown = np.full_like(shown, 255) if is_figure else shown * dilated(~hidden, 7)
        prices = as_floats(np.where(dilated(~hidden, 3) | is_figure, FINER ** (2.0 * steps - 2 * region.step), UNSEEN))
        step, full_chroma = budget.picture_step * FINER ** (region.step - 1), region.step > len(COARSEST)
        key = region, number, _digest(halo[slices(region.box)]), _digest(shown)
        pixels = cache(lambda: self._on_paper(self._lifted(region.box, halo), region.box, shown))

        def as_jpeg() -> Raster | None:
            if not is_figure and region.step == USUAL_TONE and self._is_white and pixels().min() > NEARLY_WHITE:
                return None
            if region not in self._reductions:
                most = self._coarsest(budget, is_figure=is_figure)[region.step]
                self._reductions[region] = best_reduction(pixels(), step, most)
            return code_picture(pixels(), step, self._reductions[region], prices, full_chroma=full_chroma)

        def as_avif() -> Raster:
            reduction = max(1, self._reductions[region] / AVIF_RESOLUTION)
            return code_avif(pixels(), step * AVIF_STEPS[region.step > USUAL_TONE], reduction, full_chroma=full_chroma)

        if (raster := self._once(as_jpeg, (key, _digest(prices)))) is None:
            return None, None
        if budget.avif and raster.stream.length > SMALL_STREAM:
            raster = min(raster, self._once(as_avif, key) or raster, key=lambda each: each.stream.length)
        if not is_figure or number in self.refused:
            return raster, None
        return raster, self._once(lambda: code_planes(pixels(), raster, step), (key, raster.stream.codec))

    def _specks(self, box: Box, shown: Pixels, halo: Mask) -> Raster | None:
        """The map is of the box's cells."""
        spots, (left, top) = [], covering(box, self.cell)[:2]
        for cells in map(as_box, Components(shown).boxes):
            spot = self._in_pixels(shifted(cells, left, top))
            key = spot, _digest(halo[slices(spot)]), _digest(shown[slices(cells)])
            if key not in self._spots:
                self._spots[key] = self._on_paper(self._lifted(spot, halo), spot, shown[slices(cells)])
            spots.append((key, shifted(spot, -box[0], -box[1])))
        placed = [(place, self._spots[key]) for key, place in spots]
        # Their pixels must not straddle cells.
        step = self.cell // (2 if SPECK_PIXEL * self.type_height >= self.cell / 2 else 4)
        return self._once(lambda: code_specks(placed, box_size(box), step), (box, *spots))

    def _lifted(self, box: Box, halo: Mask) -> Pixels:
        """Where the ink was, the tones around it are carried in."""
        if not halo[slices(box)].any():
            return np.ascontiguousarray(self.page[slices(box)])
        around = grown(box, self.type_height // 2, size_of(self.page))
        pixels, hidden = np.array(self.page[slices(around)]), np.ascontiguousarray(halo[slices(around)])
        step = max(2, self.type_height // 12)
        clear = as_floats(shrunk(~hidden * np.uint8(255), step)) / 255
        sums = as_floats(shrunk(as_pixels(cv2.bitwise_and(pixels, pixels, mask=(~hidden).view(np.uint8))), step))
        means = sums / np.maximum(clear if sums.ndim == 2 else clear[..., None], 0.01)
        under = as_pixels(cv2.convertScaleAbs(filled(as_floats(means), np.clip(2 * clear - 0.5, 0, 1))))
        if clear.max() > 0.25:
            cv2.copyTo(spread(under, step, size_of(pixels)), hidden.view(np.uint8), pixels)
        return np.ascontiguousarray(pixels[slices(shifted(box, -around[0], -around[1]))])

    def _on_paper(self, pixels: Pixels, box: Box, weights: Pixels) -> Pixels:
        """It fades into the paper layer by the `weights` of its cells, so that its box does not show."""
        if weights.min() == 255:
            return pixels
        opacity = as_floats(spread(weights, self.cell, box_size(box))) / 255
        paper = stretched(self.paper, size_of(self.page), box)
        paper = np.ascontiguousarray(
            np.broadcast_to(paper, (*paper.shape[:2], 3)) if pixels.ndim == 3 else paper[..., 0]
        )
        return as_pixels(cv2.blendLinear(pixels, paper, opacity, 1 - opacity))


def _digest(values: Pixels | Mask | Floats) -> int:
    return zlib.crc32((np.packbits(values.view(np.uint8)) if values.dtype == bool else values).tobytes())
