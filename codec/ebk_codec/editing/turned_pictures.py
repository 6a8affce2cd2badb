"""Turns a page's pictures. One that cannot be turned exactly keeps its original, from which any later turn starts."""

from dataclasses import replace
from zlib import crc32

from ebk_codec.container import chunks
from ebk_codec.container.chunks import ORIGINAL, ORIGINAL_HEAD
from ebk_codec.container.groups import Group
from ebk_codec.container.records import Fill, HeldStream, Raster
from ebk_codec.container.shapes import CODECS, RASTER_CODECS
from ebk_codec.editing.quarter_turns import Turning, turned_pixels
from ebk_codec.exports.pdf_images import faithful_jpeg
from ebk_codec.geometry import Pixels, size_of
from ebk_codec.streams.decoding import decode_raster
from ebk_codec.streams.jbig import decode_levels, encode_levels
from ebk_codec.streams.jpeg_avif_jxl import encode_exactly

_JPEG_QUALITIES = (70, 82, 90, 96, 100)


class PictureTurner:
    def __init__(self, page: Group, degrees: int, *, exact: bool) -> None:
        """With `exact`, a turned picture loses nothing, whatever that costs."""
        self._degrees, self._exact = degrees, exact
        self._originals: dict[int, tuple[int, HeldStream]] = {}
        self._kept: list[bytes] = []
        for kind, part in page.chunks:
            if kind == ORIGINAL and len(data := page.read(kind, part)) > ORIGINAL_HEAD.size:
                crc, quarters, codec = ORIGINAL_HEAD.unpack_from(data)
                if quarters < 4 and codec < len(RASTER_CODECS):
                    self._originals[crc] = 90 * quarters, HeldStream(CODECS[codec], data[ORIGINAL_HEAD.size :])

    def fill(self, fill: Fill) -> Fill:
        return self.raster(fill) if isinstance(fill, Raster) else fill

    def raster(self, raster: Raster) -> Raster:
        data, size = raster.stream.read(), Turning(raster.size, self._degrees).size
        if raster.stream.codec == "jbig":
            levels = max(2, len(raster.palette))
            indices = turned_pixels(decode_levels(data, raster.size, levels), self._degrees)
            return replace(raster, stream=HeldStream("jbig", encode_levels(indices, levels)), size=size)
        earlier, stream = self._originals.get(crc32(data), (0, HeldStream(raster.stream.codec, data)))
        original, degrees = Raster(stream, Turning(raster.size, earlier).size), (earlier + self._degrees) % 360
        if not degrees:
            return original
        pixels = turned_pixels(decode_raster(original), degrees)
        if stream.codec == "jxl":
            return exact_raster(pixels)
        turned = exact_raster(pixels) if self._exact else faithful_raster(pixels)
        head = ORIGINAL_HEAD.pack(crc32(turned.stream.read()), degrees // 90, CODECS.index(stream.codec))
        self._kept.append(head + stream.data)
        return turned

    def packed(self, page: int) -> bytes:
        """The originals of the pictures that were turned."""
        return b"".join(chunks.pack_chunk(ORIGINAL, data, page, part) for part, data in enumerate(self._kept))


def exact_raster(pixels: Pixels) -> Raster:
    return Raster(encode_exactly(pixels[..., 0] if pixels.shape[2] == 1 else pixels), size_of(pixels))


def faithful_raster(pixels: Pixels) -> Raster:
    return Raster(HeldStream("jpeg", faithful_jpeg(pixels, _JPEG_QUALITIES)), size_of(pixels))
