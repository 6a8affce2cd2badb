"""The places that the encoder left for a human look, less those that the user has found fine."""

from contextlib import suppress
from typing import NamedTuple

from ebk_codec import Book, DamagedBookError, Page
from ebk_reader.correcting.scan_geometry import outline_on_scan
from ebk_reader.model.geometry import Box, around, rounded


class Doubt(NamedTuple):
    page: int
    reason: str
    # On the page; None where the whole page is meant.
    box: Box | None
    # Names it among the accepted. It outlasts the page's being moved or turned, but not a new scan.
    key: str


def doubts_in(book: Book) -> list[Doubt]:
    doubts = []
    for page in book:
        with suppress(DamagedBookError):
            placed = {place.reason for place in page.review}
            doubts += [_doubt(book, page, flag, None) for flag in dict.fromkeys(page.flags) if flag not in placed]
            doubts += [_doubt(book, page, place.reason, place.box) for place in dict.fromkeys(page.review)]
    return doubts


def _doubt(book: Book, page: Page, reason: str, box: Box | None) -> Doubt:
    on_scan = box and rounded(around(outline_on_scan(page, box)))
    return Doubt(page.index, reason, box, f"{book.page_ids[page.index]} {page.source.file} {on_scan} {reason}")
