"""Writes chosen levels as a JPEG file, with nothing in it that a decoder does not need.

libjpeg's bindings take only pixels, and so cannot give each block its own price, or let paper ring beyond white.
"""

import heapq
import struct
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ebk_cext.huffman import packed_tokens, scan_tokens
from ebk_codec.geometry import Size

Levels = NDArray[np.int16]

_BASELINE, _PROGRESSIVE, _HUFFMAN, _SCAN, _QUANTISERS = 0xC0, 0xC2, 0xC4, 0xDA, 0xDB
LONGEST_CODE = 16
# A picture with more blocks is smaller in several scans, where empty blocks run together.
MOST_BASELINE_BLOCKS = 3000
# With this many levels, it pays for the lowest frequencies to have a table of their own.
MANY_LEVELS = 4000
BANDS = ((1, 8), (9, 63))


def jpeg_file(size: Size, components: Sequence[Levels], tables: Sequence[bytes], side: int) -> bytes:
    """Luma has `side` x `side` blocks for each of chroma. All is in zigzag order; chroma takes the last table."""
    quantisers = _segment(_QUANTISERS, b"".join(bytes([number]) + table for number, table in enumerate(tables)))
    frame = struct.pack(">BHHB", 8, size[1], size[0], len(components)) + bytes([1, 17 * side, 0])
    frame += b"".join(bytes([number, 17, len(tables) - 1]) for number in range(2, len(components) + 1))
    every = range(len(components))
    scans = [_scan(*_interleaved([each[..., :1] for each in components], side), every, 0)]
    for number, levels in enumerate(components):
        # A component's own scan has no blocks to fill its last squares.
        shown = levels if number else levels[: -(-size[1] // 8), : -(-size[0] // 8)]
        blocks = shown.reshape(-1, 64)
        bands = BANDS if np.count_nonzero(blocks[:, 1:]) > MANY_LEVELS else ((1, 63),)
        owners = np.full(len(blocks), number, np.uint8)
        scans += [_scan(blocks[:, first : last + 1], owners, [number], first) for first, last in bands]
    bodies = [_segment(_PROGRESSIVE, frame) + b"".join(scans)]
    if components[0].size <= 64 * MOST_BASELINE_BLOCKS:
        bodies.append(_segment(_BASELINE, frame) + _scan(*_interleaved(components, side), every, 0, shared=True))
    return b"\xff\xd8" + quantisers + min(bodies, key=len) + b"\xff\xd9"


def _interleaved(components: Sequence[Levels], side: int) -> tuple[Levels, NDArray[np.uint8]]:
    """The blocks in the order of coding, and the component of each."""
    rows, columns, band = components[-1].shape
    luma = components[0].reshape(rows, side, columns, side, band).swapaxes(1, 2).reshape(rows, columns, -1, band)
    blocks = np.concatenate([luma, *(each[:, :, None] for each in components[1:])], axis=2)
    owners = np.array([0] * side**2 + list(range(1, len(components))), np.uint8)
    return blocks.reshape(-1, band), np.tile(owners, rows * columns)


def _scan(
    blocks: Levels, owners: NDArray[np.uint8], numbers: Sequence[int], first: int, *, shared: bool = False
) -> bytes:
    """With its Huffman tables, which luma and chroma may have `shared`."""
    tokens, counts = scan_tokens(blocks, owners, first == 0)
    if shared:
        counts[::2] += counts[1::2]
        counts[1::2] = 0
    codes, lengths, listed = np.zeros((4, 256), np.uint16), np.zeros((4, 256), np.uint8), b""
    for table in np.flatnonzero(counts.any(axis=1)).tolist():
        ordered, code, before = _code_lengths(counts[table]), 0, 0
        for length, symbol in ordered:
            code, before = code << (length - before), length
            codes[table, symbol], lengths[table, symbol], code = code, length, code + 1
        histogram = np.bincount([length - 1 for length, _ in ordered], minlength=LONGEST_CODE).tolist()
        listed += bytes([table // 2 << 4 | table % 2, *histogram, *(symbol for _, symbol in ordered)])
    if shared:
        codes[1::2], lengths[1::2] = codes[::2], lengths[::2]
    head = [each for number in numbers for each in (number + 1, 17 * (number > 0 and not shared))]
    scan = _segment(_SCAN, bytes([len(numbers), *head, first, first + blocks.shape[1] - 1, 0]))
    return _segment(_HUFFMAN, listed) + scan + packed_tokens(tokens, codes.ravel(), lengths.ravel())


def _code_lengths(counts: NDArray[np.int64]) -> list[tuple[int, int]]:
    """Length and symbol, in the order of their codes."""
    symbols, floor = np.flatnonzero(counts).tolist(), 1
    while True:
        # One symbol more, the rarest, takes the code of all ones, which JPEG forbids.
        trees = sorted([(0, [256]), *((max(floor, int(counts[symbol])), [symbol]) for symbol in symbols)])
        lengths = [0] * 257
        while len(trees) > 1:
            (one, left), (other, right) = heapq.heappop(trees), heapq.heappop(trees)
            heapq.heappush(trees, (one + other, left + right))
            for symbol in left + right:
                lengths[symbol] += 1
        if max(lengths) <= LONGEST_CODE:
            return sorted((lengths[symbol], symbol) for symbol in symbols)
        floor *= 4


def _segment(marker: int, body: bytes) -> bytes:
    return struct.pack(">BBH", 0xFF, marker, len(body) + 2) + body
