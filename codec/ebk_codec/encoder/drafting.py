"""The work on one page that needs nothing from the other pages."""

from dataclasses import dataclass, field, replace

import imagecodecs
import numpy as np

from ebk_codec.analysis.page_kind import Kind
from ebk_codec.analysis.type_size import TypeMetrics
from ebk_codec.container.entries import Difference, Word
from ebk_codec.container.records import UNREAD, PageRecord
from ebk_codec.encoder.steps import begin
from ebk_codec.layout.segmentation import analyse_layout
from ebk_codec.mrc.page import code_layers
from ebk_codec.options import Options
from ebk_codec.patterns.blocks import Block, page_blocks
from ebk_codec.prepare.apply import prepare_page
from ebk_codec.prepare.planning.book import PagePlan
from ebk_codec.streams.jbig import decode_levels
from ebk_codec.streams.plane import InkPlane
from ebk_codec.text.given.page import Given, given_words, with_read_words
from ebk_codec.text.given.placing import Placer
from ebk_codec.text.ocr.page import read_words
from ebk_codec.verify.review import cut_faults, review_of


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
    bilevel: bool = False
    # The steps of the ladder that the judge has asked for.
    steps: tuple[str, ...] = ()
    # False for a placeholder.
    readable: bool = True
    words: tuple[Word, ...] = ()
    has_given_words: bool = False
    # It has print that neither its source nor tesseract gave the words of.
    is_unread: bool = False
    # What was left out of the source's text.
    text_notes: tuple[str, ...] = ()
    hidden_words: frozenset[str] = frozenset()
    # None where tesseract did not read it.
    confidence: float | None = None
    ocr_failure: str | None = None
    # The ink's leeway, compressed, where the compact coder is still to use it.
    leeway: bytes | None = field(default=None, repr=False)
    leap: int = 1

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
        return InkPlane(shades, len(ink.shades), leeway, self.leap)


def code_page(options: Options, plan: PagePlan, *, may_read: bool = True) -> CodedPage:
    """Unless it `may_read`, the page has only the words that its source gives."""
    page = prepare_page(plan, lossless=options.profile == "lossless")
    begin("analysis")
    analysis = page.analysed()
    begin("layout")
    layout = analyse_layout(analysis, page.zones, rtl=options.rtl)
    begin("layers")
    layers = code_layers(page, analysis, layout, options)
    record, plane, reading = layers.record, layers.plane, None
    record = replace(record, review=review_of((*cut_faults(page.cut_off), *layers.faults), record.size))
    if plan.skew is None:
        record = replace(record, source=replace(record.source, skew=analysis.typesetting.skew.angle))
    if not page.readable:
        record = replace(record, review=(Difference((0, 0, *record.size), UNREAD),))
    given, placer = Given(), Placer(record, analysis.foreground.mask)
    if options.ocr and page.readable and plan.scan.offers_text and not options.force_ocr:
        begin("source text")
        given = given_words(plan.scan, placer)
    words, wants_reading = given.words, options.ocr and (given.is_partial or not given.words)
    if wants_reading and may_read:
        begin("OCR")
        # Text and picture cannot disagree, if the words are read from what the book shows.
        reading = read_words(analysis if layers.drawn is None else analysis.of(layers.drawn), layout, options.lang)
    if reading:
        words = with_read_words(words, reading.words, placer) if words else reading.words
    begin("blocks")
    leeway = plane.leeway if plane and options.profile == "compact" else None
    if reading and reading.failure:
        record = replace(record, flags=(*record.flags, f"it has no searchable text: {reading.failure}"))
    return CodedPage(
        record,
        page_blocks(record, layers.tones, analysis.foreground.coverage, analysis.metrics.height),
        analysis.metrics,
        plan.kind if page.bilevel else analysis.kind,
        raw_size=page.pixels.size // 8 if page.bilevel else page.pixels.size,
        exact=not options.cleans_up and (page.bilevel or options.profile == "lossless"),
        bilevel=page.bilevel,
        steps=layers.steps,
        readable=page.readable,
        words=words,
        has_given_words=bool(given.words),
        is_unread=wants_reading and not may_read and bool(record.texts),
        text_notes=given.notes,
        hidden_words=given.hidden,
        confidence=float(reading.confidence) if reading else None,
        ocr_failure=reading.failure if reading else None,
        leeway=None if leeway is None else bytes(imagecodecs.zstd_encode(leeway.tobytes(), 1)),
        leap=plane.leap if plane else 1,
    )
