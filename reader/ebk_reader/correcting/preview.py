"""The finished pages of the scan that is being corrected, made anew in the background after each change."""

from collections import OrderedDict
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import NamedTuple

from PIL import Image

import ebk_codec
from ebk_codec import Book, Corrections
from ebk_reader.correcting.originals import Originals
from ebk_reader.model.background import Background
from ebk_reader.model.geometry import Box, Point
from ebk_reader.model.wording import describe

# A change need not wait for the one before it, whose result is no longer wanted.
_AT_ONCE = 2
_KEPT = 4
# The longer side at which pages are kept: enough for half of a fine screen.
_LARGEST_SIDE = 2200


class Wish(NamedTuple):
    scan: tuple[str, int]
    # None for the pages as the book has them.
    correction: Hashable


class CloseUp(NamedTuple):
    # Which of the finished pages, the point of it that lies in the middle, and the place to outline.
    at: int
    centre: Point
    scale: float
    place: Box


class Preview:
    def __init__(self, background: Background) -> None:
        self._background = background
        self._made: OrderedDict[Wish, Sequence[Image.Image] | str] = OrderedDict()
        self._in_hand: set[Wish] = set()
        self._wish: Wish | None = None
        # The latest of this scan, which stay in view while the next are made.
        self.pages: Sequence[Image.Image] = ()

    @property
    def is_current(self) -> bool:
        return self._wish in self._made

    @property
    def problem(self) -> str | None:
        made = self._made.get(self._wish) if self._wish else None
        return made if isinstance(made, str) else None

    def show_stored(self, book: Book, scan: tuple[str, int], pages: Sequence[int]) -> None:
        self._want(Wish(scan, None), lambda: _reduced([book[page].render() for page in pages], book, pages))

    def show_corrected(
        self, book: Book, scan: tuple[str, int], pages: Sequence[int], originals: Originals, corrections: Corrections
    ) -> None:
        def make() -> list[Image.Image]:
            inputs = originals.for_page(book, pages[0])
            made = ebk_codec.preview(book[pages[0]], inputs, corrections, password=originals.password)
            return _reduced(made, book, pages)

        self._want(Wish(scan, corrections.get(scan, ())), make)

    def clear(self) -> None:
        self._wish, self.pages = None, ()

    def _want(self, wish: Wish, make: Callable[[], list[Image.Image]]) -> None:
        if self._wish and self._wish.scan != wish.scan:
            self.pages = ()
        self._wish = wish
        if wish in self._made:
            self._made.move_to_end(wish)
            self.pages = () if isinstance(made := self._made[wish], str) else made
        elif wish not in self._in_hand and len(self._in_hand) < _AT_ONCE:
            self._in_hand.add(wish)
            take = partial(self._take, wish)
            self._background.run(make, take, lambda error: take(describe(error)))

    def _take(self, wish: Wish, made: Sequence[Image.Image] | str) -> None:
        self._in_hand.discard(wish)
        self._made[wish] = made
        while len(self._made) > _KEPT:
            self._made.popitem(last=False)


def _reduced(images: list[Image.Image], book: Book, pages: Sequence[int]) -> list[Image.Image]:
    """A place to review is judged by every pixel."""
    if not any(book[page].review for page in pages):
        for image in images:
            image.thumbnail((_LARGEST_SIDE, _LARGEST_SIDE), Image.Resampling.LANCZOS)
    return images
