"""Symbol dictionaries and text regions (ITU-T T.88, 6.4 and 6.5), in the plainest form that viewers agree on.

Coding is arithmetic, no context is retained, a segment refers to one other at most, and a refined bitmap has exactly
the size and place of its symbol.
"""

import struct
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from ebk_cext.jbig2 import SegmentCoder
from ebk_codec.exports import jbig2
from ebk_codec.geometry import Pixels

# The kinds of integer, as the standard names them less their "IA".
DH, DW, EX, AI, DT, FS, DS, IT, RI, RDW, RDH, RDX, RDY = range(13)
# The numbers of the segments.
FOUNDERS, SYMBOLS, PAGE, TEXT, REST = range(5)
REFINES = 0x02
REFINEMENT_PIXELS_AT_REST = struct.pack("4b", -1, -1, -1, -1)
STRIP_BITS = 2


@dataclass(frozen=True)
class Instance:
    """A mark of the page, in a bitmap of its symbol's size."""

    symbol: int
    left: int
    top: int
    bitmap: Pixels


def dictionary_segments(families: Sequence[Sequence[Pixels]]) -> bytes:
    """A family's symbols are of one size, and the families come in order of height. Symbols count through them all.

    One dictionary holds the first of each family, and a second refines each symbol from the nearest one before it.
    """
    count = sum(map(len, families))
    founders, symbols = SegmentCoder(0), SegmentCoder(_id_bits(len(families) + count))
    width = height = 0
    number = len(families)
    for new_height, same_height in groupby(enumerate(families), lambda item: len(item[1][0])):
        for coder in founders, symbols:
            coder.integer(DH, new_height - height)
        width, height = 0, new_height
        for founder, family in same_height:
            founders.integer(DW, family[0].shape[1] - width)
            founders.bitmap(family[0])
            known = {founder: family[0]}
            for symbol in family:
                symbols.integer(DW, symbol.shape[1] - width)
                _refine_from_nearest(symbols, symbol, known)
                known[number], number, width = symbol, number + 1, symbol.shape[1]
        for coder in founders, symbols:
            coder.integer(DW, None)
    first = _dictionary(founders, 0, len(families))
    second = _dictionary(symbols, len(families), count)
    return jbig2.segment(FOUNDERS, jbig2.SYMBOL_DICTIONARY, first) + jbig2.segment(
        SYMBOLS, jbig2.SYMBOL_DICTIONARY, second, refers_to=FOUNDERS
    )


def _refine_from_nearest(coder: SegmentCoder, symbol: Pixels, known: dict[int, Pixels]) -> None:
    nearest = min(known, key=lambda number: np.count_nonzero(known[number] != symbol))
    coder.integer(AI, 1)
    coder.symbol_id(nearest)
    coder.integer(RDX, 0)
    coder.integer(RDY, 0)
    coder.refinement(symbol, known[nearest])


def _dictionary(coder: SegmentCoder, imported: int, new: int) -> bytes:
    """Only the new symbols are exported."""
    coder.integer(EX, imported)
    coder.integer(EX, new)
    head = struct.pack(">H", REFINES if imported else 0) + jbig2.ADAPTIVE_PIXELS_AT_REST
    return head + (REFINEMENT_PIXELS_AT_REST if imported else b"") + struct.pack(">II", new, new) + coder.finish()


def page_segments(black: NDArray[np.bool_], instances: Sequence[Instance], symbols: Sequence[Pixels]) -> bytes:
    """Instances hold only pixels that are black on the page. What they leave goes into a generic region."""
    rest = black.copy()
    for instance in instances:
        height, width = instance.bitmap.shape
        rest[instance.top : instance.top + height, instance.left : instance.left + width] &= instance.bitmap == 0
    head = struct.pack(">H", REFINES | STRIP_BITS << 2) + REFINEMENT_PIXELS_AT_REST + struct.pack(">I", len(instances))
    text = jbig2.whole_page(black) + head + _text_region(instances, symbols)
    return (
        jbig2.page_information(PAGE, black, jbig2.PAGE_IS_LOSSLESS | jbig2.PAGE_HAS_REFINEMENTS)
        + jbig2.segment(TEXT, jbig2.IMMEDIATE_TEXT_REGION, text, refers_to=SYMBOLS)
        + jbig2.generic_region(REST, rest)
    )


def _text_region(instances: Sequence[Instance], symbols: Sequence[Pixels]) -> bytes:
    """Instances are placed by their bottom left pixels, in strips of a few rows."""
    coder = SegmentCoder(_id_bits(len(symbols)))
    coder.integer(DT, 0)
    strip = first_left = 0
    for new_strip, members in groupby(instances, lambda instance: _foot(instance) >> STRIP_BITS):
        coder.integer(DT, new_strip - strip)
        strip, pen = new_strip, None
        for instance in members:
            if pen is None:
                coder.integer(FS, instance.left - first_left)
                first_left = instance.left
            else:
                coder.integer(DS, instance.left - pen)
            coder.integer(IT, _foot(instance) - (strip << STRIP_BITS))
            coder.symbol_id(instance.symbol)
            differs = not np.array_equal(instance.bitmap, symbols[instance.symbol])
            coder.integer(RI, differs)
            if differs:
                for kind in RDW, RDH, RDX, RDY:
                    coder.integer(kind, 0)
                coder.refinement(instance.bitmap, symbols[instance.symbol])
            pen = instance.left + instance.bitmap.shape[1] - 1
        coder.integer(DS, None)
    return coder.finish()


def _foot(instance: Instance) -> int:
    return instance.top + len(instance.bitmap) - 1


def _id_bits(count: int) -> int:
    return (count - 1).bit_length()
