"""Checks what was asked for, sets the workers up, and tidies away after a run."""

import threading
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ebk_codec.corrections.file import read_corrections
from ebk_codec.corrections.matching import matched
from ebk_codec.corrections.model import Corrections
from ebk_codec.encoder.cluster import cluster_workers
from ebk_codec.encoder.journal import Journal
from ebk_codec.encoder.log import Log
from ebk_codec.encoder.pipeline import EncodeJob, make_book
from ebk_codec.encoder.progress import Progress, ProgressCallback
from ebk_codec.encoder.result import EncodeResult
from ebk_codec.encoder.stages import Stages
from ebk_codec.encoder.workers import default_jobs, local_workers
from ebk_codec.errors import Cancelled, EbkError, EncoderFault, InputError
from ebk_codec.options import Options
from ebk_codec.output import StrPath, check_output
from ebk_codec.scans.finding import find_scans
from ebk_codec.scans.model import ScanSource
from ebk_codec.scans.problems import printable
from ebk_codec.text.ocr.page import check_ocr

NO_TESSERACT = "tesseract is not installed, so the book has no searchable text; install tesseract-ocr to add it"
# A run that its user stops, or that meets a bad scan, leaves nothing behind unless it had worked this long.
WORTH_KEEPING_SECONDS = 10


def validate(
    inputs: Sequence[StrPath],
    output: StrPath,
    options: Options,
    names: dict[str, str],
    zones: StrPath | None,
    force: bool,
) -> EncodeJob:
    """Refuses all that can be refused before any page is worked on."""
    path = check_output(output, force=force)
    corrections = {} if zones is None else read_corrections(Path(zones))
    notes = []
    if options.ocr and not check_ocr(options.lang):
        options = replace(options, ocr=False)
        notes.append(NO_TESSERACT)
    sources = find_scans(inputs, skip_bad=options.skip_bad)
    _check_not_a_scan(path, sources)
    corrections = matched(corrections, (source.name for source in sources))
    notes += _unused_corrections(corrections, sources, zones)
    metadata = {**names, "profile": options.profile, "direction": "rtl" if options.rtl else "ltr"}
    if options.ocr:
        metadata["language"] = options.lang
    return EncodeJob(sources, path, options, corrections, metadata, force, tuple(notes))


def run(
    job: EncodeJob,
    jobs: int | None,
    scheduler: str | None,
    callback: ProgressCallback | None,
    cancel: threading.Event | None,
    *,
    verbose: bool,
) -> EncodeResult:
    journal, log = Journal(job.output), Log(verbose=verbose)
    resumed, started = journal.folder.exists(), time.monotonic()
    sizes = sorted(width * height for width, height in (source.size for source in job.sources))
    jobs = jobs or default_jobs(sizes[len(sizes) // 2])
    try:
        with cluster_workers(scheduler, cancel) if scheduler else local_workers(jobs, cancel, len(sizes)) as workers:
            progress = Progress(callback, len(job.sources), job.options)
            result = make_book(job, Stages(workers, journal, progress, log, printable(job.output.name)))
    except EncoderFault as fault:
        log.say("traceback", *fault.args[1].splitlines())
        raise
    except (InputError, Cancelled, KeyboardInterrupt):
        if not resumed and time.monotonic() - started < WORTH_KEEPING_SECONDS:
            journal.discard()
        raise
    journal.discard()
    progress.complete()
    return result


def _check_not_a_scan(output: Path, sources: Sequence[ScanSource]) -> None:
    if output.exists() and str(output.resolve()) in {str(Path(path).resolve()) for path in {s.path for s in sources}}:
        raise EbkError(f"{output} is one of the scans, and would be lost; give the book another name")


def _unused_corrections(corrections: Corrections, sources: Sequence[ScanSource], file: StrPath | None) -> list[str]:
    unused = sorted(set(corrections) - {(source.name, source.index) for source in sources})
    if not unused:
        return []
    others = f" and {len(unused) - 1} more" if len(unused) > 1 else ""
    return [f"{file} corrects {unused[0][0]}{others}, not among these scans; those corrections were not used"]
