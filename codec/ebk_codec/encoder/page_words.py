"""The words of one page: those that its source gives, and those that OCR reads."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from ebk_codec.analysis.page import PageAnalysis
from ebk_codec.container.entries import Word
from ebk_codec.container.records import PageRecord
from ebk_codec.encoder.steps import begin
from ebk_codec.geometry import Pixels
from ebk_codec.layout.model import Layout
from ebk_codec.options import AUTO, Options
from ebk_codec.scans.model import ScanSource
from ebk_codec.text.given.fit import Print
from ebk_codec.text.given.merging import merged
from ebk_codec.text.given.page import Given, given_words
from ebk_codec.text.given.placing import Placer
from ebk_codec.text.languages import without_unknown
from ebk_codec.text.ocr.choice import readable_languages
from ebk_codec.text.ocr.page import read_words
from ebk_codec.text.ocr.trial import Trial, try_languages


@dataclass(frozen=True)
class PageWords:
    words: tuple[Word, ...] = ()
    has_given_words: bool = False
    # Most of its print has no words, from its source or from OCR.
    is_unread: bool = False
    # What was left out of the source's text.
    notes: tuple[str, ...] = ()
    # The source's words that the page does not show, and that must not appear elsewhere in the book.
    hidden: frozenset[str] = frozenset()
    # None unless OCR read most of the page.
    confidence: float | None = None
    failure: str | None = None
    # The language that its source names.
    stated_language: str | None = None
    # The language that the page found for itself, if none was given.
    trial: Trial | None = None

    @property
    def was_read(self) -> bool:
        """Whether its words would differ in another language."""
        return bool(self.confidence or self.failure or self.is_unread)

    @property
    def flags(self) -> tuple[str, ...]:
        return (f"it has no searchable text: {self.failure}",) if self.failure else ()


def page_words(
    options: Options,
    scan: ScanSource | None,
    record: PageRecord,
    analysis: PageAnalysis,
    layout: Layout,
    draw: Callable[[], Pixels | None],
    *,
    may_read: bool,
) -> PageWords:
    """`scan` is None for a placeholder. `draw` gives the page as the book shows it, unless that is the scan itself."""
    if not options.ocr:
        return PageWords()
    lang, trial = options.lang, None
    if may_read and lang == AUTO:
        begin("language")
        trial = try_languages(analysis, layout, readable_languages() or frozenset({"eng"}))
        lang = trial.lang
    may_read = may_read and bool(without_unknown(lang))
    given, shown = Given(), Print(analysis, layout, without_unknown(lang) if may_read else None)
    if scan and scan.offers_text and not options.force_ocr:
        begin("source text")
        given = given_words(scan, Placer(record, analysis.foreground.mask), shown.fitting)
    known = shown.print_under(given.known) if given.words else []
    frames, share = shown.unread(known) if given.words else (list(layout.texts), 1.0)
    is_mostly_unread = 2 * share > 1
    own = PageWords(given.words, bool(given.words), False, given.notes, given.hidden, None, None, given.language, trial)
    if not may_read or (given.words and not frames):
        return replace(own, is_unread=is_mostly_unread and bool(frames))
    begin("OCR")
    # Text and picture cannot disagree, if the words are read from what the book shows.
    page = analysis if (drawn := draw()) is None else analysis.of(drawn)
    reading = read_words(page, replace(layout, texts=tuple(frames)), lang, known)
    if is_mostly_unread:
        own = replace(own, confidence=float(reading.confidence), failure=reading.failure)
    if not given.words:
        return replace(own, words=reading.words)
    read = shown.besides(given.words, reading.words, is_most=is_mostly_unread)
    return replace(own, words=merged(given.words, read, layout.texts))
