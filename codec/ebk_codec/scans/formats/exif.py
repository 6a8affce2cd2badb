"""Orientation and resolution from an EXIF block. Pillow's reader would warn of every flaw in the other tags."""

import contextlib
import struct
from dataclasses import replace

from ebk_codec.scans.model import ScanHeader
from ebk_codec.scans.shape import valid_orientation, valid_resolution

PREFIX = b"Exif\0\0"
ORIENTATION, X_RESOLUTION, Y_RESOLUTION, RESOLUTION_UNIT = 274, 282, 283, 296
INCH, CENTIMETRE = 2, 3
_SHORT, _LONG, _RATIONAL = 3, 4, 5
_ENTRY_BYTES = 12


def with_resolution(header: ScanHeader, across: float, down: float, unit: float) -> ScanHeader:
    """`unit` is numbered as in TIFF."""
    scale = 2.54 if unit == CENTIMETRE else 1.0
    resolution = valid_resolution(across * scale, down * scale)
    return replace(header, resolution=resolution, has_unit=unit in (INCH, CENTIMETRE))


def with_exif(header: ScanHeader, block: bytes) -> ScanHeader:
    """A resolution that the header already has is kept."""
    tags = _numbers(block.removeprefix(PREFIX))
    if X_RESOLUTION in tags and not (header.resolution and header.has_unit):
        across = tags[X_RESOLUTION]
        header = with_resolution(header, across, tags.get(Y_RESOLUTION, across), tags.get(RESOLUTION_UNIT, INCH))
    return replace(header, orientation=valid_orientation(tags.get(ORIENTATION)))


def _numbers(block: bytes) -> dict[int, float]:
    order = "<" if block.startswith(b"II") else ">"
    tags: dict[int, float] = {}
    with contextlib.suppress(struct.error):
        (start,) = struct.unpack_from(order + "I", block, 4)
        (count,) = struct.unpack_from(order + "H", block, start)
        for at in range(start + 2, start + 2 + count * _ENTRY_BYTES, _ENTRY_BYTES):
            tag, kind, _, value = struct.unpack_from(order + "HHII", block, at)
            if kind == _SHORT:
                (tags[tag],) = struct.unpack_from(order + "H", block, at + 8)
            elif kind == _LONG:
                tags[tag] = value
            elif kind == _RATIONAL and value + 8 <= len(block):
                top, bottom = struct.unpack_from(order + "II", block, value)
                tags[tag] = top / bottom if bottom else 0
    return tags
