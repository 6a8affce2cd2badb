"""Codes a page as ink over tone, draws it, has it judged, and codes what fails again on the ladder's next step."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import cv2
import numpy as np

from ebk_cext.cells import cell_maxima
from ebk_codec.analysis.page import PageAnalysis
from ebk_codec.container.entries import Graphic
from ebk_codec.container.inventory import page_streams
from ebk_codec.container.page_format import as_stored
from ebk_codec.container.records import Fill, GraphicRecord, HeldStream, PageRecord, Raster, Savings
from ebk_codec.geometry import Pixels, size_of, slices
from ebk_codec.imaging.arrays import Mask, as_pixels, luma, shrunk, strongest_channel
from ebk_codec.imaging.components import Components
from ebk_codec.imaging.morphology import dilated, enlarged, opened
from ebk_codec.imaging.polygons import drawn, drawn_in_layers
from ebk_codec.layout.model import Layout
from ebk_codec.mrc.colour_layers import STREAM_OVERHEAD, code_colour_layer, paper_layer
from ebk_codec.mrc.ink_layer import InkLayer, ink_stream
from ebk_codec.mrc.ladder import FOUR_SHADES, NO_INK, USUAL_TONE, Ladder
from ebk_codec.mrc.quality import Budget, budget_for
from ebk_codec.mrc.shortcuts import LINE_BYTES, VectorRule, with_rules, without_rules
from ebk_codec.mrc.tone import ToneLayer
from ebk_codec.mrc.vectors import fit_vectors
from ebk_codec.options import Options
from ebk_codec.rectify.model import PreparedPage
from ebk_codec.render.held_pages import draw
from ebk_codec.render.layers import LayerCache, fill_pixels
from ebk_codec.streams.jpeg_avif_jxl import encode_exactly
from ebk_codec.streams.plane import InkPlane
from ebk_codec.verify.judge import CELL, VISIBLE, Verdict
from ebk_codec.verify.reference import judge_of
from ebk_codec.verify.review import Fault, faults_of

WHITE = (255, 255, 255)
# In inches, the mean side at which a page is seen, whatever resolution it claims.
SMALLEST_PAGE = 5.5
# In levels, that of print on a whitened page.
USUAL_DEPTH = 200


@dataclass(frozen=True)
class Layers:
    """`record` is a whole page, its ink in JBIG. `plane` is that ink, and `undecided` is for the compact coder."""

    record: PageRecord
    plane: InkPlane | None = None
    undecided: InkPlane | None = None
    # The rest is known only of a page that was judged.
    # What the user's options have kept from being mended.
    faults: tuple[Fault, ...] = ()
    steps: tuple[str, ...] = ()
    # By their boxes, the figures in continuous tone, even those that a palette stores.
    tones: dict[tuple[int, int, int, int], Raster] = field(default_factory=dict)

    def drawn(self) -> Pixels | None:
        """None for a page that keeps its scan's pixels."""
        return draw(self.record, shades=self.plane.shades if self.plane else None) if self.record.restoration else None


def code_layers(page: PreparedPage, analysis: PageAnalysis, layout: Layout, options: Options) -> Layers:
    graphics = tuple(GraphicRecord(graphic) for graphic in layout.graphics)
    record = replace(page.record, texts=layout.texts, graphics=graphics, lines=layout.lines, outer=layout.outer)
    if record.restoration:
        return _Coder(page, record, analysis, layout, options).layers()
    if page.bilevel:
        ink = InkLayer(page.pixels, analysis, layout, options, budget_for(options, record.dpi))
        coded = replace(ink.ink, stream=ink_stream(ink.plane)) if ink.plane.shades.any() else None
        return Layers(replace(record, ink=coded), ink.plane, ink.undecided(ink.plane))
    stream = HeldStream("jpeg", page.jpeg) if page.jpeg else encode_exactly(page.pixels)
    return Layers(replace(record, paper=Raster(stream, size_of(page.pixels))))


def _bytes(layers: Layers) -> int:
    """With what each stream takes in the container."""
    streams = [each.stream for each in page_streams(layers.record)] + (
        [ink_stream(layers.plane)] if layers.plane else []
    )
    return sum(stream.length + STREAM_OVERHEAD for stream in streams)


class _Coder:
    """Masks are in the judge's cells."""

    def __init__(
        self, page: PreparedPage, record: PageRecord, analysis: PageAnalysis, layout: Layout, options: Options
    ) -> None:
        assert record.restoration
        height, dpi = record.restoration.type_height, min(record.dpi, math.sqrt(math.prod(record.size)) / SMALLEST_PAGE)
        self.page, self.options, self.budget = page, options, budget_for(options, dpi, page.gain)
        self.judge = judge_of(page.pixels, record, options.quality, bilevel=page.bilevel)
        self.cell, self.cache, self.steps = self.judge.cell, LayerCache(math.inf), dict[str, None]()
        self.ink = InkLayer(page.pixels, analysis, layout, options, self.budget)
        self.record = replace(record, paper=self._paper(record.restoration.whitens or page.bilevel))
        paper = fill_pixels(self.record.paper, self.cache)
        figures = [replace(each, kind="bwp") if page.bilevel else each for each in layout.graphics]
        self.figures = layout.graphics
        self.tone = ToneLayer(page.pixels, paper, figures, self.cell, height)
        if any(zone.kind == "photograph" for zone in page.zones):
            self.tone.refused.update(range(len(figures)))

        self.bare = self._zoned("text", "drawing") | page.bilevel
        self.unchosen = np.zeros_like(self.bare)
        tone = self._toned(paper, height / self.cell, figures) * np.uint8(USUAL_TONE)
        keeps_ink = np.full_like(self.bare, options.text_shades == 2 and not page.bilevel)
        self.ladder = Ladder(
            self._cells(self.ink.plane.shades > 0), tone, height / self.cell, keeps_ink=keeps_ink, bare=self.bare
        )
        for figure in figures:
            self.ladder.figures[self.tone.cells_of(figure.box)] = True
            if figure.kind != "bwp":
                self.ladder.tone[self.tone.cells_of(figure.box)] = USUAL_TONE
                self.ladder.no_specks[self.tone.cells_of(figure.box)] = True
        self.ladder.skips_shades = self.ink.is_soft
        if not record.restoration.whitens and self.ink.has_two_shades:
            # Its hairlines are held to what they would be on a whitened page.
            self.judge.leniency[self.ladder.inked] *= min(1, analysis.foreground.print_depth / USUAL_DEPTH)
        if not page.bilevel:
            self.ladder.leave_to_tone(
                self._cells(self.ink.unexplained(line for text in layout.texts for line in text.lines))
            )
            self._remove_ink()
            self.ladder.mind_lines(self.judge.fine_lines() * ~self._cells(self.ink.lifted()), self.budget.picture_step)
        # The page as it was judged last.
        self.latest = Layers(self.record)
        self.rules = [
            VectorRule(entry, *fitted)
            for entry, rule in enumerate(record.lines)
            if (fitted := fit_vectors(rule, self.ink.plane.shades, page.pixels, analysis.metrics.height))
        ]

    def layers(self) -> Layers:
        self.ink.fit_colour()
        # JPEG finds each place's step many times faster than AVIF would.
        budget = replace(self.budget, avif=False)
        verdict, tried = self._judged(budget), np.zeros_like(self.bare)
        if self.ladder.is_ink_poor(verdict) and self._refuse_shortcuts(verdict).any():
            verdict = self._judged(budget)
        if self.ladder.is_ink_poor(verdict) and (tried := self._add_faint_strokes(verdict, tried)).any():
            verdict = self._judged(budget)
        while self.options.text_shades != 2 and not self.page.bilevel and self.ladder.is_ink_poor(verdict):
            self.ladder.skips_shades, tried = True, np.zeros_like(tried)
            if self.ink.has_two_shades:
                self._take_four_shades()
            elif self.ladder.leave_to_tone(self.ladder.inked):
                self._remove_ink()
            else:
                break
            verdict = self._judged(budget)
        verdict = self._passed(verdict, budget, tried)
        if self.budget.avif and self.ladder.tone.any():
            self.ladder.start_figures_again()
            as_jpeg = self.latest, verdict, dict(self.tone.tones)
            verdict = self._passed(self._judged(self.budget), self.budget, tried)
            if _bytes(as_jpeg[0]) < _bytes(self.latest) and not as_jpeg[1].failing.any():
                self.latest, verdict, self.tone.tones = as_jpeg
        tones = {self.figures[number].box: raster for number, raster in self.tone.tones.items()}
        record, plane = self.latest.record, self.latest.plane
        if record.ink and plane:
            record = replace(record, ink=replace(record.ink, stream=ink_stream(plane)))
        return Layers(
            replace(record, saved=self._savings(record, tones)),
            plane,
            undecided=plane and self.ink.undecided(plane),
            faults=faults_of(verdict, self.cell),
            steps=(*self.steps, *self.ladder.steps_taken()),
            tones=tones,
        )

    def _passed(self, verdict: Verdict, budget: Budget, tried: Mask) -> Verdict:
        """Climbs until nothing fails that has a step left. Faint strokes have been `tried` in some places."""
        while True:
            # A place that has just been mended in a cheaper way waits for the next verdict.
            mended = self._add_faint_strokes(verdict, tried) & ~tried
            tried |= mended
            mended |= self._refuse_shortcuts(verdict)
            if not (self._climb(verdict.without(mended)) or mended.any()):
                return verdict
            verdict = self._judged(budget)

    def _judged(self, budget: Budget) -> Verdict:
        """Codes the page as the ladder now stands."""
        plane = self.ink.plane
        graphics = self.record.graphics
        if self.ladder.tone.any():
            graphics = self.tone.coded(self.ladder, self.ink.lifted(), budget)
        if self.rules:
            plane = replace(plane, shades=without_rules(plane.shades, self.rules))
        # The ink gets its stream only once it has passed.
        lines, ink = with_rules(self.record.lines, self.rules), self.ink.ink if cv2.countNonZero(plane.shades) else None
        record = as_stored(replace(self.record, ink=ink, graphics=graphics, lines=lines))
        self.latest = Layers(record, plane if ink else None)
        samples = draw(record, cache=self.cache, shades=plane.shades, step=self.judge.step)
        self.cache.keep_only({record.paper, *(each.raster for each in graphics)})
        return self.judge.verdict(samples)

    def _on_ink(self, verdict: Verdict) -> Mask:
        """The cells where all that is lost lies under full ink, which is too pale."""
        if self.page.bilevel or not verdict.harms["lost"].any():
            return np.zeros_like(self.bare)
        step, plane = self.judge.step, self.ink.plane
        covered = plane.shades[step // 2 :: step, step // 2 :: step] == plane.levels - 1
        beside = verdict.lost.copy()
        beside[: covered.shape[0], : covered.shape[1]] *= ~covered
        return np.asarray(verdict.harms["lost"] & (cell_maxima(beside, CELL) == 0))

    def _climb(self, verdict: Verdict) -> bool:
        before = self.ladder.ink.copy()
        if not verdict.failing.any() or not self.ladder.climb(verdict, self._on_ink(verdict), self.budget.picture_step):
            return False
        lacking = (verdict.lost > 0) & enlarged(verdict.failing, CELL, size_of(verdict.lost))
        self.ink.spare(enlarged(lacking, self.judge.step, self.record.size))
        changed = self.ladder.ink != before
        if (anew := changed & (self.ladder.ink == FOUR_SHADES)).any():
            self.ink.shade_anew(self._pixels(anew))
        if (changed & (self.ladder.ink == NO_INK)).any():
            self._remove_ink()
        if np.count_nonzero(changed & self.ladder.inked) > np.count_nonzero(self.ladder.inked) / 10:
            self.ink.fit_colour()
        return True

    def _remove_ink(self) -> None:
        if (cells := self.ladder.ink == NO_INK).any():
            self.ladder.give_tone(self._cells(self.ink.remove(self._pixels(cells))))

    def _take_four_shades(self) -> None:
        self.steps["four shades"] = None
        self.ink.take_four_shades()
        self._remove_ink()
        self.ladder.inked |= self._cells(self.ink.plane.shades > 0)
        self.ink.fit_colour()

    def _refuse_shortcuts(self, verdict: Verdict) -> Mask:
        """A vector or a palette in which anything is amiss goes back to ink, or to continuous tone. Returns where."""
        failing, refused = verdict.failing, np.zeros_like(self.bare)
        for rule in list(self.rules) if failing.any() else ():
            if ((cells := dilated(drawn([rule.outline], self.judge.size, 1 / self.cell), 3)) & failing).any():
                self.rules.remove(rule)
                refused |= dilated(cells, 3)
        # A bilevel scan has no greys to say which pixels matter, so it is often their choice that has failed.
        if self.page.bilevel and (words := self.ladder.words(failing & ~self.unchosen)).any():
            self.ink.take_back(self._pixels(words))
            self.unchosen |= words
            refused |= words
        for number, figure in enumerate(self.figures):
            if number in self.tone.palettes and failing[self.tone.cells_of(figure.box)].any():
                self.tone.refused.add(number)
                refused[self.tone.cells_of(figure.box)] = True
        return refused

    def _add_faint_strokes(self, verdict: Verdict, tried: Mask) -> Mask:
        """Returns where."""
        if self.options.text_shades == 2 or self.page.bilevel or not (verdict.harms["lost"] & ~tried).any():
            return np.zeros_like(self.bare)
        # Marks apart from the ink are left to the tone layer, where they cannot turn into specks.
        inked = cell_maxima(self.ink.plane.shades, self.judge.step) > 0
        beside_ink = dilated(inked, 5) | enlarged(self.bare, CELL, size_of(inked))
        beside_ink &= ~enlarged(tried, CELL, size_of(inked))
        mended = shrunk(self.ink.add_faint_strokes(verdict.lost, self.judge.step, beside_ink) * np.uint8(255), CELL) > 0
        if mended.any():
            self.steps["faint strokes"] = None
            self.ladder.inked |= mended
        return dilated(mended, 3)

    def _paper(self, is_white: bool) -> Fill:
        if is_white:
            return WHITE
        cell = max(2, self.budget.colour_cell * self.ink.type_height)
        width, height = (max(1, round(side / cell)) for side in size_of(self.page.pixels))
        bare = ~self.ink.halo()
        for graphic in self.ink.pictures:
            bare[slices(graphic)] = False
        return code_colour_layer(
            paper_layer(self.page.pixels, bare * np.uint8(255), (width, height)), self.budget, WHITE
        ).fill

    def _toned(self, paper: Pixels, type_height: float, figures: Sequence[Graphic]) -> Mask:
        """A cheap test for where the judge will want a tone: areas that are neither ink nor paper, to their edges."""
        if self.page.bilevel:
            return np.zeros(self.judge.size[::-1], bool)
        cells = shrunk(self.page.pixels, self.cell)
        under = as_pixels(cv2.resize(paper, self.judge.size, interpolation=cv2.INTER_LINEAR))
        under = np.dstack([under] * 3) if under.ndim < cells.ndim else under
        change = strongest_channel(as_pixels(cv2.absdiff(cells, under if under.ndim == cells.ndim else luma(under))))
        inked = self._cells(self.ink.halo())
        for figure in figures:
            inked[self.tone.cells_of(figure.box)] |= figure.kind != "bwp"
        areas = Components((change > VISIBLE / 3) & ~inked)
        seeds = opened((change > 1.5 * VISIBLE) & ~inked, type_height / 3)
        return dilated(areas.mask(areas.overlap(seeds) > 0), type_height)

    def _savings(self, record: PageRecord, tones: dict[tuple[int, int, int, int], Raster]) -> Savings:
        rasters = (
            (each.raster, tones[each.graphic.box])
            for each in record.graphics
            if each.is_figure and each.raster and each.raster != tones[each.graphic.box]
        )
        palettes = sum(tone.stream.length - own.stream.length - 3 * len(own.palette) for own, tone in rasters)
        if not self.rules:
            return Savings(palettes=palettes)
        before, after = ink_stream(self.ink.plane).length, record.ink.stream.length if record.ink else 0
        return Savings(
            lines=before - after - LINE_BYTES * (len(record.lines) - len(self.record.lines)), palettes=palettes
        )

    def _cells(self, pixels: Mask) -> Mask:
        """Those that the pixels lie in or touch."""
        return cell_maxima(dilated(pixels, 3).view(np.uint8), self.cell) > 0

    def _pixels(self, cells: Mask) -> Mask:
        return enlarged(cells, self.cell, self.record.size)

    def _zoned(self, *kinds: str) -> Mask:
        return drawn_in_layers(
            ((zone.kind in kinds, zone.points) for zone in self.page.zones), self.judge.size, 1 / self.cell
        )
