"""An original scan, with what the encoder made of it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Literal

from PIL import Image

import ebk_codec
from ebk_codec import Book, DamagedBookError, Page, Source, Zone, ZoneKind
from ebk_reader.correcting.originals import Originals
from ebk_reader.correcting.shapes import Outline, between, centre, edges
from ebk_reader.model.geometry import Box, Point, around, corners, rounded

Side = Literal["whole", "left", "right"]

_CURVE_PIECES, _FRAME_PIECES = 4, 16
_ZONE_OF_GRAPHIC: Mapping[str, ZoneKind] = {
    "bwp": "drawing",
    "sgp": "drawing",
    "scp": "drawing",
    "cgp": "photograph",
    "ccp": "photograph",
}


@dataclass(frozen=True, eq=False)
class ScanGeometry:
    key: tuple[str, int]
    scan: Image.Image
    # The book's pages that were cut from the scan.
    pages: Mapping[int, Source]
    zones: tuple[Zone, ...]
    # The curved outline of each page that was flattened.
    bent_frames: Mapping[Side, Outline] = field(default_factory=dict)

    def source(self, side: Side) -> Source | None:
        return next((source for source in self.pages.values() if side_of(source) == side), None)

    @property
    def turn(self) -> int:
        return next((source.turn for source in self.pages.values()), 0)

    @property
    def fold(self) -> tuple[Point, Point] | None:
        """Midway between the frames of the two pages, since a book does not record the cut itself."""
        left, right = self.source("left"), self.source("right")
        inner_edges = [*([left.frame[1:3]] if left else ()), *([right.frame[::3]] if right else ())]
        heads, feet = (tuple(edge[end] for edge in inner_edges) for end in (0, 1))
        return (centre(heads), centre(feet)) if inner_edges else None


def read_geometry(book: Book, originals: Originals, page: int) -> ScanGeometry:
    source = book[page].source
    pages = sorted([book[page], *_fellows(book, page, -1), *_fellows(book, page, 1)], key=lambda page: page.index)
    scan = ebk_codec.open_scan(originals.for_page(book, page), book[page], password=originals.password)
    zones = tuple(zone for page in pages for zone in _zones_of(page))
    sources = _as_cut({page.index: page.source for page in pages})
    return ScanGeometry(scan_key(source), scan, sources, zones, _bent_frames(pages))


def _as_cut(sources: dict[int, Source]) -> dict[int, Source]:
    """Halves may have been turned since, each by itself. Where they lie on the scan tells how that stood."""
    middles = {source.half: centre(source.frame) for source in sources.values()}
    if not ("left" in middles and "right" in middles):
        return sources
    across, down = (right - left for left, right in zip(middles["left"], middles["right"], strict=True))
    turn = (0 if across > 0 else 180) if abs(across) >= abs(down) else (90 if down < 0 else 270)

    def as_cut(source: Source) -> Source:
        first, second, third, fourth = (source.frame[(at + (source.turn - turn) // 90) % 4] for at in range(4))
        return replace(source, frame=(first, second, third, fourth), turn=turn)

    return {page: as_cut(source) for page, source in sources.items()}


def _bent_frames(pages: Sequence[Page]) -> dict[Side, Outline]:
    flattened = (page for page in pages if page.source.dewarped)
    return {
        side_of(page.source): outline_on_scan(page, rounded(around(to_page(page, page.source.frame))), _FRAME_PIECES)
        for page in flattened
    }


def scan_key(source: Source) -> tuple[str, int]:
    return source.file, source.index


def side_of(source: Source) -> Side:
    return source.half or "whole"


def to_scan(page: Page, points: Iterable[Point]) -> Outline:
    return tuple((x, y) for x, y in page.to_scan(list(points)).tolist())


def to_page(page: Page, points: Iterable[Point]) -> Outline:
    return tuple((x, y) for x, y in page.from_scan(list(points)).tolist())


def outline_on_scan(page: Page, box: Box, pieces: int = _CURVE_PIECES) -> Outline:
    """The sides of a box are curved on the scan of a flattened page."""
    pieces = pieces if page.source.dewarped else 1
    sides = edges(corners(box))
    return to_scan(page, (between(start, end, step / pieces) for start, end in sides for step in range(pieces)))


def _fellows(book: Book, page: int, step: int) -> Iterator[Page]:
    """The neighbours on one side that come from the same scan."""
    with suppress(DamagedBookError):
        for other in count(page + step, step):
            if not 0 <= other < len(book) or scan_key(book[other].source) != scan_key(book[page].source):
                return
            yield book[other]


def _zones_of(page: Page) -> Iterator[Zone]:
    """Text comes last, as it may lie on a picture."""
    found = [(_ZONE_OF_GRAPHIC[graphic.kind], graphic.box) for graphic in page.graphics]
    found += [("text", frame.box) for frame in page.texts]
    for kind, box in found:
        yield Zone(kind, outline_on_scan(page, box))
