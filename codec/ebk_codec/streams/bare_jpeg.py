"""A JPEG with only what draws it. A camera's has a place, an owner, thumbnails and even a video besides."""

import re
from dataclasses import dataclass, replace
from typing import TypeVar

from ebk_codec.container.records import Codec, Fill, PageRecord, Raster, Stream

Paint = TypeVar("Paint", Fill, Raster | None)

_START, _END = b"\xff\xd8", b"\xff\xd9"
_SCAN, _JFIF, _ADOBE, _COMMENT = 0xDA, 0xE0, 0xEE, 0xFE
# In coded data, 0xFF comes only before a zero, a restart marker or more 0xFF.
_MARKER = re.compile(rb"\xff[^\x00\x01\xd0-\xd8\xff]")


def bare_jpeg(data: bytes) -> bytes:
    """Tables and coded data stay byte for byte. What is no JPEG is left for the decoder to refuse."""
    if not data.startswith(_START):
        return data
    parts, at, in_scan = [_START], len(_START), False
    while found := _MARKER.search(data, at):
        start, marker = found.start(), found[0][1]
        if in_scan:
            parts.append(data[at:start])
        if found[0] == _END:
            return b"".join([*parts, _END])
        at = start + 2 + max(2, int.from_bytes(data[start + 2 : start + 4]))
        parts.append(_kept(marker, data[start:at]))
        in_scan = marker == _SCAN
    return b"".join([*parts, data[at:] if in_scan else b""])


def _kept(marker: int, segment: bytes) -> bytes:
    """The JFIF and Adobe headers say how colours are coded. The former may have a thumbnail."""
    if marker == _JFIF and segment[4:9] == b"JFIF\0" and len(segment) >= 18:
        return b"\xff\xe0\0\x10" + segment[4:16] + b"\0\0"
    if marker == _ADOBE and segment[4:9] == b"Adobe" and len(segment) >= 16:
        return b"\xff\xee\0\x0e" + segment[4:16]
    return b"" if _JFIF <= marker <= _COMMENT else segment


@dataclass(frozen=True, slots=True)
class _BareStream:
    """Read only when it is asked for, as a stored stream is."""

    whole: Stream
    codec: Codec = "jpeg"

    @property
    def length(self) -> int:
        return len(self.read())

    def read(self) -> bytes:
        return bare_jpeg(self.whole.read())


def with_bare_jpegs(record: PageRecord) -> PageRecord:
    graphics = tuple(replace(entry, raster=_bare(entry.raster)) for entry in record.graphics)
    return replace(record, paper=_bare(record.paper), graphics=graphics)


def _bare(paint: Paint) -> Paint:
    if isinstance(paint, Raster) and paint.stream.codec == "jpeg":
        return replace(paint, stream=_BareStream(paint.stream))
    return paint
