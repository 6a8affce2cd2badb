"""Holds the second decoder's index and pixels against the real one's."""

import json
from dataclasses import asdict

import numpy as np

from ebk_codec import Book
from ebk_codec.book import file_of
from spec.decoder.__main__ import index_as_json
from spec.decoder.book import read_book
from spec.decoder.compact.streams import decode_dictionary
from spec.decoder.drawing import decode_layers, draw
from spec.decoder.values import Raster, size_of
from tests.encoding import rgb

PAGE_FIELDS = ("size", "dpi", "source", "graphics", "lines", "patterns", "texts", "outer", "words")


def real_index(book):
    pages = [{name: getattr(page, name) for name in PAGE_FIELDS} for page in book]
    # `Page.flags` adds the reasons of the review to those that are stored.
    pages = [page | {"flags": file_of(book).page(at).flags} for at, page in enumerate(pages)]
    index = {name: getattr(book, name) for name in ("metadata", "options", "labels", "patterns")}
    return json.loads(json.dumps({**index, "contents": book.toc, "pages": pages}, default=asdict))


def public_part(index):
    """Of the second decoder's JSON: what the public interface shows too. The rest shows in the pixels."""
    del index["dictionary"]
    for pattern in index["patterns"]:
        del pattern["ink"], pattern["raster"], pattern["line"]
    for page in index["pages"]:
        del page["paper"], page["ink"]
        figures = [graphic for graphic in page["graphics"] if graphic.pop("is_figure")]
        page["graphics"] = sorted(figures, key=lambda figure: figure["box"][1::-1])
        for graphic in page["graphics"]:
            del graphic["raster"]
    return index


def allowance(book, page, layers):
    """How far each pixel may be off: a level for resampling, and one for a line. JPEG and AVIF get none, because
    both decoders leave them to the same libraries."""
    width, height = page.size
    allowed = np.zeros((height, width, 1), int)
    rasters = [(fill, (0, 0, width, height)) for fill in (page.paper, page.ink and page.ink.colour)]
    rasters += [(graphic.raster, graphic.box) for graphic in page.graphics]
    for use in page.patterns:
        pattern = book.patterns[use.id]
        rasters.append((pattern.raster, np.add(pattern.box, (use.dx, use.dy) * 2)))
    for raster, box in rasters:
        if isinstance(raster, Raster) and raster.size != size_of(box):
            left, top, right, bottom = np.maximum(box, 0)
            allowed[top:bottom, left:right] = 1
    for line in layers.lines:
        ends, reach = np.array([line.start, line.end]), line.thickness / 2 + 2
        (left, top), (right, bottom) = np.maximum([ends.min(0) - reach, ends.max(0) + reach], 0).astype(int)
        allowed[top:bottom, left:right] += 1
    return allowed


def assert_decoders_agree(path, drawn=slice(None)):
    second = read_book(path.read_bytes())
    dictionary = decode_dictionary(second.dictionary)
    with Book.open(path) as real:
        assert public_part(json.loads(index_as_json(second))) == real_index(real)
        for page, real_page in list(zip(second.pages, real, strict=True))[drawn]:
            layers = decode_layers(second, page, dictionary)
            allowed = allowance(second, page, layers)
            for smooth in (False, True):
                difference = np.dstack(draw(layers, smooth)) - rgb(real_page, smooth=smooth)
                assert np.count_nonzero(np.abs(difference) > allowed) == 0, (real_page.index, smooth)
