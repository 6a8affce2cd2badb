import itertools
import struct

import imagecodecs
import numpy as np
import pytest

from ebk_codec import DamagedBookError
from ebk_codec.container.records import HeldStream, Raster
from ebk_codec.streams.decoding import decode_raster
from ebk_codec.streams.headers import declared_size
from ebk_codec.streams.jpeg_avif_jxl import encode_avif, encode_exactly, encode_jpeg

CODERS = [lambda pixels: encode_jpeg(pixels, 4), lambda pixels: encode_avif(pixels, 4), encode_exactly]


def ramp(width, height, colour):
    grey = np.add.outer(np.linspace(40, 120, height), np.linspace(0, 100, width)).astype(np.uint8)
    return np.dstack([grey, grey - 20, grey + 20]) if colour else grey


@pytest.mark.parametrize("code", CODERS)
@pytest.mark.parametrize("size", [(1, 1), (3, 2), (64, 48), (48, 48), (601, 17)])
@pytest.mark.parametrize("colour", [False, True])
def test_streams_declare_their_size_and_come_back(code, size, colour):
    pixels = ramp(*size, colour)
    stream = code(pixels)
    assert declared_size(stream.codec, stream.data) == size
    assert np.abs(decode_raster(Raster(stream, size)).reshape(pixels.shape) - pixels.astype(int)).mean() < 4


@pytest.mark.parametrize("code", CODERS)
def test_a_stream_of_another_size_than_its_index_says_is_not_decoded(code):
    with pytest.raises(DamagedBookError, match="another size"):
        decode_raster(Raster(code(ramp(40, 30, True)), (4, 3)))


@pytest.mark.parametrize("code", CODERS)
@pytest.mark.parametrize("kept", [0, 1, 3])
def test_a_stream_cut_in_its_header_is_damage(code, kept):
    stream = code(ramp(40, 30, True))
    with pytest.raises(DamagedBookError):
        decode_raster(Raster(HeldStream(stream.codec, stream.data[:kept]), (40, 30)))


@pytest.mark.parametrize("pixels", [np.zeros((8, 8), np.uint16), np.zeros((8, 8, 4), np.uint8)])
def test_deep_or_transparent_images_are_refused_from_the_header(pixels):
    with pytest.raises(DamagedBookError):
        declared_size("jxl", bytes(imagecodecs.jpegxl_encode(pixels, lossless=True, usecontainer=False)))


def test_an_avif_whose_box_hides_a_larger_picture_is_refused():
    data = encode_avif(ramp(400, 300, True), 4).data
    at = data.index(b"ispe") + 8
    with pytest.raises(DamagedBookError, match="malformed header"):
        declared_size("avif", data[:at] + struct.pack(">II", 4, 3) + data[at + 8 :])


def test_an_avif_with_a_second_item_is_refused():
    with pytest.raises(DamagedBookError):
        declared_size("avif", bytes(imagecodecs.avif_encode(np.full((8, 8, 4), 99, np.uint8), speed=10)))


def test_a_jxl_with_more_than_one_frame_is_refused():
    # At this effort, repeated shapes go into a frame of their own.
    pixels = np.full((256, 256), 255, np.uint8)
    shape = np.random.default_rng(0).integers(0, 2, (9, 9)) * 255
    for top, left in itertools.product(range(16, 240, 32), repeat=2):
        pixels[top : top + 9, left : left + 9] = shape
    with pytest.raises(DamagedBookError):
        declared_size("jxl", bytes(imagecodecs.jpegxl_encode(pixels, lossless=True, effort=7, usecontainer=False)))
