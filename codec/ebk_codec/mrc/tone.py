"""The tone layer: the restored page with its ink lifted out, in regions that are each as fine as the ladder says."""

import zlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import cv2
import numpy as np

from ebk_codec.container.entries import Graphic, GraphicKind
from ebk_codec.container.records import GraphicRecord, Raster
from ebk_codec.geometry import Box, Pixels, box_size, grown, intersection, shifted, size_of, slices
from ebk_codec.imaging.arrays import Mask, as_floats, as_pixels, filled, shrunk, spread
from ebk_codec.imaging.boxes import Values, as_box
from ebk_codec.imaging.components import Components
from ebk_codec.imaging.morphology import dilated
from ebk_codec.mrc.ladder import FINER, FINEST_TONE, NO_INK, USUAL_TONE, Ladder
from ebk_codec.mrc.pictures import NEARLY_WHITE, best_reduction, code_picture, code_planes
from ebk_codec.mrc.quality import Budget
from ebk_codec.mrc.regions import Covering, Region
from ebk_codec.mrc.specks import code_specks, speck_boxes
from ebk_codec.render.sampling import stretched

SIMPLE_KIND: dict[GraphicKind, GraphicKind] = {"cgp": "sgp", "ccp": "scp"}
# In type heights, the coarsest pixel that each step may have, from the usual tone on. Later steps keep full chroma.
COARSEST = (1 / 6, 1 / 22, 1 / 32, 1 / 40, 1 / 48)
# In square type heights, the most that a speck covers with the tone around it.
LARGEST_SPECK = 12
# The price of a bit in a block that nobody sees, as a multiple of the usual one.
UNSEEN = 1e4
EXP=2

# In continuous tone; and as a palette, if that is better.
Rasters = tuple[Raster | None, Raster | None]


class ToneLayer:
    def __init__(self, page: Pixels, paper: Pixels, figures: Sequence[Graphic], cell: int, type_height: int) -> None:
        """`paper` is the paper layer as it is drawn, in any size. The ladder has cells of `cell` pixels."""
        self.page, self.paper, self.figures, self.cell, self.type_height = page, paper, figures, cell, type_height
        self._coded: dict[object, Rasters] = {}
        self._reductions: dict[Region, float] = {}
        # The figures whose palette the judge has refused.
        self.refused: set[int] = set()
        # For each figure, its raster in continuous tone.
        self.tones: dict[int, Raster] = {}
        # The figures that are stored in flat colours.
        self.palettes: set[int] = set()

    def cells_of(self, box: Box) -> tuple[slice, slice]:
        return slices(self._in_cells(box))

    def _in_cells(self, box: Box) -> Box:
        return box[0] // self.cell, box[1] // self.cell, -(-box[2] // self.cell), -(-box[3] // self.cell)

    def _cells_within(self, box: Box) -> tuple[slice, slice]:
        return slices((-(-box[0] // self.cell), -(-box[1] // self.cell), box[2] // self.cell, box[3] // self.cell))

    def _in_pixels(self, cells: Box, within: Box | None = None) -> Box:
        return intersection(as_box(np.array(cells) * self.cell), within or (0, 0, *size_of(self.page)))

    def coded(self, ladder: Ladder, halo: Mask, budget: Budget) -> tuple[GraphicRecord, ...]:
        """In the order of drawing. Under the `halo` lies ink, which is lifted out. The ladder is told what is where."""
        regions, ladder.specks = self._parted(ladder, budget)
        ladder.served, self.palettes = np.zeros_like(ladder.tone), set()
        shown = as_pixels(cv2.blur(dilated(ladder.tone > 0, 3) * np.uint8(255), (3, 3)))
        hidden, entries = np.zeros(shown.shape, bool), []
        for region, number in reversed(regions):
            cells = self.cells_of(region.box)
            # A figure is whole by itself. Of other regions, what a later one hides need not be coded.
            steps = ladder.tone[cells] if number is not None else self._seen_steps(ladder.tone[cells], hidden[cells])
            steps = np.minimum(steps, region.step)
            code = partial(self._code, region, number, steps, shown, halo, budget)
            tone, planes = self._once(code, (region, number, budget.avif), halo[slices(region.box)], steps, shown[cells])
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
        shown *= dilated(ladder.specks, 5)
        for box in map(self._in_pixels, speck_boxes(dilated(ladder.specks, 5), self.cell)):
            code = partial(self._code_specks, box, shown, halo)
            if raster := self._once(code, box, halo[slices(box)], shown[self.cells_of(box)])[0]:
                entries.append(GraphicRecord(Graphic(box, "bwp"), raster, is_figure=False))
        return (*reversed(entries), *(GraphicRecord(each) for each in self.figures if each.kind == "bwp"))

    def _parted(self, ladder: Ladder, budget: Budget) -> tuple[list[tuple[Region, int | None]], Mask]:
        """The regions, and the specks: small spots on white paper, with no print left to them and no region on them."""
        spots = Components(ladder.tone > 0)
        covered = ladder.no_specks | (ladder.inked & (ladder.ink == NO_INK))
        is_speck = (spots.area < LARGEST_SPECK * ladder.type_height**2) & (self.paper.min() == 255)
        while True:
            is_speck &= spots.overlap(covered) == 0
            regions = self._regions(ladder.tone * ~spots.mask(is_speck), budget)
            for region, _ in regions:
                covered[self.cells_of(region.box)] = True
            if not spots.overlap(covered)[is_speck].any():
                return regions, spots.mask(is_speck)

    def _regions(self, tone: Pixels, budget: Budget) -> list[tuple[Region, int | None]]:
        """In page pixels: what lies around the figures, and then each figure, with its number, and its patches."""
        around, figures = tone.copy(), list[tuple[Region, int | None]]()
        for number, figure in enumerate(self.figures):
            if figure.kind == "bwp":
                continue
            cells = self._in_cells(figure.box)
            own = Covering(np.maximum(tone[slices(cells)], USUAL_TONE), self.cell, self._coarsest(budget, is_figure=True))
            whole, *patches = own.of((0, 0, *box_size(cells)), USUAL_TONE)
            figures.append((Region(figure.box, whole.step), number))
            for patch in patches:
                figures.append((Region(self._in_pixels(shifted(patch.box, *cells[:2]), figure.box), patch.step), None))
            around[self._cells_within(figure.box)] = 0
        others = Covering(around, self.cell, self._coarsest(budget, is_figure=False)).of_all()
        return [*((Region(self._in_pixels(each.box), each.step), None) for each in others), *figures]

    def _coarsest(self, budget: Budget, *, is_figure: bool) -> Values:
        """For each step, the most that its streams may be reduced."""
        reductions = np.zeros(FINEST_TONE + 1)
        reductions[USUAL_TONE:][: len(COARSEST)] = np.minimum(np.array(COARSEST) * self.type_height, budget.most_reduction)
        reductions[USUAL_TONE] = budget.most_reduction if is_figure else COARSEST[0] * self.type_height
        # Only the finest steps need more pixels than the scan has.
        return np.maximum(reductions, np.where(reductions > 0, budget.enlargement, 1))

    @staticmethod
    def _seen_steps(tone: Pixels, hidden: Mask) -> Pixels:
        """0 where it is hidden. The paper around a tone must stay paper."""
        return np.maximum(tone, USUAL_TONE) * dilated(~hidden, 3)

    def _once(self, code: Callable[[], Rasters], key: object, *maps: Pixels | Mask) -> Rasters:
        """Most regions are the same from one round to the next."""
        key = key, *(zlib.crc32(np.packbits(each) if each.dtype == bool else each.tobytes()) for each in maps)
        if key not in self._coded:
            self._coded[key] = code()
        return self._coded[key]

    def _code(
        self, region: Region, number: int | None, steps: Pixels, shown: Pixels, halo: Mask, budget: Budget
    ) -> Rasters:
        """Nothing for a region of blank white paper."""
        pixels = self._lifted(region.box, halo)
        if number is None:
            pixels = self._on_paper(pixels, region.box, shown)
            if region.step == USUAL_TONE and pixels.min() > NEARLY_WHITE and self.paper.min() == 255:
                return None, None
        own = replace(
            budget,
            picture_step=budget.picture_step * FINER ** (region.step - 1),
            most_reduction=self._coarsest(budget, is_figure=number is not None)[region.step],
        )
        if region not in self._reductions:
            self._reductions[region] = best_reduction(pixels, own)
        prices = as_floats(np.where(steps > 0, FINER ** (EXP * (steps - float(region.step))), UNSEEN))
        tone = code_picture(pixels, own, self._reductions[region], prices, full_chroma=region.step > len(COARSEST))
        return tone, code_planes(pixels, tone, own) if number is not None and number not in self.refused else None

    def _code_specks(self, box: Box, shown: Pixels, halo: Mask) -> Rasters:
        sheet = np.full_like(self.page[slices(box)], 255)
        for cells in Components(shown[self.cells_of(box)]).boxes:
            spot = self._in_pixels(shifted(as_box(cells), *self._in_cells(box)[:2]))
            sheet[slices(shifted(spot, -box[0], -box[1]))] = self._on_paper(self._lifted(spot, halo), spot, shown)
        return code_specks(sheet, self.type_height), None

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

    def _on_paper(self, pixels: Pixels, box: Box, shown: Pixels) -> Pixels:
        """It fades into the paper layer, so that its box does not show."""
        weights = shown[self.cells_of(box)]
        if weights.min() == 255:
            return pixels
        opacity = as_floats(spread(weights, self.cell, box_size(box))) / 255
        paper = stretched(self.paper, size_of(self.page), box)
        paper = np.ascontiguousarray(
            np.broadcast_to(paper, (*paper.shape[:2], 3)) if pixels.ndim == 3 else paper[..., 0]
        )
        return as_pixels(cv2.blendLinear(pixels, paper, opacity, 1 - opacity))
