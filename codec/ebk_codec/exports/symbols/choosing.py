"""Whether a book's PDF is to have symbols, and which."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ebk_codec.exports.job import Job
from ebk_codec.exports.symbols.stock import SymbolStock
from ebk_codec.render.layers import LayerCache, ink_shades

SAMPLE_PAGES = 40
# What the PDF spends on the dictionary's stream, and on each reference to it.
STREAM_BYTES, REFERENCE_BYTES = 80, 40


def stock_for(job: Job, cache: LayerCache) -> SymbolStock | None:
    """None unless the book has glyphs, and evenly spread pages show that they save more than they cost."""
    if not job.book.summary.has_dictionary:
        return None
    with job.book.blaming("the glyph dictionary"):
        dictionary = cache.dictionary(job.book)
    if not len(dictionary.glyphs):
        return None
    count = min(len(job.pages), SAMPLE_PAGES)
    sample = [job.pages[(2 * n + 1) * len(job.pages) // (2 * count)] for n in range(count)]
    packed = [
        (np.packbits(black, axis=1), black.shape[1]) for index in sample for black in _full_ink(job, index, cache)
    ]

    def pages() -> Iterator[NDArray[np.bool_]]:
        for rows, width in packed:
            job.stop_if_cancelled()
            yield np.unpackbits(rows, axis=1, count=width).view(np.bool_)

    stock = SymbolStock.drawn_from(dictionary, pages())
    # Viewers disagree on how many bits name the only symbol.
    if len(stock.symbols) < 2:
        return None
    saved = sum(saving - REFERENCE_BYTES for _, saving in map(stock.encode, pages()) if saving)
    return stock if saved * len(job.pages) / count > len(stock.segments) + STREAM_BYTES else None


def _full_ink(job: Job, index: int, cache: LayerCache) -> Iterator[NDArray[np.bool_]]:
    """The mask of the page's last shade, if it has ink."""
    job.stop_if_cancelled()
    record = job.book.page(index)
    if record.ink:
        with job.book.drawing(index, record):
            shades = ink_shades(record, job.book, cache)
        yield shades == len(record.ink.shades) - 1
