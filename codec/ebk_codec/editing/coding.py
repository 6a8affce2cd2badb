"""Codes scans as pages for a book that exists, by the encoder's usual way and with the book's own options."""

import shutil
import tempfile
import threading
import weakref
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, fields, replace
from functools import partial
from statistics import median
from typing import Any, BinaryIO

from ebk_codec.container.reader import BookFile
from ebk_codec.container.source import ByteSource
from ebk_codec.corrections.model import Corrections
from ebk_codec.editing.edit_list import EditList, PageRef, stored_patterns
from ebk_codec.editing.originals import outlines_of
from ebk_codec.encoder.pipeline import EncodeJob
from ebk_codec.encoder.run import for_reading, run
from ebk_codec.encoder.source_metadata import SourceMetadata
from ebk_codec.encoder.target_book import TargetBook
from ebk_codec.errors import DamagedBookError, InputError
from ebk_codec.options import AUTO, Options
from ebk_codec.scans.model import ScanSource
from ebk_codec.scans.scratch import no_room, scratch_folder
from ebk_codec.text.ocr.choice import can_read_its_script

_USUAL_DPI = 300
_NOTHING = SourceMetadata({}, {}, ())


@dataclass(frozen=True)
class Watcher:
    progress: Callable[[int, int], object] | None = None
    cancel: threading.Event | None = None
    jobs: int | None = None
    scheduler: str | None = None


def options_of(book: BookFile) -> Options:
    """The options for new pages. A book may come from anyone, so only the options that shape a page are taken."""
    summary = book.summary
    stored: dict[str, Any] = {"profile": summary.metadata.get("profile", "standard"), **summary.options}
    known = {field.name: stored[field.name] for field in fields(Options) if field.name in stored}
    rtl, rotate = summary.metadata.get("direction") == "rtl", str(known.get("rotate", "auto"))
    own: dict[str, Any] = {
        "rtl": rtl,
        "ltr": not rtl,
        "order": "names",
        "skip_bad": False,
        "lang": str(known.get("lang", AUTO)),
    }
    # Which of two turns is meant depends on a position that edits have changed.
    own["rotate"] = "auto" if "," in rotate else rotate
    return Options(**known | own)


def target_of(book: BookFile, context: frozenset[tuple[str, int]] = frozenset()) -> TargetBook:
    sizes, dpi, dictionary = book.page_sizes(), _USUAL_DPI, book.dictionary()
    counts = Counter(sizes)
    with suppress(DamagedBookError):
        dpi = book.outline(sizes.index(counts.most_common(1)[0][0])).dpi
    target = TargetBook(counts, dpi, dictionary.read() if dictionary else None, context)
    if book.summary.options.get("split") != "yes":
        return target
    halves = [each for each in outlines_of(book).values() if each.source.half]
    shapes = [(each.size[0] / each.size[1]) ** (-1 if each.lineage.turn % 180 else 1) for each in halves]
    spreads = frozenset(each.lineage.scan for each in halves)
    return replace(target, leaf_shape=median(shapes) if shapes else None, spreads=spreads)


def code_scans(
    edits: EditList,
    target: TargetBook,
    scans: Sequence[ScanSource],
    corrections: Corrections,
    watcher: Watcher,
    from_source: SourceMetadata = _NOTHING,
) -> tuple[EditList, list[PageRef], list[str]]:
    """Returns the edit list with the new pages' patterns added, the new pages, which are not placed yet, and notes."""
    options, lack = options_of(edits.base), None
    language = edits.metadata.get("language") if options.lang == AUTO else options.lang
    if options.ocr:
        if language and not can_read_its_script(language):
            # It is then refused as a language that was asked for is, and no good words give way to rubbish.
            options = replace(options, lang=language)
        options, lack = for_reading(options, scans)
        with_text = {(scan.path, scan.member) for scan in scans if scan.offers_text}
        needy = (scan for scan in scans if (scan.name, scan.index) not in target.context | target.has_words)
        if lack and (unread := next((scan for scan in needy if (scan.path, scan.member) not in with_text), None)):
            raise InputError(f"{unread.name} would have no searchable text, unlike the rest of the book: {lack}")
    metadata = {"profile": options.profile} | ({"language": language} if language else {})
    with scratch_folder() as folder:
        path = folder / "pages.ebk"
        job = EncodeJob(scans, path, options, corrections, metadata, False, (), from_source, (), lack, target)
        result = run(job, watcher.jobs, watcher.scheduler, watcher.progress, watcher.cancel, verbose=False)
        with path.open("rb") as coded:
            file = held_book(partial(shutil.copyfileobj, coded), edits.base.source.name)
    first = len(edits.patterns)
    refs = [
        PageRef(file, index, size, edits.unused_id + index).using(first + use.id for use in file.page(index).patterns)
        for index, size in enumerate(file.page_sizes())
    ]
    ids = {ref.index: ref.id for ref in refs}
    refs = [ref.linked_by(ids) for ref in refs]
    patterns = edits.patterns + stored_patterns(file)
    if options.lang == AUTO and (found := file.summary.metadata.get("language")):
        edits = replace(edits, metadata={"language": found, **edits.metadata})
    return replace(edits, patterns=patterns, unused_id=refs[-1].id + 1), refs, list(result.notes)


def held_book(write: Callable[[BinaryIO], object], name: str) -> BookFile:
    """In a file without a name, which goes with the last page that needs it, however the process ends."""
    with ExitStack() as on_failure:
        nameless = on_failure.enter_context(tempfile.TemporaryFile())
        try:
            write(nameless)
        except OSError as error:
            raise no_room(str(error.strerror)) from error
        file = BookFile(ByteSource(nameless, name, owned=False))
        weakref.finalize(file.source, on_failure.pop_all().close)
    return file
