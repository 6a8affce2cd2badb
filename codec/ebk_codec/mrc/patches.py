"""The proofreader's remedy in continuous tone: a region of the scan becomes a picture, in the light of its page."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from ebk_codec.container.entries import Graphic
from ebk_codec.container.limits import MAX_GRAPHICS
from ebk_codec.container.records import GraphicRecord, PageRecord
from ebk_codec.geometry import Box, Pixels, area, box_size, intersection, shifted, size_of, slices
from ebk_codec.imaging.arrays import Mask, as_floats, as_pixels, filled, gaussian, luma, shortfall, spread
from ebk_codec.imaging.boxes import areas, as_box, as_boxes, merged, quantile, shared_areas
from ebk_codec.imaging.components import Components
from ebk_codec.imaging.morphology import dilated
from ebk_codec.imaging.resampling import laid_on_page
from ebk_codec.mrc.pictures import code_picture
from ebk_codec.mrc.quality import Budget
from ebk_codec.proofreader.areas import TONES, cast_between
from ebk_codec.proofreader.comparison import Findings
from ebk_codec.proofreader.grid import Grid
from ebk_codec.proofreader.marks import STRONG
from ebk_codec.proofreader.original import Original
from ebk_codec.streams.jpeg_avif_jxl import is_grey

# In cells: regions this near each other share a picture. The cast is measured this far from a fault, and blurred.
SAME_PICTURE = 8
CLEARANCE = 7
CAST_BLUR = 3
# A picture of which this fraction would be hidden is replaced.
HIDDEN = 0.3
# The cast is measured on the peaks of the grain, so mean paper lies this many tones below it.
GRAIN_TONES = 2
# A patch has this fraction of the usual quantiser step, and as much again each time that it fails.
FINER = 0.6
# One that is to show marks has a step of at most this fraction of their contrast, and so many pixels to a stroke.
STEP_PER_LEVEL = 0.33
PIXELS_PER_STROKE = 2.2

_LEVELS = np.interp(np.arange(256), TONES, np.arange(256)).round().astype(np.uint8)


@dataclass(frozen=True)
class _Window:
    """A box of cells, and the part of it that is on the page."""

    grid: Grid
    cells: Box
    box: Box

    def at_pixels(self, cells: Pixels | Mask) -> Pixels:
        """A map of cells, interpolated. A mask runs from 0 to 255."""
        part = cells[slices(self.cells)]
        whole = self.grid.on_page(self.cells, self.grid.cell)
        values = np.ascontiguousarray(part * np.uint8(255) if part.dtype == bool else part)
        return spread(as_pixels(values), self.grid.cell, box_size(whole))[
            slices(shifted(self.box, -whole[0], -whole[1]))
        ]


class Patcher:
    def __init__(self, original: Original, findings: Findings, budget: Budget, paper: Pixels, tries: Pixels) -> None:
        """`paper` is the page drawn without its ink and rules; `tries` counts the faults found in each cell."""
        self.original, self.findings, self.grid = original, findings, original.grid
        self.budget, self.paper, self.tries = budget, paper, tries

    def patched(
        self, record: PageRecord, shades: Pixels, tints: Mask, marks: Mask, bare: Mask
    ) -> tuple[PageRecord, Pixels]:
        """Of the cells, `tints` and `marks` keep the ink over them, and `bare` ones lose it. Also gives the shades."""
        wanted, shades, graphics = tints | marks | bare, shades.copy(), list(record.graphics)
        cast = self._paper_cast()
        # What is a picture already comes from the scan too, and is not coded twice.
        taken = dilated(tints | marks, 3) | bare | (self.findings.pictured & self.original.owed)
        for cells in self._boxes(wanted, graphics):
            box = intersection(self.grid.on_page(cells, self.grid.cell), (0, 0, *size_of(shades)))
            if not area(box) or len(graphics) >= MAX_GRAPHICS:
                continue
            window, ink = _Window(self.grid, cells, box), shades[slices(box)]
            ink[(window.at_pixels(bare) > 127) | ((window.at_pixels(wanted) > 127) & ~self._printed(window))] = 0
            scan = _without(self._balanced(window, cast), ink > 0, self.grid.stroke)
            pixels = _laid_over(scan, self.paper[slices(box)], window.at_pixels(taken))
            graphic = Graphic(box, "cgp" if is_grey(pixels) else "ccp")
            budget = self._budget(cells, for_marks=bool((marks | bare)[slices(cells)].any()))
            graphics = _with_picture(graphics, GraphicRecord(graphic, code_picture(pixels, budget)))
        return replace(record, graphics=tuple(graphics)), shades

    def _boxes(self, wanted: Mask, graphics: list[GraphicRecord]) -> list[Box]:
        boxes = merged(Components(dilated(wanted, 5)).boxes, SAME_PICTURE)
        pictures = as_boxes(self.grid.in_window(each.graphic.box) for each in graphics if each.raster) / self.grid.cell
        pictures = np.hstack([np.floor(pictures[:, :2]), np.ceil(pictures[:, 2:])])
        is_hidden = shared_areas(pictures[:, None], boxes).sum(axis=1) >= HIDDEN * areas(pictures)
        return list(map(as_box, merged(np.vstack([boxes, pictures[is_hidden]]), 0)))

    def _paper_cast(self) -> Pixels:
        """What the clean-up has divided out, carried into the areas that it got wrong."""
        original, findings = self.original, self.findings
        sound = original.leaf.paper & original.frame & ~dilated(findings.areas, CLEARANCE)
        # The contrast of ink is stretched, and that of pictures is not.
        sound &= findings.pictured | (original.plain & ~dilated(original.dark, CLEARANCE))
        cast = cast_between(original.ground, findings.ground)
        return gaussian(as_pixels(np.rint(filled(as_floats(cast), as_floats(sound | ~sound.any())))), CAST_BLUR)

    def _balanced(self, window: _Window, cast: Pixels) -> Pixels:
        tones = cv2.LUT(laid_on_page(self.original.scan, self.original.to_scan, window.box), TONES)
        lift = GRAIN_TONES if quantile(cast[slices(window.cells)]) < 128 - 2 * GRAIN_TONES else 0
        return as_pixels(cv2.LUT(cv2.addWeighted(tones, 1, window.at_pixels(cast), -1, 128 + lift), _LEVELS))

    def _printed(self, window: _Window) -> Mask:
        """Where the scan has print, and no mere tone that was taken for ink."""
        ground = window.at_pixels(luma(self.original.ground.colours))
        depth = shortfall(self.original.grey[slices(self.grid.in_window(window.box))], ground)
        return dilated(depth > 255 * STRONG * self.original.print, self.grid.stroke)

    def _budget(self, cells: Box, *, for_marks: bool) -> Budget:
        step = FINER * self.budget.picture_step
        if not for_marks:
            return replace(self.budget, picture_step=step)
        ground = max(self.original.dimmest, quantile(luma(self.original.ground.colours)[slices(cells)]))
        step = min(step, STEP_PER_LEVEL * self.original.print * ground)
        step *= FINER ** max(0, int(self.tries[slices(cells)].max()) - 1)
        return replace(self.budget, picture_step=step, most_reduction=self.grid.stroke / PIXELS_PER_STROKE)


def _without(pixels: Pixels, ink: Mask, stroke: float) -> Pixels:
    """With the ink and its blur painted out."""
    clear = ~dilated(ink, max(3, stroke + 1))
    if clear.all() or not clear.any():
        return pixels
    return as_pixels(cv2.convertScaleAbs(filled(as_floats(pixels), as_floats(clear))))


def _laid_over(scan: Pixels, under: Pixels, opacity: Pixels) -> Pixels:
    if under.ndim != scan.ndim:
        under, scan = (each if each.ndim == 3 else as_pixels(cv2.merge([each] * 3)) for each in (under, scan))
    weights = as_floats(opacity) / 255
    return as_pixels(cv2.blendLinear(scan, under, weights, 1 - weights))


def _with_picture(graphics: list[GraphicRecord], new: GraphicRecord) -> list[GraphicRecord]:
    """It takes the place of the pictures that it hides, and their captions."""
    box = new.graphic.box
    hidden = [each for each in graphics if each.raster and intersection(each.graphic.box, box) == each.graphic.box]
    captions = tuple(caption for each in hidden for caption in each.graphic.captions)
    new = replace(new, graphic=replace(new.graphic, captions=captions))
    return [*(each for each in graphics if each not in hidden), new]
