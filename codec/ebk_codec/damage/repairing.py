"""Rebuilding a book from what is intact."""

from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import BinaryIO

from ebk_codec.container.faults import refusing
from ebk_codec.container.pages import pack_group
from ebk_codec.container.records import PageRecord
from ebk_codec.container.source import ByteSource
from ebk_codec.container.writer import assemble
from ebk_codec.damage.examination import Examination, Progress
from ebk_codec.damage.pages import SavedPage, lost_page
from ebk_codec.damage.report import Report
from ebk_codec.errors import DamagedBookError, EbkError
from ebk_codec.geometry import Size
from ebk_codec.output import StrPath, atomic_output


def repair_book(path: StrPath, output: StrPath, *, force: bool = False, progress: Progress | None = None) -> Report:
    """Write a sound book in which every page keeps its number, and report what was wrong with the old one."""
    with ByteSource.open(path) as source:
        if Path(output).exists() and Path(output).samefile(path):
            raise EbkError(f"{output} is the damaged book itself, which is worth keeping; give another name")
        examination = Examination(source)
        with atomic_output(output, force=force) as file:
            write_repaired(examination, file, str(output), progress)
        return examination.report()


def write_repaired(examination: Examination, file: BinaryIO, name: str, progress: Progress | None = None) -> None:
    pages = examination.pages(progress)
    opening = _until_one_is_saved(pages)
    if not opening or (first := opening[-1]) is None:
        raise DamagedBookError(f"{examination.name}: not one page can be saved; restore it from another copy")
    with refusing(name):
        groups = _groups(examination, chain(opening, pages), first.stored.record)
        assemble(file, examination.shared.packed(), groups)


def _until_one_is_saved(pages: Iterator[SavedPage | None]) -> list[SavedPage | None]:
    opening = []
    for page in pages:
        opening.append(page)
        if page:
            break
    return opening


def _groups(
    examination: Examination, pages: Iterator[SavedPage | None], neighbour: PageRecord
) -> Iterator[tuple[Size, bytes]]:
    for index, page in enumerate(pages):
        if page:
            neighbour = page.stored.record
            yield neighbour.size, page.packed()
        else:
            entry = examination.locator.entry(index, examination.page_count)
            size = entry.size if entry else neighbour.size
            yield size, pack_group(lost_page(size, neighbour.dpi), (), index)
