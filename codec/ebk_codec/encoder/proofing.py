"""Closes the loop: draws a coded page, has it proofread, and mends it with the cheapest remedy that works."""

from dataclasses import replace

import cv2
import numpy as np

from ebk_codec.container.records import HeldStream, Ink
from ebk_codec.geometry import Box
from ebk_codec.imaging.arrays import Mask, as_floats
from ebk_codec.imaging.morphology import closed, dilated
from ebk_codec.mrc.faint_ink import InkMender, as_on_scan
from ebk_codec.mrc.page import Layers, inked
from ebk_codec.mrc.patches import Patcher
from ebk_codec.mrc.quality import budget_for
from ebk_codec.mrc.shortcuts import Shortcut, VectorRule, savings_of
from ebk_codec.mrc.smoothing_fit import bilevel_smoothing
from ebk_codec.options import Options
from ebk_codec.prepare.model import PreparedPage
from ebk_codec.proofreader.comparison import compare
from ebk_codec.proofreader.original import Original
from ebk_codec.render.held_pages import as_stored, draw
from ebk_codec.streams.plane import InkPlane

# As the log names them.
FAINT_STROKES = "faint strokes"
FOUR_SHADES = "regions in four shades"
PICTURES = "regions as pictures"
WIDER_FRAME = "a wider frame"
WHOLE_PAGE = "the whole page as a picture"

ROUNDS = 4
# The fraction of its cells in which a vector may lack something.
MENDABLE = 0.05
# A page becomes one picture if these fractions of its cells of print are lost, at first and at last; and so many.
MOST, MUCH = 0.5, 0.1
LEAST_PRINT = 500
# In cells: a square in which this fraction of the marks are lost is shaded anew, if they fill this fraction of it.
BROKEN_SQUARE = 15
BROKEN = 0.4
LEAST_BROKEN = 0.14
# In cells, how much a remedy takes in around a fault: in the ink, and as a picture.
AROUND_STROKES = 5
AROUND_MARKS = 9
STROKES_PER_TYPE_HEIGHT = 9


class Proofing:
    """One page's rounds. A fault that comes back in the same place gets the next remedy. Masks are in cells."""

    def __init__(self, page: PreparedPage, layers: Layers, options: Options) -> None:
        self.page, self.options = page, options
        layers = replace(layers, record=as_stored(layers.record))
        self.original = Original(page.scan, layers.record)
        self.grid = self.original.grid
        self._take_shortcuts(layers)
        self.remedies: dict[str, None] = {}
        # How many rounds have found a fault in each cell.
        self.tries = np.zeros(self.original.frame.shape, np.uint8)
        # No remedy undoes what the user asked for.
        inside = self.original.frame & self.original.owed
        self.for_ink = inside & ~self._zoned("photograph", "background")
        self.for_tone = inside & ~self._zoned("text", "drawing", "background") & (not page.bilevel)
        self.pale = options.text_shades != 2 and not page.bilevel

    def cut_off(self) -> list[Box]:
        """The print that lies beyond the page's frame."""
        return [fault.box for fault in self.findings.faults if fault.kind == "cut"]

    def mend(self) -> None:
        for number in range(ROUNDS):
            if self._is_hopeless(MUCH if number == ROUNDS - 1 else MOST):
                self.remedies[WHOLE_PAGE] = None
                nothing, leaf = np.zeros_like(self.for_tone), dilated(self.original.leaf.paper, AROUND_MARKS)
                self._read(self._with_pictures(self.layers, nothing, nothing, leaf & self.for_tone))
            elif number and not self.findings.faults:
                return
            elif (mended := self._round(blemishes=not number)) is not self.layers:
                self._read(mended)

    def _take_shortcuts(self, plain: Layers) -> None:
        """Reads the page with all of them, and again without those in which anything is amiss."""
        taken = list(plain.shortcuts)
        while True:
            layers = plain.taking(taken)
            saved = savings_of(plain.record, layers.record)
            if saved.lines <= 0 and any(isinstance(each, VectorRule) for each in taken):
                taken = [each for each in taken if not isinstance(each, VectorRule)]
                continue
            self._read(replace(layers, record=as_stored(replace(layers.record, saved=saved))))
            if not taken or (passed := [each for each in taken if self._passes(each)]) == taken:
                return
            taken = passed

    def _passes(self, shortcut: Shortcut) -> bool:
        """Ink can still put right what a rule lacks here and there, but not what it adds."""
        findings, across, cells = self.findings, self.grid.across, self.grid.cells_in([shortcut.outline])
        faulty, lost = findings.faulty & self.original.frame & cells, findings.lost.cells(across) & cells
        if not isinstance(shortcut, VectorRule):
            return not (faulty | lost).any()
        is_mendable = not (faulty & ~lost).any()
        return is_mendable and bool(np.count_nonzero(lost) <= MENDABLE * np.count_nonzero(cells))

    def _read(self, layers: Layers) -> None:
        self.layers, self.drawn = layers, draw(layers.record)
        self.findings = compare(self.original, layers.record, self.drawn)

    def _is_hopeless(self, fraction: float) -> bool:
        if WHOLE_PAGE in self.remedies or not self.pale or self.page.zones:
            return False
        printed = self.original.strong.cells(self.grid.across) & self.original.leaf.paper & self.original.frame
        lost = np.count_nonzero(printed & self.findings.gone.cells(self.grid.across))
        return bool(lost > max(LEAST_PRINT, fraction * np.count_nonzero(printed)))

    def _round(self, *, blemishes: bool) -> Layers:
        findings, across = self.findings, self.grid.across
        # What lies beyond the frame is past mending.
        faulty = dilated(findings.faulty & self.original.frame, AROUND_STROKES)
        pictured, areas = findings.pictured, dilated(findings.areas, 3)
        again, stubborn = faulty & (self.tries > 0), faulty & (self.tries > 1) & self.pale
        self.tries += dilated(faulty, 3)
        light = findings.light.cells(across)
        filled_in = light & self._inked_cells() & ~pictured if light.any() and self.pale else np.zeros_like(light)
        marks = closed(dilated(findings.marks, AROUND_MARKS), BROKEN_SQUARE) | (faulty & pictured)
        bare = dilated((light & ~filled_in) | stubborn, AROUND_MARKS) | (again & (areas | pictured))
        tints, marks, bare = (each & self.for_tone for each in (areas, marks, bare))
        toned = tints | marks | bare

        layers, allowed = self.layers, self.for_ink & ~toned & ~pictured & (faulty | blemishes)
        if len(findings.lost) or findings.faults:
            layers = self._with_ink(
                layers, (self._broken() | again | dilated(filled_in, 3)) & self.pale & allowed, allowed
            )
        return self._with_pictures(layers, tints, marks, bare) if toned.any() else layers

    def _with_ink(self, layers: Layers, regions: Mask, allowed: Mask) -> Layers:
        record = layers.record
        sigma, _ = bilevel_smoothing(STROKES_PER_TYPE_HEIGHT * self.grid.stroke)
        ink = record.ink or Ink(HeldStream("jbig", b""), sigma=sigma)
        plane = layers.plane or InkPlane(np.zeros(record.size[::-1], np.uint8), 2)
        if self.page.bilevel:
            mended = as_on_scan(self.original, plane, dilated(self.findings.faulty, 3) & allowed)
        else:
            ink, mended = InkMender(self.original, self.findings, ink, plane, pale=self.pale).mended(regions, allowed)
        if mended is plane:
            return layers
        self.remedies |= dict.fromkeys([FAINT_STROKES, FOUR_SHADES][: 1 + bool(regions.any())])
        return inked(record, ink, mended)

    def _with_pictures(self, layers: Layers, tints: Mask, marks: Mask, bare: Mask) -> Layers:
        record, plane = layers.record, layers.plane
        paper = draw(replace(record, ink=None, lines=()))
        patcher = Patcher(self.original, self.findings, budget_for(self.options, record.dpi), paper, self.tries)
        shades = plane.shades if plane else np.zeros(paper.shape[:2], np.uint8)
        record, shades = patcher.patched(record, shades, tints, marks, bare)
        self.remedies[PICTURES] = None
        return inked(record, record.ink, plane.changed_to(shades)) if plane and record.ink else Layers(record)

    def _broken(self) -> Mask:
        """Where so much of the print is lost that single strokes cannot mend it."""
        gone, marks = (each.cells(self.grid.across) for each in (self.findings.gone, self.original.strokes))
        lost, every = (cv2.blur(as_floats(each), (BROKEN_SQUARE,) * 2) for each in (gone, marks))
        return closed(dilated((lost > BROKEN * every) & (lost > LEAST_BROKEN), BROKEN_SQUARE) & dilated(marks, 3), 3)

    def _inked_cells(self) -> Mask:
        if self.layers.plane is None:
            return np.zeros_like(self.for_ink)
        return self.grid.over_window((self.layers.plane.shades > 0) * np.uint8(255), self.grid.cell) > 127

    def _zoned(self, *kinds: str) -> Mask:
        return self.grid.cells_in_layers((zone.kind in kinds, zone.points) for zone in self.page.zones)
