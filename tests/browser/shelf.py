"""Books made straight from generated pages and their truth, so that neither the encoder nor OCR is under test."""

from dataclasses import replace

import numpy as np

from ebk_codec import export
from ebk_codec.container.records import BookRecord, GraphicRecord, HeldStream, Ink, PageRecord, Raster
from ebk_codec.container.writer import write_book
from ebk_codec.geometry import box_size, slices
from ebk_codec.streams.jbig import encode_levels
from ebk_codec.streams.jpeg_avif_jxl import encode_jpeg
from tests import books
from tests.sample import TITLE, sample_contents, sample_page

PAGES, DPI = 10, 150


def picture_record(graphic, pixels):
    part = np.ascontiguousarray(pixels[slices(graphic.box)])
    return GraphicRecord(graphic, Raster(encode_jpeg(part, 4), box_size(graphic.box)))


def recorded(page):
    """A record in four shades, and the words."""
    shades = ((page.ink.astype(int) + 42) // 85).astype(np.uint8)
    record = PageRecord(
        page.size,
        page.dpi,
        books.source(size=page.size),
        ink=Ink(HeldStream("jbig", encode_levels(shades, 4)), (0, 85, 170, 255), sigma=0.4),
        texts=page.truth.texts,
        graphics=tuple(picture_record(graphic, page.pixels) for graphic in page.truth.graphics),
    )
    return record, page.truth.words


def sample_book(path):
    pages = [sample_page(index, dpi=DPI, pages=PAGES, clean=True) for index in range(PAGES)]
    entries = sample_contents(PAGES)
    lines = max(pages[entries[0].printed_on].truth.texts, key=lambda frame: len(frame.lines)).lines
    toc = tuple(replace(entry, box=box) for entry, box in zip(entries, lines, strict=True))
    labels = tuple(page.truth.label for page in pages)
    write_book(path, BookRecord({"title": TITLE, "language": "eng"}, toc=toc, labels=labels), map(recorded, pages))
    export(path, path.with_suffix(".html"))
    return path


def web_page(folder, pages, **fields):
    """The address of the exported book of some records and their words."""
    write_book(folder / "book.ebk", BookRecord(**fields), pages)
    export(folder / "book.ebk", folder / "book.html")
    return (folder / "book.html").as_uri()
