"""The work on one page that needs nothing from the other pages."""

from dataclasses import dataclass, field, replace

import imagecodecs
import numpy as np

from ebk_codec.analysis.page_kind import Kind
from ebk_codec.analysis.type_size import TypeMetrics
from ebk_codec.container.entries import Difference
from ebk_codec.container.records import UNREAD, PageRecord
from ebk_codec.encoder.page_words import PageWords, page_words
from ebk_codec.encoder.steps import begin
from ebk_codec.layout.segmentation import analyse_layout
from ebk_codec.mrc.page import code_layers
from ebk_codec.options import Options
from ebk_codec.patterns.blocks import Block, page_blocks
from ebk_codec.rectify.apply import prepare_page
from ebk_codec.rectify.planning.book import PagePlan
from ebk_codec.streams.jbig import decode_levels
from ebk_codec.streams.plane import InkPlane
from ebk_codec.verify.review import cut_faults, review_of


@dataclass(frozen=True)
class CodedPage:
    """A whole page in the standard profile, with what the book-wide stages need to know of it."""

    record: PageRecord
    blocks: tuple[Block, ...]
    metrics: TypeMetrics
    # None on a bilevel scan that was not surveyed.
    kind: Kind | None
    # The size of its pixels in bytes, uncompressed.
    raw_size: int
    # Every pixel must come back, so nothing may be shared.
    exact: bool
    bilevel: bool = False
    # The steps of the ladder that the judge has asked for.
    steps: tuple[str, ...] = ()
    # False for a placeholder.
    readable: bool = True
    text: PageWords = field(default_factory=PageWords)
    # For the compact coder: the ink before its doubtful pixels were chosen, and their flip costs. Both are compressed.
    undecided: tuple[bytes, bytes] | None = field(default=None, repr=False)
    shade_step: int = 1

    @property
    def type_height(self) -> float:
        return self.metrics.height

    def plane(self, *, undecided: bool = False) -> InkPlane:
        ink = self.record.ink
        assert ink is not None
        if not (undecided and self.undecided):
            return InkPlane(decode_levels(ink.stream.read(), self.record.size, len(ink.shades)), len(ink.shades))
        shades, flip_costs = planes = np.empty((2, *self.record.size[::-1]), np.uint8)
        for packed, plane in zip(self.undecided, planes, strict=True):
            imagecodecs.zstd_decode(packed, out=plane.ravel().data)
        return InkPlane(shades, len(ink.shades), flip_costs.view(np.int8), self.shade_step)


def code_page(options: Options, plan: PagePlan, *, may_read: bool = True) -> CodedPage:
    """Without `may_read` there is no OCR, and the page has only the words that its source gives."""
    page = prepare_page(plan, lossless=options.profile == "lossless")
    begin("analysis")
    analysis = page.analysed()
    begin("layout")
    layout = analyse_layout(analysis, page.zones, rtl=options.rtl)
    begin("layers")
    layers = code_layers(page, analysis, layout, options)
    record, plane = layers.record, layers.plane
    record = replace(record, review=review_of((*cut_faults(page.cut_off), *layers.faults), record.size))
    if plan.skew is None:
        record = replace(record, source=replace(record.source, skew=analysis.typesetting.skew.angle))
    if not page.readable:
        record = replace(record, review=(Difference((0, 0, *record.size), UNREAD),))
    text = page_words(
        options, plan.scan if page.readable else None, record, analysis, layout, layers.drawn, may_read=may_read
    )
    record = replace(record, flags=(*record.flags, *text.flags))
    begin("blocks")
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
        text=text,
        undecided=_packed(layers.undecided) if layers.undecided else None,
        shade_step=plane.shade_step if plane else 1,
    )


def _packed(plane: InkPlane) -> tuple[bytes, bytes]:
    assert plane.flip_costs is not None
    shades, costs = (bytes(imagecodecs.zstd_encode(each.tobytes(), 1)) for each in (plane.shades, plane.flip_costs))
    return shades, costs
