"""Proofreading a finished book. OpenCV is loaded on the first call."""

import threading
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from ebk_codec.api.encoding import listed
from ebk_codec.book import Book, file_of
from ebk_codec.container.entries import Difference
from ebk_codec.errors import OptionError
from ebk_codec.output import StrPath, atomic_output, check_output
from ebk_codec.text_files import read_password

if TYPE_CHECKING:
    from ebk_codec.verify.proof import UnusedScan


@dataclass(frozen=True)
class PageProof:
    """`page` counts from 0. It has passed if it has no differences; a missing or other scan is one, of the page."""

    page: int
    differences: Sequence[Difference]


def proof(
    book: Book | StrPath,
    inputs: StrPath | Iterable[StrPath],
    output: StrPath | None = None,
    *,
    password_file: StrPath | None = None,
    force: bool = False,
    progress: Callable[[int, int], object] | None = None,
    cancel: threading.Event | None = None,
) -> list[PageProof]:
    """Compare each page of `book` with its scan, which is found among `inputs` by its bytes, or else by its name.

    `output` names an HTML report. `progress` is called with the pages done and their total.
    """
    return audit(book, inputs, output, password_file, force, progress, cancel)[0]


def audit(
    book: Book | StrPath,
    inputs: StrPath | Iterable[StrPath],
    output: StrPath | None,
    password_file: StrPath | None,
    force: bool,
    progress: Callable[[int, int], object] | None,
    cancel: threading.Event | None = None,
) -> tuple[list[PageProof], list["UnusedScan"]]:
    """What `proof` gives, and the scans that have no page."""
    from ebk_codec.editing.originals import pair_up
    from ebk_codec.editing.unturning import as_coded
    from ebk_codec.encoder.workers import default_jobs, local_workers
    from ebk_codec.scans.finding import find_scans
    from ebk_codec.scans.problems import scan_title
    from ebk_codec.verify.proof import UnusedScan, audit_page
    from ebk_codec.verify.report import report_html

    if output is not None:
        if Path(output).suffix.lower() not in (".html", ".htm"):
            raise OptionError(f"{output} cannot be the report, which is HTML; end its name in .html")
        check_output(output, force=force)
    with ExitStack() as stack:
        file = file_of(book if isinstance(book, Book) else stack.enter_context(Book.open(book)))
        password = None if password_file is None else read_password(password_file)
        scans = find_scans(listed(inputs), skip_bad=True, password=password)
        pairing = pair_up(file, scans)
        used, new = {pairing.found.get(record.scan) for record in pairing.records.values()}, set(pairing.new)
        unused = [UnusedScan(scan_title(scan.name, scan.index), scan not in new) for scan in scans if scan not in used]
        jobs = default_jobs(max((width * height for width, height in file.page_sizes()), default=1))
        workers = stack.enter_context(local_workers(jobs, cancel))
        # The proofreader looks along lines of type, so a page that was turned is judged as it first stood.
        unturned, turnings = as_coded(file)
        pages = []
        for page in workers.map(partial(audit_page, unturned, pairing.found, output is not None), range(len(file))):
            pages.append(page)
            if progress:
                progress(len(pages), len(file))
        title = file.summary.metadata.get("title") or Path(file.source.name).name
    if output is not None:
        with atomic_output(output, force=force) as report:
            report.write(report_html(title, pages, unused))

    def placed(page: int, difference: Difference) -> Difference:
        return replace(difference, box=turnings[page].box(difference.box)) if page in turnings else difference

    proofs = [PageProof(page.page, tuple(placed(page.page, each) for each in page.differences)) for page in pages]
    return proofs, unused
