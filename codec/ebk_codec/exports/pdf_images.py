"""Rasters and masks as PDF images."""

import io
import struct
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ebk_codec.container.records import Raster
from ebk_codec.exports.jbig2 import encode_jbig2
from ebk_codec.exports.pdf_streams import PdfStream, deflated
from ebk_codec.exports.symbols.stock import SymbolStock
from ebk_codec.geometry import Colour, Pixels, Size, size_of
from ebk_codec.streams.decoding import decode_raster
from ebk_codec.streams.jbig import decode_levels

# A lossy picture becomes a JPEG of the first of these qualities that adds no more error than this: 43 dB.
JPEG_QUALITIES = (50, 70, 82, 90, 96)
JPEG_SQUARED_ERROR = 3.2
PNG_SIGNATURE_BYTES = 8


def raster_image(raster: Raster) -> PdfStream:
    # Even a stream that is only copied is decoded first: a viewer would show its damage without a word.
    pixels = decode_raster(raster)
    match raster.stream.codec:
        case "jpeg":
            return _jpeg_image(raster.stream.read(), pixels)
        case "jbig":
            indices = decode_levels(raster.stream.read(), raster.size, max(2, len(raster.palette)))
            return _indexed_image(indices, raster.palette)
        case "avif":
            return _jpeg_image(faithful_jpeg(pixels, JPEG_QUALITIES), pixels)
    return _exact_image(pixels)


def stencil(inked: NDArray[np.bool_], stock: SymbolStock | None) -> PdfStream:
    """The filter gives 0 for a black pixel, and 0 is where a stencil lets paint through."""
    entries = _entries((inked.shape[1], inked.shape[0]), "/ImageMask true", 1) + "/Filter/JBIG2Decode"
    data, saving = stock.encode(inked) if stock else (encode_jbig2(inked), 0)
    if stock and saving:
        return PdfStream(entries + "/DecodeParms<</JBIG2Globals{}>>", data, (PdfStream("", stock.segments),))
    return PdfStream(entries, data)


def plain_image(colour: Colour) -> PdfStream:
    return PdfStream(_entries((1, 1), "/ColorSpace/DeviceRGB", 8), bytes(colour))


def masked(image: PdfStream, mask: PdfStream) -> PdfStream:
    return replace(image, entries=image.entries + "/Mask{}", links=(mask,))


def _entries(size: Size, kind: str, bits: int) -> str:
    return f"/Subtype/Image/Width {size[0]}/Height {size[1]}{kind}/BitsPerComponent {bits}"


def _direct_entries(pixels: Pixels) -> str:
    return _entries(size_of(pixels), "/ColorSpace/DeviceGray" if pixels.shape[2] == 1 else "/ColorSpace/DeviceRGB", 8)


def _jpeg_image(data: bytes, pixels: Pixels) -> PdfStream:
    return PdfStream(_direct_entries(pixels) + "/Filter/DCTDecode", data)


def faithful_jpeg(pixels: Pixels, qualities: Sequence[int]) -> bytes:
    import imagecodecs

    plain = pixels[..., 0] if pixels.shape[2] == 1 else pixels
    for quality in qualities:
        data = bytes(imagecodecs.jpeg8_encode(plain, level=quality, subsampling="444", optimize=True))
        difference = np.subtract(imagecodecs.jpeg8_decode(data), plain, dtype=np.int16)
        if np.square(difference, dtype=np.int32).mean() <= JPEG_SQUARED_ERROR:
            break
    return data


def _indexed_image(indices: Pixels, palette: Sequence[Colour]) -> PdfStream:
    bits = next(bits for bits in (1, 2, 4, 8) if len(palette) <= 1 << bits)
    table = bytes(sample for colour in palette for sample in colour).hex()
    entries = _entries(size_of(indices), f"/ColorSpace[/Indexed/DeviceRGB {len(palette) - 1}<{table}>]", bits)
    if bits == 1:
        return PdfStream(entries + "/Filter/JBIG2Decode", encode_jbig2(indices == 0))
    return deflated(_packed(indices, bits), entries)


def _packed(values: Pixels, bits: int) -> bytes:
    """Rows of whole bytes, the leftmost value in the top bits."""
    count = 8 // bits
    padded = np.pad(values, ((0, 0), (0, -values.shape[1] % count)))
    rows = padded[:, ::count].copy()
    for place in range(1, count):
        rows <<= bits
        rows |= padded[:, place::count]
    return rows.tobytes()


def _exact_image(pixels: Pixels) -> PdfStream:
    """PDF's Flate filter undoes PNG's prediction, so a PNG file's data serves as it is."""
    png = io.BytesIO()
    Image.fromarray(pixels[..., 0] if pixels.shape[2] == 1 else pixels).save(png, "PNG")
    data, at, pieces = png.getvalue(), PNG_SIGNATURE_BYTES, []
    while at < len(data):
        length, kind = struct.unpack_from(">I4s", data, at)
        if kind == b"IDAT":
            pieces.append(data[at + 8 : at + 8 + length])
        at += length + 12
    prediction = f"/DecodeParms<</Predictor 15/Colors {pixels.shape[2]}/Columns {pixels.shape[1]}>>"
    return PdfStream(f"{_direct_entries(pixels)}/Filter/FlateDecode{prediction}", b"".join(pieces))
