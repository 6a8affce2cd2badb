"""Proofreading a finished book. OpenCV is loaded on the first call."""

import os
import threading
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from ebk_codec.book import Book, file_of
from ebk_codec.container.entries import Difference
from ebk_codec.errors import OptionError
from ebk_codec.output import StrPath, atomic_output, check_output
from ebk_codec.text_files import read_password


@dataclass(frozen=True)
class PageProof:
    """`page` counts from 0. It has passed if it has no differences; a missing scan is one, of the whole page."""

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
    """Compare each page of `book` with its scan, which is found among `inputs` by its recorded name.

    `output` names an HTML report. `progress` is called with the pages done and their total.
    """
    from ebk_codec.audit.pages import audit_page
    from ebk_codec.audit.report import report_html
    from ebk_codec.editing.originals import scans_by_recorded_name
    from ebk_codec.editing.unturning import as_coded
    from ebk_codec.encoder.workers import default_jobs, local_workers
    from ebk_codec.scans.finding import find_scans

    if output is not None:
        if Path(output).suffix.lower() not in (".html", ".htm"):
            raise OptionError(f"{output} cannot be the report, which is HTML; end its name in .html")
        check_output(output, force=force)
    with ExitStack() as stack:
        file = file_of(book if isinstance(book, Book) else stack.enter_context(Book.open(book)))
        paths = [inputs] if isinstance(inputs, str | os.PathLike) else list(inputs)
        password = None if password_file is None else read_password(password_file)
        scans = scans_by_recorded_name(file, find_scans(paths, skip_bad=True, password=password))
        jobs = default_jobs(max((width * height for width, height in file.page_sizes()), default=1))
        workers = stack.enter_context(local_workers(jobs, cancel))
        # The proofreader looks along lines of type, so a page that was turned is judged as it first stood.
        unturned, turnings = as_coded(file)
        pages = []
        for page in workers.map(partial(audit_page, unturned, scans, output is not None), range(len(file))):
            pages.append(page)
            if progress:
                progress(len(pages), len(file))
        title = file.summary.metadata.get("title") or Path(file.source.name).name
    if output is not None:
        with atomic_output(output, force=force) as report:
            report.write(report_html(title, pages))

    def placed(page: int, difference: Difference) -> Difference:
        return replace(difference, box=turnings[page].box(difference.box)) if page in turnings else difference

    return [PageProof(page.page, tuple(placed(page.page, each) for each in page.differences)) for page in pages]
