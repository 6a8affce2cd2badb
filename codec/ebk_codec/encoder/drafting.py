"""The work on one page that needs nothing from the other pages."""

from dataclasses import dataclass, field, replace

import imagecodecs
import numpy as np

from ebk_codec.analysis.page_kind import Kind
from ebk_codec.analysis.type_size import TypeMetrics
from ebk_codec.container.entries import Word
from ebk_codec.container.records import PageRecord
from ebk_codec.encoder.steps import begin
from ebk_codec.layers.page import code_layers
from ebk_codec.layout.segmentation import analyse_layout
from ebk_codec.options import Options
from ebk_codec.patterns.blocks import Block, page_blocks
from ebk_codec.prepare.apply import prepare_page
from ebk_codec.prepare.planning.book import PagePlan
from ebk_codec.streams.jbig import decode_levels
from ebk_codec.streams.plane import InkPlane
from ebk_codec.text.ocr.page import read_words


@dataclass(frozen=True)
class CodedPage:
    """A whole page in the standard profile, with what the book-wide stages need to know of it."""

    record: PageRecord
    blocks: tuple[Block, ...]
    metrics: TypeMetrics
    # None on a bilevel scan that was not surveyed.
    kind: Kind | None
    # The bytes of its pixels, uncompressed.
    raw_size: int
    # Every pixel must come back, so nothing may be shared.
    exact: bool
    words: tuple[Word, ...] = ()
    confidence: float = 0.0
    ocr_failure: str | None = None
    # The ink's leeway, compressed, where the compact coder is still to use it.
    leeway: bytes | None = field(default=None, repr=False)

    @property
    def type_height(self) -> float:
        return self.metrics.height

    def plane(self) -> InkPlane:
        ink = self.record.ink
        assert ink is not None
        shades = decode_levels(ink.stream.read(), self.record.size, len(ink.shades))
        if self.leeway is None:
            return InkPlane(shades, len(ink.shades))
        leeway = np.empty(shades.shape, np.int8)
        imagecodecs.zstd_decode(self.leeway, out=leeway.view(np.uint8).ravel().data)
        return InkPlane(shades, len(ink.shades), leeway)


def code_page(options: Options, plan: PagePlan) -> CodedPage:
    page = prepare_page(plan)
    begin("analysis")
    analysis = page.analysed()
    if plan.skew is None:
        page = replace(page, source=replace(page.source, skew=analysis.typesetting.skew.angle))
    begin("layout")
    layout = analyse_layout(analysis, page.zones, rtl=options.rtl)
    begin("layers")
    layers = code_layers(page, analysis, layout, options)
    reading = None
    if options.ocr:
        begin("OCR")
        reading = read_words(analysis, layout, options.lang)
    begin("blocks")
    leeway = layers.plane.leeway if layers.plane and options.profile == "compact" else None
    record = layers.record
    if reading and reading.failure:
        record = replace(record, flags=(*record.flags, f"it has no searchable text: {reading.failure}"))
    return CodedPage(
        record,
        page_blocks(record, analysis.foreground.coverage, analysis.metrics.height),
        analysis.metrics,
        plan.kind if page.bilevel else analysis.kind,
        raw_size=page.pixels.size // 8 if page.bilevel else page.pixels.size,
        exact=not options.cleans_up and (page.bilevel or options.profile == "lossless"),
        words=tuple(reading.words) if reading else (),
        confidence=float(reading.confidence) if reading else 0.0,
        ocr_failure=reading.failure if reading else None,
        leeway=None if leeway is None else bytes(imagecodecs.zstd_encode(leeway.tobytes(), 1)),
    )
