"""HEIC, JPEG XL, and JPEG 2000 by the second decoder."""

import io
import sys

import imagecodecs
import numpy as np
import pytest
from PIL import Image

from ebk_codec.scans.finding import find_scans
from tests.codec.scans.scan_files import (
    assert_close,
    by_pillow,
    colour_page,
    encoded,
    grey_page,
    read_one,
    refusal,
    written,
)

COLOUR, GREY = colour_page(150, 200), grey_page(150, 200)


def heic(pixels, orientation=1, **options):
    """The writer puts the turn into the container, and leaves it in EXIF too, as an iPhone does."""
    pillow_heif = pytest.importorskip("pillow_heif")
    exif, file = Image.Exif(), io.BytesIO()
    exif.update({274: orientation, 282: 300.0, 283: 300.0, 296: 2})
    image = pillow_heif.from_bytes("RGB", pixels.shape[1::-1], pixels.tobytes())
    image.save(file, exif=exif.tobytes(), quality=90, enc_params={"preset": "ultrafast"}, **options)
    return file.getvalue()


@pytest.mark.parametrize(("orientation", "turns"), [(1, 0), (6, -1), (3, 2)])
@pytest.mark.parametrize("tile_size", [0, 64])
def test_heic_is_turned_once(tmp_path, orientation, turns, tile_size):
    data = heic(COLOUR, orientation, tile_size=tile_size)
    assert (b"irot" in data) >= bool(turns) and (b"grid" in data) == bool(tile_size)
    assert_close(read_one(tmp_path / "p.heic", data).pixels, np.rot90(COLOUR, turns), 16)
    assert find_scans([tmp_path])[0].dpi == 300


def test_heic_that_is_cut_or_has_no_decoder(tmp_path, monkeypatch):
    assert "cut short" in refusal(written(tmp_path / "p.heic", heic(COLOUR)[:-100]))
    monkeypatch.setitem(sys.modules, "pi_heif", None)
    assert "pip install pi-heif" in refusal(written(tmp_path / "p.heic", heic(COLOUR)))


@pytest.mark.parametrize("page", [COLOUR, GREY, COLOUR[:64, :128], GREY[:99, :99]], ids="abcd")
@pytest.mark.parametrize("container", [False, True])
def test_jpeg_xl(tmp_path, page, container):
    data = bytes(imagecodecs.jpegxl_encode(np.ascontiguousarray(page), lossless=True, usecontainer=container, effort=1))
    assert_close(read_one(tmp_path / "p.jxl", data).pixels, page)
    with pytest.raises(Exception, match=r"q\.jxl"):
        read_one(tmp_path / "q.jxl", data[: len(data) // 2])


def test_deep_jpeg_xl(tmp_path):
    data = imagecodecs.jpegxl_encode(COLOUR.astype(np.uint16) * 257, lossless=True, effort=1)
    assert_close(read_one(tmp_path / "p.jxl", bytes(data)).pixels, COLOUR)


def test_a_jpeg_packed_as_jpeg_xl_keeps_its_turn_and_resolution(tmp_path):
    exif = Image.Exif()
    exif.update({274: 6, 282: 300.0, 283: 300.0, 296: 2})
    original = encoded(COLOUR, "JPEG", exif=exif)
    data = bytes(imagecodecs.jpegxl_encode_jpeg(original, usecontainer=True, numthreads=1))
    assert_close(read_one(tmp_path / "p.jxl", data).pixels, np.rot90(by_pillow(original), -1))


def test_an_animation_in_jpeg_xl_is_refused(tmp_path):
    data = imagecodecs.jpegxl_encode(np.stack([COLOUR, COLOUR]), effort=1)
    assert "animation" in refusal(written(tmp_path / "p.jxl", bytes(data)))


def with_half_size_colour():
    """A flat 16 x 16 code stream whose second and third channels are sampled at every other pixel."""
    data = bytearray(imagecodecs.jpeg2k_encode(np.full((16, 16, 3), 128, np.uint8), codecformat="j2k", mct=False))
    data[46:48] = data[49:51] = b"\2\2"
    return bytes(data)


def test_the_second_decoder_reads_jpeg_2000_that_the_first_refuses(tmp_path, monkeypatch):
    with pytest.raises(NotImplementedError):
        imagecodecs.jpeg2k_decode(with_half_size_colour())
    monkeypatch.setattr("ebk_codec.scans.formats.jpeg2000.Jpeg2KImageFile", None)
    assert_close(read_one(tmp_path / "p.j2k", with_half_size_colour()).pixels, np.full((16, 16), 128))
