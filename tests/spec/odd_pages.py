"""Pages that the format allows and our encoder never writes. Every decoder is held to them."""

from dataclasses import replace

import numpy as np

from ebk_codec import Line, PatternUse
from ebk_codec.container.records import HeldStream, Ink, Raster
from tests import books
from tests.jbig_kit import kit_encode, patchwork
from tests.spec.dice import diced_dictionary, diced_page

SIZE = (70, 58)
FOUR_SHADES = (0, 90, 170, 255)
JBIG_OPTIONS = [*(f"-o {order}" for order in (0, 2, 4, 5, 6)), "-p 0", "-p 72", "-p 30", "-r", "-C hi", "-p 40 -Y 99"]


def page_with(**entries):
    return replace(books.blank_page(SIZE), **entries)


def diced():
    """Also gives their dictionary, and the grey that each should be drawn as."""
    data, dictionary = diced_dictionary(seed=0)
    pages, expected = [], []
    for seed, shades in enumerate([(0, 255), FOUR_SHADES]):
        stream, plane = diced_page(seed, SIZE, len(shades), dictionary)
        pages.append(page_with(ink=Ink(HeldStream("compact", stream), shades)))
        expected.append(255 - np.take(shades, plane))
    return pages, HeldStream("compact", data), expected


def from_jbig_kit(options):
    stream = kit_encode(patchwork(SIZE, 4, seed=1), 2, "-q", "-s", "16", *options.split())
    return page_with(ink=Ink(HeldStream("jbig", stream), FOUR_SHADES))


def smoothed():
    random = np.random.default_rng(0)
    inks = [
        Ink(books.jbig(SIZE, sigma, 4, density=0.5), (30, 200, 90, 255), (1, 200, 90), sigma / 20, random.bytes(17))
        for sigma in (0, 1, 7, 20, 33, 80)
    ]
    return [page_with(ink=ink, paper=(250, 20, 128)) for ink in inks]


def resampled():
    palette = ((0, 0, 0), (255, 255, 255), (255, 0, 0), (0, 255, 90), (0, 0, 255))
    rasters = [Raster(books.jbig(size, 0, 5, density=0.8), size, palette) for size in ((1, 1), (9, 58), (86, 74))]
    one_colour = Raster(books.jbig(SIZE, 0, density=0.5), SIZE, ((9, 80, 7),))
    return [page_with(paper=raster) for raster in (*rasters, one_colour)]


def overhanging():
    """They use the patterns of `books.full_book`."""
    lines = (Line((-5, 3.3), (80, 50.75), 4.5, (0, 90, 0)), Line((60, -2), (58, 70), 0.3), Line((9, 9), (9, 9), 5))
    ink = Ink(books.jbig(SIZE, 0), (40, 255))
    return [
        page_with(lines=lines, ink=ink, patterns=tuple(PatternUse(id, dx, dy) for id in range(4)))
        for dx, dy, ink in ((-20, -7, ink), (15, 48, ink), (-75, -103, ink), (0, 0, None))
    ]
