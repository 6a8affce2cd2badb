"""The words of one page: those that its source gives, and those that OCR reads."""

from dataclasses import dataclass

from ebk_codec.analysis.page import PageAnalysis
from ebk_codec.container.entries import Word
from ebk_codec.container.records import PageRecord
from ebk_codec.encoder.steps import begin
from ebk_codec.geometry import Pixels
from ebk_codec.layout.model import Layout
from ebk_codec.options import Options
from ebk_codec.scans.model import ScanSource
from ebk_codec.text.given.page import Given, given_words, with_read_words
from ebk_codec.text.given.placing import Placer
from ebk_codec.text.ocr.page import read_words


@dataclass(frozen=True)
class PageWords:
    words: tuple[Word, ...] = ()
    has_given_words: bool = False
    # It has print that neither its source nor OCR gave the words of.
    is_unread: bool = False
    # What was left out of the source's text.
    notes: tuple[str, ...] = ()
    hidden: frozenset[str] = frozenset()
    # None where OCR did not read it.
    confidence: float | None = None
    failure: str | None = None

    @property
    def flags(self) -> tuple[str, ...]:
        return (f"it has no searchable text: {self.failure}",) if self.failure else ()


def page_words(
    options: Options,
    scan: ScanSource | None,
    record: PageRecord,
    analysis: PageAnalysis,
    layout: Layout,
    drawn: Pixels | None,
    *,
    may_read: bool,
) -> PageWords:
    """`scan` is None for a placeholder. `drawn` is what the book shows, where that is not the analysed page."""
    given, placer, reading = Given(), Placer(record, analysis.foreground.mask), None
    if options.ocr and scan and scan.offers_text and not options.force_ocr:
        begin("source text")
        given = given_words(scan, placer)
    words, wants_reading = given.words, options.ocr and (given.is_partial or not given.words)
    if wants_reading and may_read:
        begin("OCR")
        # Text and picture cannot disagree, if the words are read from what the book shows.
        reading = read_words(analysis if drawn is None else analysis.of(drawn), layout, options.lang)
        words = with_read_words(words, reading.words, placer) if words else reading.words
    return PageWords(
        words,
        has_given_words=bool(given.words),
        is_unread=wants_reading and not may_read and bool(record.texts),
        notes=given.notes,
        hidden=given.hidden,
        confidence=float(reading.confidence) if reading else None,
        failure=reading.failure if reading else None,
    )
