"""A search that runs in the background and can be read while it runs."""

import threading
from bisect import bisect_left, bisect_right
from collections.abc import Callable
from functools import partial
from itertools import chain

from ebk_codec import Book, DamagedBookError, Hit
from ebk_reader.model.background import Background
from ebk_reader.model.wording import describe

# More than any word has in a thousand pages. Single letters stop here, which bounds the memory.
MAX_HITS = 50_000


class Search:
    """Looks from the page being read to the end and then from the start; `hits` is always in the book's order."""

    def __init__(self, book: Book, query: str, start: int, background: Background, show: Callable[[Hit], None]) -> None:
        self.query = query
        self.hits: list[Hit] = []
        self.current: int | None = None
        self.finished = False
        self.problem: str | None = None
        # How many pages could not be searched.
        self.damaged = 0
        self._show = show
        self._has_text = book.options.get("ocr") is not False
        self._stopped = threading.Event()
        background.run(partial(self._look, book, start, background), self._finish, self._fail)

    @property
    def summary(self) -> str:
        if self.current is None:
            return "Searching…" if not self.finished else "No matches" if self._has_text else "No text"
        more = "…" if not self.finished else "+" if len(self.hits) >= MAX_HITS else ""
        return f"{self.current + 1:,} of {len(self.hits):,}{more}"

    @property
    def verdict(self) -> str:
        """Why there are no hits to list."""
        return self.summary if self._has_text else "This book was made without text recognition, so it has no text."

    def on_page(self, page: int) -> range:
        """Positions in `hits`."""
        return range(bisect_left(self.hits, page, key=_page_of), bisect_right(self.hits, page, key=_page_of))

    def choose(self, position: int) -> None:
        self.current = position % len(self.hits)
        self._show(self.hits[self.current])

    def step(self, direction: int, page: int) -> None:
        """Go to the next or previous hit, counting from `page` if the reader has moved away from the current one."""
        if self.current is None:
            return
        if self.hits[self.current].page == page:
            self.choose(self.current + direction)
        else:
            here = self.on_page(page)
            self.choose(here.start if direction > 0 else here.stop - 1)

    def stop(self) -> None:
        self._stopped.set()

    def _look(self, book: Book, start: int, background: Background) -> None:
        room = MAX_HITS
        for page in chain(range(start, len(book)), range(start)):
            if self._stopped.is_set() or not room:
                return
            try:
                if found := list(book.search(self.query, pages=[page]))[:room]:
                    room -= len(found)
                    background.post(partial(self._add, found))
            except DamagedBookError:
                self.damaged += 1

    def _add(self, found: list[Hit]) -> None:
        if self._stopped.is_set():
            return
        position = self.on_page(found[0].page).stop
        self.hits[position:position] = found
        if self.current is None:
            self.choose(position)
        elif position <= self.current:
            self.current += len(found)

    def _finish(self, _: None) -> None:
        self.finished = True

    def _fail(self, error: Exception) -> None:
        self.finished, self.problem = True, describe(error)


def _page_of(hit: Hit) -> int:
    return hit.page
