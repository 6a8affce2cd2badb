"""A bilevel image as the JBIG2 segments (ITU-T T.88, clause 7) that a PDF stream holds."""

import struct

import numpy as np
from numpy.typing import NDArray

from ebk_cext.jbig2 import encode_region

SYMBOL_DICTIONARY, IMMEDIATE_TEXT_REGION, IMMEDIATE_GENERIC_REGION, PAGE_INFORMATION = 0, 6, 38, 48
PAGE_IS_LOSSLESS, PAGE_HAS_REFINEMENTS = 0x01, 0x02
# Arithmetic coding with template 0 needs no flag.
TYPICAL_PREDICTION = 0x08
ADAPTIVE_PIXELS_AT_REST = struct.pack("8b", 3, -1, -3, -1, 2, -2, -2, -2)


def encode_jbig2(black: NDArray[np.bool_]) -> bytes:
    """One generic region: every pixel is kept, and no symbol stands for another."""
    return page_information(0, black, PAGE_IS_LOSSLESS) + generic_region(1, black)


def page_information(number: int, page: NDArray[np.bool_], flags: int) -> bytes:
    return segment(number, PAGE_INFORMATION, struct.pack(">IIIIBH", *page.shape[::-1], 0, 0, flags, 0))


def generic_region(number: int, black: NDArray[np.bool_]) -> bytes:
    head = whole_page(black) + bytes([TYPICAL_PREDICTION]) + ADAPTIVE_PIXELS_AT_REST
    return segment(number, IMMEDIATE_GENERIC_REGION, head + encode_region(black))


def whole_page(page: NDArray[np.bool_]) -> bytes:
    """The head of a region that adds its black pixels to the page."""
    return struct.pack(">IIIIB", *page.shape[::-1], 0, 0, 0)


def segment(number: int, kind: int, data: bytes, *, refers_to: int | None = None) -> bytes:
    """A dictionary belongs to no page, and is to be retained. All else belongs to page 1."""
    shared = kind == SYMBOL_DICTIONARY
    references = [shared] if refers_to is None else [1 << 5 | 2 | shared, refers_to]
    return struct.pack(">IB", number, kind) + bytes([*references, not shared]) + struct.pack(">I", len(data)) + data
