"""The stages of a run, in order: survey and plan, draft each page, decide what the book shares, finish and write."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from ebk_codec.container.entries import Word
from ebk_codec.container.records import BookRecord, HeldStream, PageRecord, ScanIdentity, TextOrigin
from ebk_codec.container.writer import write_book
from ebk_codec.corrections.model import Corrections
from ebk_codec.encoder.blank_pages import dropped_note, may_be_dropped
from ebk_codec.encoder.drafting import CodedPage, code_page
from ebk_codec.encoder.finishing import FinishTask, finish_page, own_ink
from ebk_codec.encoder.journal import Lazy, key_of
from ebk_codec.encoder.language_vote import has_columns, held_vote
from ebk_codec.encoder.log import title_of
from ebk_codec.encoder.overlays import overlays_of
from ebk_codec.encoder.page_words import PageWords
from ebk_codec.encoder.result import EncodeResult
from ebk_codec.encoder.source_metadata import SourceMetadata, summary_of
from ebk_codec.encoder.stages import Stages
from ebk_codec.encoder.steps import Seconds
from ebk_codec.encoder.target_book import TargetBook, lineage_of
from ebk_codec.errors import EbkError, InputError
from ebk_codec.options import AUTO, Options
from ebk_codec.patterns.database import Database, find_patterns
from ebk_codec.rectify.planning.book import PagePlan, plan_book
from ebk_codec.rectify.planning.order import LEFTWARDS
from ebk_codec.rectify.planning.plan import BookPlan
from ebk_codec.rectify.survey import SurveyTask
from ebk_codec.scans.digest import pinned
from ebk_codec.scans.model import ScanSource
from ebk_codec.scans.problems import scan_title
from ebk_codec.streams.bare_jpeg import with_bare_jpegs
from ebk_codec.text.book_language import BookLanguage, extra_note, found_note, lack_note
from ebk_codec.text.contents.vocabulary import squeezed
from ebk_codec.text.languages import SCRIPTS, package_of, reads_leftwards, without_unknown
from ebk_codec.text.ocr import ppocr
from ebk_codec.text.ocr.advice import is_legible, language_advice
from ebk_codec.text.ocr.choice import readable_languages
from ebk_codec.text.shown import blanked
from ebk_codec.text.structure import PageText, Structure, find_structure
from ebk_codec.threads import ordered_map

MOST_TEXT_NOTES = 10


@dataclass(frozen=True)
class EncodeJob:
    """A book that is to be made."""

    sources: Sequence[ScanSource]
    output: Path
    options: Options
    corrections: Corrections
    metadata: Mapping[str, str]
    force: bool
    # Notes from the checks before the run.
    notes: tuple[str, ...]
    from_source: SourceMetadata
    # The keys of the metadata that came from the source.
    taken: tuple[str, ...] = ()
    # Why tesseract cannot be used, with the remedy.
    lack: str | None = None
    # The book that these pages will go into, if they are not one of their own.
    target: TargetBook | None = None
    # Called for each page as soon as it is drafted.
    arrived: Callable[[int, PageRecord], None] = lambda index, record: None

    @property
    def may_read(self) -> bool:
        return self.options.ocr and self.lack is None

    @cached_property
    def readable(self) -> frozenset[str]:
        return (readable_languages() if self.may_read else None) or frozenset()


def make_book(job: EncodeJob, stages: Stages) -> EncodeResult:
    sources = list(map(pinned, stages.cancellable(job.sources)))
    plan, language, keys, drafts = _drafts(job, stages, sources)
    options = replace(job.options, rtl=plan.rtl)
    titles = list(map(title_of, plan.pages))
    deleted: list[ScanIdentity] = []
    if options.drop_blank and not job.target:
        kept, deleted, notes = stages.step("blank pages", lambda: _without_blanks(job, plan.pages, drafts))
        plan = replace(plan, pages=tuple(plan.pages[n] for n in kept), notes=(*plan.notes, *notes))
        keys, titles, drafts = [keys[n] for n in kept], [titles[n] for n in kept], _chosen(drafts, kept)
    finished = partial(_log, stages.log.finished, plan.pages)
    # A placeholder and the real page have the same key, so the book's key must tell them apart.
    book_key = key_of(keys, [draft.readable for draft in drafts] if options.skip_bad else None)
    database = stages.once("patterns", book_key, lambda: find_patterns(drafts))
    dictionary = job.target.dictionary if job.target else None
    if options.profile == "compact" and not job.target:
        dictionary = stages.once("glyph matching", book_key, lambda: _glyphs(drafts, database, stages))
    jobs = Lazy(len(keys), lambda n: _finish(plan.pages[n], drafts[n], database, n, dictionary))
    finish_keys = [key_of("finish", book_key, index) for index in range(len(keys))]
    records = stages.run("finish", partial(finish_page, options), jobs, finish_keys, titles, finished)

    metadata = {**job.metadata, "direction": "rtl" if plan.rtl else "ltr"}
    if language.names:
        metadata["language"] = "+".join(language.names)
    book = BookRecord(
        metadata, asdict(job.options), patterns=database.patterns, proofread=options.profile != "lossless"
    )
    # A page for another book needs that book's dictionary once it is turned.
    if dictionary and (job.target or any(record.ink and record.ink.stream.codec == "compact" for record in records)):
        book = replace(book, dictionary=HeldStream("compact", dictionary))
    scans = [page.scan for page in plan.pages]
    labels = job.from_source.labels(scans)
    structure = _structure(job, stages, scans, drafts, labels)
    book = replace(book, labels=structure.labels if options.ocr or labels else (), toc=structure.toc)
    pages = Lazy(len(keys), lambda n: _with_own_text(records[n], drafts[n], scans[n], job.corrections))
    overlays, overlay_notes = overlays_of(scans, drafts)
    write = partial(write_book, job.output, book, pages, force=job.force, deleted=deleted, overlays=overlays)
    size, notes = stages.step("writing", write), [*plan.notes, *overlay_notes * (not job.target)]
    counts = {
        "{} bookmark": sum(len(extras.bookmarks) for extras in job.from_source.files.values()),
        "{} page label": sum(map(bool, labels.values())),
        "{} annotation": 0 if job.target else sum(len(each.annotations) for each in overlays.values()),
        "{} link": 0 if job.target else sum(len(each.links) for each in overlays.values()),
    }
    result = _result(job, book, size, records, drafts, language, notes, counts)
    # A missing or doubled page matters most.
    return replace(result, notes=(*structure.notes, *result.notes))


def _without_blanks(
    job: EncodeJob, plans: Sequence[PagePlan], drafts: Sequence[CodedPage]
) -> tuple[list[int], list[ScanIdentity], list[str]]:
    """Returns the pages that stay, the scans of the blank ones, which a rebuild must not bring back, and notes."""
    verdicts = list(ordered_map(may_be_dropped, (draft.record for draft in drafts)))
    if all(verdicts):
        raise InputError(f"{job.output}: every page is blank; check the scans, or drop --drop-blank")
    blank = [index for index, verdict in enumerate(verdicts) if verdict]
    scans = [ScanIdentity(scan.name, scan.index, scan.digest) for scan in (plans[index].scan for index in blank)]
    notes = [dropped_note([drafts[index].record.source for index in blank])] if blank else []
    return [index for index, verdict in enumerate(verdicts) if not verdict], scans, notes


def _chosen(drafts: Sequence[CodedPage], indices: Sequence[int]) -> Sequence[CodedPage]:
    return Lazy(len(indices), lambda n: drafts[indices[n]])


def _drafts(
    job: EncodeJob, stages: Stages, sources: Sequence[ScanSource]
) -> tuple[BookPlan, BookLanguage, list[str], Sequence[CodedPage]]:
    """Returns the plan, the language, and the keys and drafts of the pages."""
    options, stated = job.options, job.metadata.get("language", "")
    plan, language = _plan(job, stages, sources, stated), BookLanguage((), options.lang)
    # By a page's plan, the key of a draft that need not be made again.
    reused: dict[str, str] = {}
    if options.ocr and options.lang == AUTO:
        keys = _draft_keys(job, plan, AUTO)
        draft = partial(_draft, job, stages, plan, AUTO, keys)

        def read(pages: list[int]) -> list[PageWords]:
            drafts = draft(pages)
            return [drafts[page].text for page in pages]

        language, voters = held_vote([page.kind in (None, "text") for page in plan.pages], read, job.readable, stated)
        if name := next(
            (name for each in language.unread_scripts for name in SCRIPTS[each] if name in job.readable), None
        ):
            raise EbkError(f"{job.output}: a worker cannot read its language; install {package_of(name)} on each")
        before, plan = plan, _plan(job, stages, sources, "+".join(language.names), plan)
        drafts = draft(voters)
        voters = [page for page in voters if plan is before or not has_columns(drafts[page].record)]
        reused = {key_of(before.pages[page]): keys[page] for page in voters}
    fresh = _draft_keys(job, plan, language.lang)
    keys = [reused.get(key_of(page), key) for page, key in zip(plan.pages, fresh, strict=True)]
    return plan, language, keys, stages.cancellable(_draft(job, stages, plan, language.lang, keys))


def _plan(
    job: EncodeJob, stages: Stages, sources: Sequence[ScanSource], language: str, earlier: BookPlan | None = None
) -> BookPlan:
    """The book's direction follows its language, unless the user has set it. An `earlier` plan is kept if it fits."""
    turns = reads_leftwards(language) and not (job.options.rtl or job.options.ltr)
    if earlier and (earlier.rtl or not turns):
        return earlier
    options = replace(job.options, rtl=True) if turns else job.options
    plan_with = partial(plan_book, sources, options, run=partial(_survey, job, stages))
    plan = job.target.planned(plan_with, job.corrections) if job.target else plan_with(job.corrections)
    return replace(plan, notes=(*plan.notes, LEFTWARDS)) if turns else plan


def _draft_keys(job: EncodeJob, plan: BookPlan, lang: str) -> list[str]:
    # The language that a page finds depends on which languages are installed.
    voter = sorted(job.readable) if lang == AUTO else None
    common = replace(job.options, rtl=plan.rtl, lang=lang), job.may_read, ppocr.is_installed(), voter
    return [key_of("draft", common, page) for page in plan.pages]


def _draft(
    job: EncodeJob, stages: Stages, plan: BookPlan, lang: str, keys: Sequence[str], only: Sequence[int] | None = None
) -> Sequence[CodedPage]:
    draft = partial(code_page, replace(job.options, rtl=plan.rtl, lang=lang), may_read=job.may_read)
    titles, drafted = list(map(title_of, plan.pages)), partial(_drafted, job, stages, plan.pages)
    return stages.run("draft", draft, plan.pages, keys, titles, drafted, is_reusable=_was_read, only=only)


def _structure(
    job: EncodeJob,
    stages: Stages,
    scans: Sequence[ScanSource],
    drafts: Sequence[CodedPage],
    labels: Mapping[int, str | None],
) -> Structure:
    """Labels and bookmarks from the source are kept, and the rest is found from the words."""
    found = Structure((None,) * len(scans), ())
    if job.options.ocr and not job.target:
        texts = Lazy(len(scans), lambda index: _text_of(drafts[index]))
        found = stages.step("labels and contents", lambda: find_structure(texts, labels))
    found = replace(found, labels=tuple(labels.get(page, label) for page, label in enumerate(found.labels)))
    if not job.from_source.has_bookmarks:
        return found
    toc = job.from_source.toc(
        scans, lambda page: squeezed("".join(word.text for word in drafts[page].text.words)), found.toc
    )
    # A bookmark often repeats its heading, so it must lose the words that were erased or blacked out there.
    titles = (
        entry.title if entry.page is None else blanked(entry.title, drafts[entry.page].text.hidden) for entry in toc
    )
    return replace(found, toc=tuple(replace(entry, title=title) for entry, title in zip(toc, titles, strict=True)))


def _survey(
    job: EncodeJob, stages: Stages, function: Callable[[SurveyTask], Any], tasks: Sequence[SurveyTask]
) -> Iterator[Any]:
    keys = [key_of("survey", job.options, task) for task in tasks]
    titles = [scan_title(task.scan.name, task.scan.index) for task in tasks]
    log = partial(_log, stages.log.surveyed, tasks)
    return iter(stages.run("survey", function, tasks, keys, titles, log, is_reusable=lambda found: not found.problem))


def _log(log: Callable[..., None], subjects: Sequence[object], index: int, result: object, seconds: Seconds) -> None:
    log(subjects[index], result, seconds)


def _drafted(
    job: EncodeJob, stages: Stages, plans: Sequence[PagePlan], index: int, draft: CodedPage, seconds: Seconds
) -> None:
    stages.log.drafted(plans[index], draft, seconds)
    job.arrived(index, draft.record)


def _finish(plan: PagePlan, draft: CodedPage, database: Database, page: int, dictionary: bytes | None) -> FinishTask:
    occurrences = database.occurrences.get(page, ())
    patterns = {each.use.id: database.patterns[each.use.id] for each in occurrences}
    return FinishTask(plan.scan, draft, occurrences, patterns, dictionary)


def _glyphs(drafts: Sequence[CodedPage], database: Database, stages: Stages) -> bytes | None:
    from ebk_codec.streams.compact.dictionary import build_dictionary, pays

    inked = [index for index, draft in enumerate(drafts) if draft.record.ink]
    planes = Lazy(
        len(inked), lambda n: own_ink(drafts[inked[n]], database.occurrences.get(inked[n], ()), undecided=True)
    )
    dictionary = build_dictionary(planes, stages.workers.map)
    as_jbig = (draft.record.ink.stream.length for draft in drafts if draft.record.ink)
    return dictionary if dictionary and pays(dictionary, planes, as_jbig, stages.workers.map) else None


def _text_of(draft: CodedPage) -> PageText:
    record = draft.record
    return PageText(record.size, draft.text.words, record.texts, record.figures, is_legible(draft.text.confidence))


def _with_own_text(
    record: PageRecord, draft: CodedPage, scan: ScanSource, corrections: Corrections
) -> tuple[PageRecord, Sequence[Word]]:
    """OCR may have been tried again since the record was finished, so its flags and words come from the draft."""
    lineage = replace(lineage_of(scan, corrections, was_read=draft.readable), text_origin=_text_origin(draft, scan))
    return replace(with_bare_jpegs(record), flags=draft.record.flags, lineage=lineage), draft.text.words


def _text_origin(draft: CodedPage, scan: ScanSource) -> TextOrigin | None:
    is_read = not (draft.text.is_unread or draft.text.failure)
    # This holds even if all the source's words were hidden, so that a rebuild does not keep the old ones.
    if (draft.text.has_given_words and is_read) or draft.text.hidden:
        return "transcript" if scan.companion else "document"
    return "ocr" if is_read and draft.text.confidence is not None else None


def _result(
    job: EncodeJob,
    book: BookRecord,
    size: int,
    records: Sequence[PageRecord],
    drafts: Sequence[CodedPage],
    language: BookLanguage,
    notes: Sequence[str],
    taken_counts: Mapping[str, int],
) -> EncodeResult:
    raw_size, passed, flagged, readings = 0, 0, {}, []
    given, unread, left_out = 0, 0, dict[str, None]()
    for index, (record, draft) in enumerate(zip(records, drafts, strict=True)):
        raw_size += draft.raw_size
        passed += not record.review
        given += draft.text.has_given_words
        unread += draft.text.is_unread and not (job.target and record.scan[:2] in job.target.has_words)
        left_out |= dict.fromkeys(draft.text.notes)
        if draft.text.confidence is not None:
            readings.append((draft.text.confidence, len(draft.text.words)))
        if flags := replace(record, flags=draft.record.flags).all_flags:
            flagged[index] = flags
    names = [key for key in job.taken if book.metadata.get(key) == job.metadata.get(key)]
    taken = summary_of(names, {**taken_counts, "the text of {} page": given})
    notes = (*job.notes, *notes, *taken, *_text_notes(job, language, list(left_out), unread, readings))
    return EncodeResult(job.output, len(drafts), size, raw_size, notes, flagged, passed if book.proofread else None)


def _text_notes(
    job: EncodeJob, language: BookLanguage, left_out: list[str], unread: int, readings: list[tuple[float, int]]
) -> Iterator[str]:
    yield from left_out[:MOST_TEXT_NOTES]
    if more := len(left_out[MOST_TEXT_NOTES:]):
        yield f"the text of {more:,} more was left out too; --verbose names them all"
    if unread and job.lack:
        yield f"the source lacks the text of {unread:,} page{'s' * (unread > 1)}, which cannot be searched: {job.lack}"
    if "+".join(language.names) != job.metadata.get("language") and not job.target:
        yield from filter(None, [found_note(language)])
    if not job.may_read or not (readings or unread):
        return
    advice = lack_note(language, job.readable) or extra_note(language.lang)
    yield from filter(None, [advice or language_advice(readings, without_unknown(language.lang))])


def _was_read(draft: CodedPage) -> bool:
    """A scan that was out of reach in the last run, or a tesseract that died with it, deserves another try."""
    return draft.readable and draft.text.failure is None
