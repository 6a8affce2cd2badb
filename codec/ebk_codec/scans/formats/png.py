"""PNG."""

import contextlib
import struct
import zlib
from collections.abc import Iterator
from dataclasses import replace

import imagecodecs

from ebk_codec.scans.colour import to_pixels
from ebk_codec.scans.content import ScanFile
from ebk_codec.scans.formats import exif
from ebk_codec.scans.formats.decoded import Decoded
from ebk_codec.scans.model import ScanHeader
from ebk_codec.scans.problems import BadScan, cut_short, damaged
from ebk_codec.scans.shape import check_size, valid_resolution

SIGNATURE = b"\x89PNG\r\n\x1a\n"
INCH_IN_METRES = 0.0254
_END = b"\0\0\0\0IEND"
_WANTED = {b"IHDR", b"pHYs", b"iCCP", b"eXIf", b"acTL"}
_TAIL_BYTES = 2**16
_MAX_PROFILE_BYTES = 2**24


def headers(content: ScanFile) -> Iterator[ScanHeader]:
    chunks = _leading_chunks(content)
    if b"IHDR" not in chunks:
        raise damaged("it has no PNG header")
    header = ScanHeader(struct.unpack_from(">II", chunks[b"IHDR"]))
    check_size(header.size)
    tail = content.tail(_TAIL_BYTES)
    if _END not in tail and _END not in content.read():
        raise cut_short()
    if int.from_bytes(chunks.get(b"acTL", b"")[:4]) > 1:
        raise BadScan("it is an animation; save each frame as a file of its own")
    if len(chunks.get(b"pHYs", b"")) == 9:
        across, down, in_metres = struct.unpack(">II?", chunks[b"pHYs"])
        resolution = valid_resolution(across * INCH_IN_METRES, down * INCH_IN_METRES)
        header = replace(header, resolution=resolution, has_unit=in_metres)
    yield exif.with_exif(header, chunks.get(b"eXIf") or _trailing_exif(tail))


def decode(content: ScanFile, header: ScanHeader, index: int, reduce: int) -> Decoded:
    # libpng expands palettes, low depths and transparent colours, and checks every CRC.
    samples = imagecodecs.png_decode(content.read())
    return Decoded(to_pixels(samples), _profile(_leading_chunks(content).get(b"iCCP", b"")))


def _leading_chunks(content: ScanFile) -> dict[bytes, bytes]:
    chunks: dict[bytes, bytes] = {}
    file_length = content.length
    with content.open() as file:
        file.seek(len(SIGNATURE))
        while len(start := file.read(8)) == 8:
            length, kind = struct.unpack(">I4s", start)
            if kind == b"IDAT":
                return chunks
            end = file.tell() + length + 4
            if end > file_length:
                break
            if kind in _WANTED:
                chunks[kind] = file.read(length)
            file.seek(end)
    if b"IHDR" in chunks:
        check_size(struct.unpack_from(">II", chunks[b"IHDR"]))
    raise cut_short()


def _trailing_exif(tail: bytes) -> bytes:
    """Some programs put the chunk after the pixels. Its CRC tells it from a chance match."""
    at = tail.rfind(b"eXIf")
    if at < 4:
        return b""
    end = at + 4 + int.from_bytes(tail[at - 4 : at])
    return tail[at + 4 : end] if tail[end : end + 4] == zlib.crc32(tail[at:end]).to_bytes(4) else b""


def _profile(chunk: bytes) -> bytes | None:
    # A name, a zero, the method of compression, the profile.
    with contextlib.suppress(zlib.error):
        return zlib.decompressobj().decompress(chunk.partition(b"\0")[2][1:], _MAX_PROFILE_BYTES)
    return None
