"""libjpeg is the referee of what we write."""

import io

import cv2
import numpy as np
import pytest
from hypothesis import given, strategies as st
from PIL import Image

from ebk_cext.coefficients import ZIGZAG, quantised
from ebk_codec.scans.formats.jpeg import damage_in
from ebk_codec.streams.decoding import decode_picture
from ebk_codec.streams.headers import declared_size
from ebk_codec.streams.jpeg_avif_jxl import encode_jpeg
from ebk_codec.streams.jpeg_writer import jpeg_file
from tests.encoding import psnr
from tests.sample import picture


def decoded(stream):
    assert damage_in(stream.data) is None
    return decode_picture("jpeg", stream.data)


@given(st.integers(1, 70), st.integers(1, 70), st.sampled_from(["cgp", "ccp"]), st.booleans())
def test_a_picture_of_any_size_comes_back(width, height, kind, full_chroma):
    pixels = np.ascontiguousarray(cv2.GaussianBlur(picture(kind, (80, 80)), (0, 0), 2)[:height, :width])
    stream = encode_jpeg(pixels, 2, full_chroma=full_chroma)
    assert declared_size("jpeg", stream.data) == (width, height)
    assert psnr(decoded(stream).reshape(height, width, -1), pixels.reshape(height, width, -1)) > 32


@pytest.mark.parametrize(("side", "share"), [(3, 0.3), (60, 0.02), (60, 1), (200, 0.00002)])
def test_every_level_is_written_as_it_is(side, share):
    """The last cases have codes of 16 bits, and more empty blocks in a row than one symbol can count."""
    rng = np.random.default_rng(side)
    levels = (rng.laplace(0, 2, (side, side, 64)).round() * (rng.random((side, side, 64)) < share)).astype(np.int16)
    levels[:190] *= side < 200
    data = jpeg_file((8 * side, 8 * side), [levels], [bytes([3] * 64)], 1)
    spectra = np.zeros((side, side, 64))
    spectra[..., ZIGZAG] = 3 * levels
    u, x = np.mgrid[:8, :8]
    basis = np.where(u, 0.5, 0.125**0.5) * np.cos((2 * x + 1) * u * np.pi / 16)
    expected = (basis.T @ spectra.reshape(side, side, 8, 8) @ basis).swapaxes(1, 2).reshape(8 * side, -1) + 128
    assert damage_in(data) is None
    assert np.abs(decode_picture("jpeg", data) - expected.clip(0, 255)).max() < 1.6


def test_bytes_go_where_a_bit_is_cheap():
    half = picture("cgp", (160, 160))[..., 0].astype(float) + np.random.default_rng(0).normal(0, 8, (160, 160))
    pixels = np.hstack([half, half]).clip(0, 255).astype(np.uint8)
    even, priced = (encode_jpeg(pixels, 14, prices=np.array([[1, dear]], np.float32)) for dear in (1, 30))
    assert priced.length < 0.7 * even.length
    assert psnr(decoded(priced)[:, :160], pixels[:, :160]) == pytest.approx(psnr(decoded(even), pixels), abs=0.2)


def test_print_on_white_paper_takes_fewer_bytes_than_libjpeg_needs_for_its_error():
    pixels = np.full((160, 400), 255, np.uint8)
    for row in range(4):
        cv2.putText(pixels, "The tide turns at six", (5 + row, 30 + 37 * row), cv2.FONT_HERSHEY_SIMPLEX, 1, 20, 2)
    pixels = cv2.GaussianBlur(pixels, (3, 3), 0.7)
    ours = encode_jpeg(pixels, 40)
    for step in range(60, 5, -2):
        theirs = io.BytesIO()
        Image.fromarray(pixels).save(theirs, "JPEG", qtables=[[step] * 64], optimize=True)
        if psnr(np.asarray(Image.open(theirs)), pixels) >= psnr(decoded(ours), pixels):
            break
    assert ours.length < 0.92 * theirs.tell()


def test_paper_beside_a_picture_stays_white():
    pixels = np.full((96, 320, 3), 255, np.uint8)
    pixels[:, :96] = picture("ccp", (96, 96))
    assert decoded(encode_jpeg(pixels, 80))[:, 112:].min() == 255


@pytest.mark.parametrize(("steps", "blocks"), [(0, (2, 2)), (4, (1, 2))])
def test_tables_that_do_not_fit_are_refused(steps, blocks):
    with pytest.raises(ValueError, match=r"at least 1|must cover"):
        quantised(np.zeros((16, 16), np.uint8), np.full(64, steps, np.float32), np.ones(blocks, np.float32))
