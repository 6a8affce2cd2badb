"""The work on one page that needs nothing from the other pages."""

from dataclasses import dataclass, field, replace

import imagecodecs
import numpy as np

from ebk_codec.analysis.page import PageAnalysis
from ebk_codec.analysis.page_kind import Kind
from ebk_codec.analysis.type_size import TypeMetrics
from ebk_codec.container.entries import Difference
from ebk_codec.container.records import UNREAD, PageRecord
from ebk_codec.encoder.page_words import PageWords, page_words
from ebk_codec.encoder.proofing import WIDER_FRAME, Proofing
from ebk_codec.encoder.steps import begin
from ebk_codec.layers.page import Layers, code_layers
from ebk_codec.layout.model import Layout
from ebk_codec.layout.segmentation import analyse_layout
from ebk_codec.options import Options
from ebk_codec.patterns.blocks import Block, page_blocks
from ebk_codec.prepare.apply import prepare_page
from ebk_codec.prepare.model import PreparedPage
from ebk_codec.prepare.planning.book import PagePlan
from ebk_codec.prepare.widening import widened
from ebk_codec.proofreader.review import review_of
from ebk_codec.streams.jbig import decode_levels
from ebk_codec.streams.plane import InkPlane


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
    # It was compared with its scan, as all but exact pages and placeholders are; and what that led to.
    proofread: bool = False
    remedies: tuple[str, ...] = ()
    # False for a placeholder.
    readable: bool = True
    text: PageWords = field(default_factory=PageWords)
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


@dataclass(frozen=True)
class _Attempt:
    page: PreparedPage
    analysis: PageAnalysis
    layout: Layout
    layers: Layers


def code_page(options: Options, plan: PagePlan, *, may_read: bool = True) -> CodedPage:
    """Unless it `may_read`, the page has only the words that its source gives."""
    attempt, proofing = _attempt(options, plan), None
    exact = not options.cleans_up and (attempt.page.bilevel or options.profile == "lossless")
    if attempt.page.readable and not exact:
        attempt, proofing = _proofread(options, plan, attempt)
    page, analysis, layers = attempt.page, attempt.analysis, proofing.layers if proofing else attempt.layers
    record, plane = layers.record, layers.plane
    if proofing:
        record = replace(record, review=review_of(proofing.findings.faults, record.size))
    if not page.readable:
        record = replace(record, review=(Difference((0, 0, *record.size), UNREAD),))
    scan, drawn = plan.scan if page.readable else None, proofing.drawn if proofing else None
    text = page_words(options, scan, record, analysis, attempt.layout, drawn, may_read=may_read)
    record = replace(record, flags=(*record.flags, *text.flags))
    begin("blocks")
    leeway = plane.leeway if plane and options.profile == "compact" else None
    return CodedPage(
        record,
        page_blocks(record, attempt.layers.record.graphics, analysis.foreground.coverage, analysis.metrics.height),
        analysis.metrics,
        plan.kind if page.bilevel else analysis.kind,
        raw_size=page.pixels.size // 8 if page.bilevel else page.pixels.size,
        exact=exact,
        proofread=proofing is not None,
        remedies=tuple(proofing.remedies) if proofing else (),
        readable=page.readable,
        text=text,
        leeway=None if leeway is None else bytes(imagecodecs.zstd_encode(leeway.tobytes(), 1)),
        leap=plane.leap if plane else 1,
    )


def _attempt(options: Options, plan: PagePlan) -> _Attempt:
    page = prepare_page(plan)
    begin("analysis")
    analysis = page.analysed()
    if plan.skew is None:
        page = replace(page, source=replace(page.source, skew=analysis.typesetting.skew.angle))
    begin("layout")
    layout = analyse_layout(analysis, page.zones, rtl=options.rtl)
    begin("layers")
    return _Attempt(page, analysis, layout, code_layers(page, analysis, layout, options))


def _proofread(options: Options, plan: PagePlan, attempt: _Attempt) -> tuple[_Attempt, Proofing]:
    begin("proofreading")
    proofing = Proofing(attempt.page, attempt.layers, options)
    if (cut_off := proofing.cut_off()) and not plan.cut.by_hand:
        begin("clean-up")
        attempt = _attempt(options, widened(plan, cut_off, round(attempt.analysis.metrics.height)))
        begin("proofreading")
        proofing = Proofing(attempt.page, attempt.layers, options)
        proofing.remedies[WIDER_FRAME] = None
    proofing.mend()
    return attempt, proofing
