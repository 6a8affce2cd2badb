"""Reads a book's text again, from its own pages."""

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import replace
from functools import partial

from ebk_codec.analysis.page import analyse_page
from ebk_codec.analysis.type_size import usual_type
from ebk_codec.container.entries import Word
from ebk_codec.container.history_format import word_checksum
from ebk_codec.container.records import PageRecord
from ebk_codec.editing.coding import Watcher
from ebk_codec.editing.edit_list import EditList, PageRef, RevisedFile
from ebk_codec.editing.quarter_turns import Turning
from ebk_codec.encoder.journal import Lazy
from ebk_codec.encoder.language_vote import held_vote
from ebk_codec.encoder.page_words import PageWords, page_words
from ebk_codec.encoder.run import LACKS_TESSERACT
from ebk_codec.encoder.workers import default_jobs, local_workers
from ebk_codec.errors import EbkError
from ebk_codec.geometry import area, box_size, intersection
from ebk_codec.layout.model import Layout
from ebk_codec.layout.segmentation import analyse_layout
from ebk_codec.options import AUTO, Options
from ebk_codec.render.layers import LayerCache
from ebk_codec.render.page import page_pixels
from ebk_codec.text.book_language import BookLanguage, extra_note, found_note, lack_note
from ebk_codec.text.languages import reads_leftwards
from ebk_codec.text.ocr.choice import check_names, check_ocr, readable_languages
from ebk_codec.text.structure import PageText, Structure, find_structure
from ebk_codec.threads import Workers

# The type height that is tried first on a page with no lines, as a fraction of its longer side.
USUAL_TYPE = 1 / 60


def read_again(edits: EditList, lang: str, watcher: Watcher) -> tuple[EditList, list[str]]:
    """Runs OCR again, and returns notes. Text from a source stays, since people may have corrected it."""
    book, name = RevisedFile(edits), edits.base.source.name
    check_names(lang)
    if not check_ocr(lang):
        raise EbkError(f"{name} cannot be read again: {LACKS_TESSERACT}")
    records = [ref.outline() for ref in edits.refs]
    language, texts, readable = BookLanguage((lang,), lang), dict[int, PageWords](), readable_languages() or frozenset()
    with local_workers(default_jobs(max(area((0, 0, *size)) for size in book.page_sizes())), watcher.cancel) as workers:
        if lang == AUTO:

            def vote(pages: list[int]) -> list[PageWords]:
                texts.update(zip(pages, _read(book, pages, AUTO, workers), strict=True))
                return [texts[page] for page in pages]

            language, standing = held_vote([bool(record.texts) for record in records], vote, readable)
            texts = {page: texts[page] for page in standing}
        lack = lack_note(language, readable) if lang == AUTO else None
        if lack and not all(map(_is_given, records)):
            raise EbkError(f"{name} was left as it is: {lack.partition(', then ')[0]}, or name a language with --lang")
        pages = [page for page in range(len(book)) if page not in texts]
        for page, text in zip(pages, _read(book, pages, language.lang, workers), strict=True):
            texts[page] = text
            if watcher.progress:
                watcher.progress(len(texts), len(book))
    refs = tuple(_with_words(ref, texts[page]) for page, ref in enumerate(edits.refs))
    notes = [f"page {page + 1} keeps its words: {text.failure}" for page, text in sorted(texts.items()) if text.failure]
    if given := sum(map(_is_given, records)):
        notes.append(
            f"the source's text stays on {given:,} page{'s' * (given > 1)}; `ebk encode --force-ocr` replaces it"
        )
    notes += filter(None, (found_note(language) if lang == AUTO else None, extra_note(language.lang)))
    return _with_structure(edits, _in_language(replace(edits, refs=refs), lang, language)), notes


def _is_given(record: PageRecord) -> bool:
    return record.lineage.text_origin in ("document", "transcript")


def _read(book: RevisedFile, pages: Sequence[int], lang: str, workers: Workers) -> Iterator[PageWords]:
    return workers.map(partial(_page_words, book, Options(lang=lang)), pages)


def _page_words(book: RevisedFile, options: Options, page: int) -> PageWords:
    record = book.page(page)
    if _is_given(record):
        return PageWords(book.words(page), has_given_words=True)
    with book.drawing(page, record):
        pixels = page_pixels(record, book, LayerCache())
    heights = sorted(min(box_size(line)) for frame in record.texts for line in frame.lines)
    analysis = analyse_page(
        pixels, usual_type(heights[len(heights) // 2] if heights else USUAL_TYPE * max(record.size))
    )
    layout = Layout(record.texts, record.figures)
    if record.lineage.turn:
        # Its frames were found while it lay another way up.
        layout = analyse_layout(analysis, rtl=book.summary.metadata.get("direction") == "rtl")
    elif any(area(intersection(frame.box, each.box)) for frame in layout.texts for each in layout.graphics):
        layout = replace(layout, lifted=analyse_layout(analysis).lifted)
    return page_words(options, None, record, analysis, layout, lambda: None, may_read=True)


def _with_words(ref: PageRef, text: PageWords) -> PageRef:
    """Each corrected word takes the place of whatever is now read there."""
    if text.has_given_words or text.failure:
        return ref
    lineage, old = ref.outline().lineage, ref.words()
    # With each word, the checksum of what was read there, if it is a corrected one.
    words: list[tuple[Word, str | None]] = [
        (word, None) for word in Turning(ref.size, -ref.turn % 360).words(text.words)
    ]
    for position, checksum in (pair for pair in lineage.misread if pair[0] < len(old)):
        corrected = old[position]
        there = [n for n, (word, own) in enumerate(words) if own is None and _share_a_place(word, corrected)]
        at = there[0] if there else _place_for(corrected, [word for word, _ in words])
        if words:
            neighbour = words[at if there else max(0, at - 1)][0]
            corrected = replace(corrected, line=neighbour.line, paragraph=neighbour.paragraph)
        misread = word_checksum(words[at][0].text) if there else checksum
        words = [pair for n, pair in enumerate(words) if n not in there]
        words.insert(at, (corrected, misread))
    respelled = tuple((position, checksum) for position, (_, checksum) in enumerate(words) if checksum is not None)
    lineage = replace(lineage, misread=respelled, text_origin=None if text.is_unread else "ocr")
    return replace(ref, text=tuple(word for word, _ in words), spellings=(), lineage=lineage)


def _share_a_place(a: Word, b: Word) -> bool:
    return 2 * area(intersection(a.box, b.box)) > min(area(a.box), area(b.box))


def _place_for(word: Word, words: Sequence[Word]) -> int:
    """After the nearest."""
    distances = [abs(other.box[2] - word.box[0]) + 4 * abs(other.box[3] - word.box[3]) for other in words]
    return distances.index(min(distances)) + 1 if words else 0


def _in_language(edits: EditList, lang: str, language: BookLanguage) -> EditList:
    options, before = edits.base.summary.options, edits.metadata.get("language", "")
    metadata = {**edits.metadata, "language": "+".join(language.names)}
    is_leftwards = reads_leftwards(metadata["language"])
    if language.names and is_leftwards != reads_leftwards(before) and not (options.get("rtl") or options.get("ltr")):
        metadata["direction"] = "rtl" if is_leftwards else "ltr"
    base = copy(edits.base)
    base.summary = replace(base.summary, options={**options, "lang": lang, "ocr": True})
    return replace(edits, base=base, metadata=metadata)


def _with_structure(before: EditList, after: EditList) -> EditList:
    """Labels and contents are found anew, unless they were not found from the old words: then someone has set them."""
    old, new = structure_of(before), structure_of(after)
    labels = tuple(ref.label for ref in before.refs)
    if labels == old.labels or not any(labels):
        refs = (replace(ref, label=label) for ref, label in zip(after.refs, new.labels, strict=True))
        after = replace(after, refs=tuple(refs))
    return replace(after, toc=new.toc) if before.toc in ((), old.toc) else after


def structure_of(edits: EditList) -> Structure:
    book = RevisedFile(edits)

    def text_of(page: int) -> PageText:
        record = book.page(page)
        return PageText(record.size, book.words(page), record.texts, record.figures)

    return find_structure(Lazy(len(book), text_of))
