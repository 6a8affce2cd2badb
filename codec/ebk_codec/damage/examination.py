"""Going through a whole file, however damaged, to find what is wrong and what can be saved."""

from collections.abc import Callable, Iterator
from typing import TypeAlias

from ebk_codec.container import chunks
from ebk_codec.container.faults import blaming, cause_of
from ebk_codec.container.front import HealingFront
from ebk_codec.container.locating import Locator
from ebk_codec.container.pages import StoredPage
from ebk_codec.container.reader import looks_like_a_book, not_a_book
from ebk_codec.container.source import ByteSource
from ebk_codec.damage.pages import SavedPage
from ebk_codec.damage.report import Problem, Report
from ebk_codec.damage.shared import SavedShared
from ebk_codec.damage.structure import TABLE_DAMAGED, check_structure
from ebk_codec.errors import DamagedBookError
from ebk_codec.output import StrPath
from ebk_codec.threads import ordered_map

Progress: TypeAlias = Callable[[int, int], None]

# A file with neither a book's beginning nor its end, and no chunk this early, is taken for something else.
_FIRST_CHUNK_WITHIN = 1 << 24


class Examination:
    def __init__(self, source: ByteSource) -> None:
        self._source, self.name = source, source.name
        self.locator = Locator(source)
        if not (looks_like_a_book(source, self.locator) or any(chunks.walk(source, 0, _FIRST_CHUNK_WITHIN))):
            raise not_a_book(source)
        self._front = HealingFront(source, self.locator)
        with blaming(source.name, "the book"):
            self.shared = SavedShared(self._front, self.locator)
            self._problems = [*check_structure(self._front.stored, self.locator, self.shared.header)]
        self._problems += self.shared.problems
        self.page_count = self.shared.page_count

    def pages(self, progress: Progress | None = None) -> Iterator[SavedPage | None]:
        """Each page in turn, or None where its record is lost."""
        for index, (page, problems) in enumerate(ordered_map(self._examine, range(self.page_count))):
            self._problems += problems
            yield page
            if progress:
                progress(index + 1, self.page_count)

    def report(self) -> Report:
        """What has been found so far."""
        return Report.of(self.page_count, self._problems)

    def _examine(self, index: int) -> tuple[SavedPage | None, list[Problem]]:
        with blaming(self.name, f"page {index + 1}"):
            try:
                span = self.locator.page_span(index, self.page_count)
                stored = StoredPage(self._source, span, index, self.shared.pattern_limit)
            except DamagedBookError as error:
                return None, [Problem(f"whole page lost ({cause_of(error)})", True, (index,))]
            page = SavedPage(stored, self.shared)
            return page, [*page.problems, *self._check_tables(page)]

    def _check_tables(self, page: SavedPage) -> Iterator[Problem]:
        stored = page.stored
        entry = self.locator.entry(stored.index, self.page_count)
        if entry and (entry.span, entry.size) != (stored.group.span, stored.record.size):
            yield TABLE_DAMAGED
        if page.problems or not self.shared.opens:
            return
        try:
            for use in stored.record.patterns:
                self._front.pattern(use.id)
        except DamagedBookError:
            yield Problem("its patterns cannot be found until the book is repaired", False, (stored.index,))


def verify_book(path: StrPath, progress: Progress | None = None) -> Report:
    """Check every byte of the file, and decode every stream."""
    with ByteSource.open(path) as source:
        examination = Examination(source)
        for _ in examination.pages(progress):
            pass
        return examination.report()
