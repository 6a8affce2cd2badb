"""Turns an analysed page into its layers: paper, pictures and ink."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import dropwhile

import cv2
import numpy as np

from ebk_codec.analysis.page import PageAnalysis
from ebk_codec.container.entries import GraphicKind
from ebk_codec.container.records import Fill, GraphicRecord, HeldStream, Ink, PageRecord, Raster
from ebk_codec.geometry import Size, area, box_size, size_of, slices
from ebk_codec.imaging.arrays import Floats
from ebk_codec.imaging.polygons import Polygon
from ebk_codec.layout.graphics.halftone import descreened
from ebk_codec.layout.model import Layout
from ebk_codec.mrc.colour_layers import CodedColourLayer, code_colour_layer, ink_colour_layer, paper_layer
from ebk_codec.mrc.ink import four_shades, ragged_plane, soft_shades, two_shades
from ebk_codec.mrc.pictures import code_picture, code_planes
from ebk_codec.mrc.quality import Budget, budget_for, ink_levels, is_soft
from ebk_codec.mrc.shortcuts import PalettePicture, Shortcut, VectorRule, with_entries, without_rules
from ebk_codec.mrc.smoothing_fit import bilevel_smoothing, fit_smoothing
from ebk_codec.mrc.splitting import SplitPage, halo, split_layers
from ebk_codec.mrc.vectors import fit_vectors
from ebk_codec.options import Options
from ebk_codec.prepare.model import PreparedPage
from ebk_codec.streams.jbig import encode_levels
from ebk_codec.streams.jpeg_avif_jxl import encode_exactly
from ebk_codec.streams.leeway import choose_shades
from ebk_codec.streams.plane import InkPlane
from ebk_codec.streams.smoothing import blurred, hard_coverage, toned

WHITE, BLACK = (255, 255, 255), (0, 0, 0)
# In type heights, how far a letter's blur reaches.
HALO = 1 / 14
SIMPLE_KIND: dict[GraphicKind, GraphicKind] = {"cgp": "sgp", "ccp": "scp"}


@dataclass(frozen=True)
class Layers:
    """`record` is a whole page, its ink in JBIG. `plane` is that ink with its leeway, for the compact coder."""

    record: PageRecord
    plane: InkPlane | None = None
    # Proposed, and not yet taken.
    shortcuts: tuple[Shortcut, ...] = ()

    def taking(self, shortcuts: Sequence[Shortcut]) -> "Layers":
        record, rules = with_entries(self.record, shortcuts), [s for s in shortcuts if isinstance(s, VectorRule)]
        if not (rules and record.ink and self.plane):
            return Layers(record, self.plane)
        return inked(record, record.ink, self.plane.changed_to(without_rules(self.plane.shades, rules)))


def inked(record: PageRecord, ink: Ink, plane: InkPlane) -> Layers:
    if not cv2.countNonZero(plane.shades):
        return Layers(replace(record, ink=None))
    stream = HeldStream("jbig", encode_levels(plane.shades, plane.levels))
    return Layers(replace(record, ink=replace(ink, stream=stream)), plane)


def code_layers(page: PreparedPage, analysis: PageAnalysis, layout: Layout, options: Options) -> Layers:
    record = PageRecord(
        size_of(page.pixels),
        page.dpi,
        page.source,
        texts=layout.texts,
        graphics=tuple(GraphicRecord(graphic) for graphic in layout.graphics),
        lines=layout.lines,
        outer=layout.outer,
        flags=page.flags + layout.flags,
        scope=page.scope,
        erased=_erased(page),
        mesh=page.mesh,
    )
    if options.profile == "lossless" and not page.bilevel:
        return Layers(replace(record, paper=_exact_paper(page)))
    layers = (_bilevel_layers if page.bilevel else _toned_layers)(record, page, analysis, layout, options)
    return replace(layers, shortcuts=(*layers.shortcuts, *_vector_rules(layers, page, analysis.metrics.height)))


def _vector_rules(layers: Layers, page: PreparedPage, type_height: float) -> Iterator[VectorRule]:
    for entry, rule in enumerate(layers.record.lines):
        if layers.plane and (fitted := fit_vectors(rule, layers.plane.shades, page.pixels, type_height)):
            yield VectorRule(entry, *fitted)


def _erased(page: PreparedPage) -> tuple[tuple[bool, Polygon], ...]:
    """A later zone of another kind takes back what it covers."""
    layers = [(True, thumb) for thumb in page.thumbs] + [
        (zone.kind == "background", zone.points) for zone in page.zones
    ]
    return tuple(dropwhile(lambda each: not each[0], layers))


def _exact_paper(page: PreparedPage) -> Fill:
    stream = HeldStream("jpeg", page.jpeg) if page.jpeg else encode_exactly(page.pixels)
    return Raster(stream, size_of(page.pixels))


def _bilevel_layers(
    record: PageRecord, page: PreparedPage, analysis: PageAnalysis, layout: Layout, options: Options
) -> Layers:
    if options.cleans_up:
        plane = ragged_plane(split_layers(page, analysis, layout).coverage, budget_for(options, page.dpi).leeway_price)
    else:
        plane = InkPlane(analysis.foreground.mask, 2)
    if not cv2.countNonZero(plane.shades):
        return Layers(record)
    sigma, tone = bilevel_smoothing(analysis.metrics.height)
    plane = _chosen(plane, options)
    stream = HeldStream("jbig", encode_levels(plane.shades, 2))
    ink = Ink(stream) if options.profile == "lossless" else Ink(stream, sigma=sigma, tone=tone)
    return Layers(replace(record, ink=ink), plane)


def _chosen(plane: InkPlane, options: Options) -> InkPlane:
    """The compact coder makes its own choice, once the book's dictionary is known."""
    return plane if options.profile == "compact" else InkPlane(choose_shades(plane), plane.levels)


def _toned_layers(
    record: PageRecord, page: PreparedPage, analysis: PageAnalysis, layout: Layout, options: Options
) -> Layers:
    split = split_layers(page, analysis, layout)
    budget, height = budget_for(options, page.dpi), analysis.metrics.height
    bare = ~(halo(split.coverage, max(1, round(HALO * height))) | split.covered)
    paper = code_colour_layer(
        paper_layer(page.pixels, bare, _grid(record.size, budget.colour_cell * height)), budget, WHITE
    )
    graphics, palettes = _coded_graphics(record.graphics, split, budget, page)
    record = replace(record, paper=paper.fill, graphics=graphics)

    if options.text_shades != 2 and is_soft(analysis):
        blur = analysis.blur * analysis.metrics.x_height
        plane, table = soft_shades(split.darkness, split.coverage, budget.shade_price, blur)
    elif ink_levels(options, analysis.metrics) == 4:
        plane, table = four_shades(split.darkness, split.coverage, budget.shade_price)
    else:
        plane, table = two_shades(split.darkness, split.coverage, budget.leeway_price), (0, 255)
    if not cv2.countNonZero(plane.shades):
        return Layers(record, None, palettes)
    plane = _chosen(plane, options)
    hard = hard_coverage(plane.shades, table)
    sigma, tone = fit_smoothing(hard, split.darkness, height)
    wanted = ink_colour_layer(page.pixels, _under_ink(paper, split), toned(blurred(hard, sigma), tone))
    colour = code_colour_layer(wanted, budget, BLACK, full_chroma=True).fill
    ink = Ink(HeldStream("jbig", encode_levels(plane.shades, plane.levels)), table, colour, sigma, tone)
    return Layers(replace(record, ink=ink), plane, palettes)


def _coded_graphics(
    entries: Sequence[GraphicRecord], split: SplitPage, budget: Budget, page: PreparedPage
) -> tuple[tuple[GraphicRecord, ...], tuple[PalettePicture, ...]]:
    coded, palettes = list(entries), []
    is_told = any(zone.kind == "photograph" for zone in page.zones)
    for number, entry in enumerate(entries):
        if (pixels := split.pictures.get(entry.graphic)) is not None:
            if entry.graphic.kind in SIMPLE_KIND:
                pixels = descreened(pixels, page.dpi)
            tone = code_picture(pixels := np.ascontiguousarray(pixels), budget)
            coded[number] = replace(entry, raster=tone)
            if not is_told and (planes := code_planes(pixels, tone, budget)):
                graphic = replace(entry.graphic, kind=SIMPLE_KIND.get(entry.graphic.kind, entry.graphic.kind))
                palettes.append(PalettePicture(number, GraphicRecord(graphic, planes)))
    return tuple(coded), tuple(palettes)


def _under_ink(paper: CodedColourLayer, split: SplitPage) -> Floats:
    """The paper with the pictures on it, on the paper's grid."""
    under = np.array(paper.seen)
    width, height = size_of(split.covered)
    across, down = under.shape[1] / width, under.shape[0] / height
    for graphic, pixels in split.pictures.items():
        left, top, right, bottom = graphic.box
        cells = round(left * across), round(top * down), round(right * across), round(bottom * down)
        if area(cells) and cv2.countNonZero(split.coverage[slices(graphic.box)]):
            under[slices(cells)] = cv2.resize(pixels, box_size(cells), interpolation=cv2.INTER_AREA)
    return under


def _grid(size: Size, cell: float) -> Size:
    width, height = (max(1, round(side / max(2, cell))) for side in size)
    return width, height
