"""The decoders of single streams."""

import struct
from contextlib import suppress
from functools import cache

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from ebk_cext.bie import encode_bie
from ebk_cext.bie_syntax import Header
from ebk_codec import DamagedBookError
from ebk_codec.streams.compact.decoder import decode_compact, load_dictionary
from ebk_codec.streams.headers import declared_size
from ebk_codec.streams.jbig import decode_levels
from ebk_codec.streams.jpeg_avif_jxl import encode_avif, encode_exactly, encode_jpeg
from ebk_codec.streams.plane import InkPlane
from tests import books

MOST_PIXELS = 1 << 18
PICTURE_CODECS = ("jpeg", "avif", "jxl")
# Planes, width and height, where a JBIG stream has them.
JBIG_HEADER = struct.Struct(">2xBxII")
PAGE = (200, 96)


def header_seeds():
    pixels = np.full((24, 40, 3), 90, np.uint8)
    return [stream.data for stream in (encode_jpeg(pixels, 4), encode_avif(pixels, 4), encode_exactly(pixels))]


def run_headers(data):
    for codec in PICTURE_CODECS:
        with suppress(DamagedBookError):
            assert min(declared_size(codec, data)) >= 0


def jbig_seeds():
    planes = np.random.default_rng(0).integers(0, 256, (2, 12, 5), np.uint8) & 0x18
    headers = [Header(40, 12, 2, 5, flag, not flag, 20, flag) for flag in (False, True)]
    moving = [encode_bie(planes, header, [{1: 6, 7: 20}, {5: 9}]) for header in headers]
    return moving + [books.jbig((67, 30), 1, levels, 0.1).data for levels in (2, 4, 16)]


def run_jbig(data):
    """The index agrees with the stream's header wherever it can, so that the decoder is reached."""
    planes, width, height = JBIG_HEADER.unpack_from(data.ljust(JBIG_HEADER.size))
    size = (width, height) if 0 < width * height <= MOST_PIXELS else (40, 12)
    levels = 1 << min(planes, 8)
    with suppress(DamagedBookError):
        _check(decode_levels(data, size, levels), size, levels)


def _check(shades, size, levels):
    assert shades.shape == size[::-1] and shades.max() < levels


def _typed_plane(levels):
    image = Image.new("L", PAGE)
    ImageDraw.Draw(image).text((2, 0), "a bad cab, a dab\n" * 4, 255, ImageFont.load_default(22), spacing=1)
    return InkPlane((np.asarray(image) // (256 // levels)).astype(np.uint8), levels)


@cache
def _compact_book(levels):
    """A dictionary's stream, the dictionary, and the stream of a page that uses it."""
    from ebk_codec.streams.compact.dictionary import build_dictionary
    from ebk_codec.streams.compact.encoder import encode_compact

    plane = _typed_plane(levels)
    data = build_dictionary([plane] * 3, map)
    dictionary = load_dictionary(data)
    assert len(dictionary.glyphs), "the seed has no glyphs"
    return data, dictionary, encode_compact(plane, dictionary)[0]


def compact_seeds():
    return [bytes([levels // 4, PAGE[0] - 1, PAGE[1] - 1]) + _compact_book(levels)[2] for levels in (2, 4)]


def run_compact(data):
    """The first three bytes choose the shades, the dictionary and the page's size."""
    choice, width, height = data[:3].ljust(3)
    levels, size = 2 << (choice & 1), (width + 1, height + 1)
    dictionary = load_dictionary(None) if choice & 4 else _compact_book(6 - levels if choice & 2 else levels)[1]
    with suppress(DamagedBookError):
        _check(decode_compact(data[3:], dictionary, size, levels), size, levels)


def dictionary_seeds():
    return [_compact_book(levels)[0] for levels in (2, 4)]


def run_dictionary(data):
    try:
        dictionary = load_dictionary(data)
    except DamagedBookError:
        return
    for levels in (2, 4):
        with suppress(DamagedBookError):
            _check(decode_compact(_compact_book(levels)[2], dictionary, PAGE, levels), PAGE, levels)
