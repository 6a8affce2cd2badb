"""The parity that mends the front of a file, on which every page depends.

The front is cut into stripes of one length, and the parity is their XOR. A CRC for each block tells which blocks
are bad, and any burst that fits in one stripe is mended. With a single stripe, the parity is a second copy.
"""

import struct
from zlib import crc32

from ebk_codec.container.limits import MAX_SHARED_BYTES
from ebk_codec.container.source import ByteSource

BLOCK = 512
# The length of the front, and the number of blocks in a stripe.
_HEAD = struct.Struct(">II")
_CRC = struct.Struct(">I")
# Two blocks hold a burst of 512 bytes wherever it begins, and nine a disk sector of 4,096.
_FEWEST_BLOCKS = 2
_SECTOR_BLOCKS = 9
SECTOR_PARITY = _SECTOR_BLOCKS * BLOCK
_SECTOR_SHARE = 0.02
_NEGLIGIBLE_SHARE = 0.01
# With the least parity, a shorter book stays under 16 KB.
_SMALL_BOOK = 14_500


def needs_promise(front_length: int) -> bool:
    """Whether the least parity would leave some of such a front open to a lost sector."""
    return _block_count(front_length) > _FEWEST_BLOCKS


def stripe_blocks(front_length: int, file_length: int, *, sector_proof: bool = False) -> int:
    """How much parity a book can afford. `file_length` is without it."""
    whole = _block_count(front_length)
    blocks = max(_FEWEST_BLOCKS, int(_NEGLIGIBLE_SHARE * file_length) // BLOCK)
    # More is spent only where it mends a whole sector.
    for_a_sector = min(_SECTOR_BLOCKS, whole)
    if for_a_sector * BLOCK <= _SECTOR_SHARE * file_length or (sector_proof and file_length >= _SMALL_BOOK):
        blocks = max(blocks, for_a_sector)
    return min(blocks, whole)


def pack_parity(front: bytes, blocks: int) -> bytes:
    crcs = b"".join(_CRC.pack(crc32(front[at : at + BLOCK])) for at in range(0, len(front), BLOCK))
    stripe = blocks * BLOCK
    parity = _xor([front[at : at + stripe] for at in range(0, len(front), stripe)], min(stripe, len(front)))
    return _HEAD.pack(len(front), blocks) + crcs + parity


def protects(data: bytes, front: bytes) -> bool:
    shape = _shape(data)
    return shape is not None and data == pack_parity(front, shape[1])


def mend(source: ByteSource, data: bytes, shift: int) -> bytes | None:
    """The front of the file, with every block put right that can be. None if the parity is of no use.

    The file has gained `shift` bytes, so a block may have moved that far. `data` itself may be damaged: only what
    matches a CRC is taken from it.
    """
    shape = _shape(data)
    # A file that is shorter than its front has lost more than its parity holds.
    if shape is None or shape[0] > source.size:
        return None
    length, stripe = shape
    count = _block_count(length)
    parity_start = _HEAD.size + _CRC.size * count
    crcs = [crc for (crc,) in _CRC.iter_unpack(data[_HEAD.size : parity_start])]
    blocks = [
        _find_block(source, at, min(BLOCK, length - at), shift, crcs[at // BLOCK]) for at in range(0, length, BLOCK)
    ]
    for column in range(stripe):
        members = range(column, count, stripe)
        bad = [number for number in members if crc32(blocks[number]) != crcs[number]]
        if len(bad) == 1:
            [lost] = bad
            parity = data[parity_start + column * BLOCK : parity_start + (column + 1) * BLOCK]
            rebuilt = _xor([parity, *(blocks[number] for number in members if number != lost)], BLOCK)
            if crc32(rebuilt := rebuilt[: len(blocks[lost])]) == crcs[lost]:
                blocks[lost] = rebuilt
    return b"".join(blocks)


def _find_block(source: ByteSource, offset: int, length: int, shift: int, crc: int) -> bytes:
    block = source.read(offset, length)
    if shift and offset + shift >= 0 and crc32(block) != crc:
        moved = source.read(offset + shift, length)
        block = moved if crc32(moved) == crc else block
    return block.ljust(length, b"\0")


def _shape(data: bytes) -> tuple[int, int] | None:
    if len(data) < _HEAD.size:
        return None
    length, blocks = _HEAD.unpack_from(data)
    count = _block_count(length)
    expected = _HEAD.size + _CRC.size * count + min(blocks * BLOCK, length)
    return (length, blocks) if length <= MAX_SHARED_BYTES and 1 <= blocks <= count and len(data) == expected else None


def _block_count(length: int) -> int:
    return -(-length // BLOCK)


def _xor(pieces: list[bytes], length: int) -> bytes:
    total = 0
    for piece in pieces:
        total ^= int.from_bytes(piece, "little")
    return total.to_bytes(length, "little")
