"""Poppler's and pdfium's decoders are the referees."""

import numpy as np
import pikepdf
import pytest

from ebk_cext.jbig2 import SegmentCoder, encode_region
from ebk_codec.exports.jbig2 import encode_jbig2
from tests.jbig_kit import halftone, patchwork
from tests.pdf_viewers import VIEWERS

BILEVEL = "/Subtype/Image/ColorSpace/DeviceGray/BitsPerComponent 1/Filter/JBIG2Decode"
RANDOM = np.random.default_rng(0)
MASKS = {
    # Around the edges of a byte, of a span and of a word.
    "narrow": [RANDOM.random((9, width)) < 0.4 for width in (1, 2, 7, 8, 9, 47, 48, 49, 63, 64, 65, 96, 97)],
    "one row": [RANDOM.random((1, 500)) < 0.5, np.ones((1, 1), bool), np.zeros((1, 1), bool)],
    "flat": [np.zeros((900, 2001), bool), np.ones((900, 2001), bool)],
    "noise": [RANDOM.random((600, 601)) < density for density in (0.0005, 0.02, 0.5, 0.98)],
    "repeated rows": [(RANDOM.random((40, 333)) < 0.2).repeat(RANDOM.integers(1, 5, 40), axis=0)],
    "patchwork": [patchwork((517, 400), 2, seed) == 1 for seed in range(6)],
    "halftone": [halftone((400, 300), 6, 45) == 1],
    "views": [(RANDOM.random((120, 90)) < 0.3).T, (RANDOM.random((120, 90)) < 0.3)[::-2, ::3]],
}


@pytest.mark.parametrize("viewer", VIEWERS)
@pytest.mark.parametrize("kind", MASKS)
def test_every_pixel_comes_back(tmp_path, kind, viewer):
    with pikepdf.new() as pdf:
        for mask in MASKS[kind]:
            height, width = mask.shape
            entries = f"<</Width {width}/Height {height}{BILEVEL}>>"
            page = pdf.add_blank_page()
            page.Resources.XObject = {"/I": pdf.make_stream(encode_jbig2(mask), pikepdf.Object.parse(entries.encode()))}
            page.Contents = pdf.make_stream(b"/I Do")
        pdf.save(tmp_path / "masks.pdf")
    for image, mask in zip(viewer.images(tmp_path / "masks.pdf"), MASKS[kind], strict=True):
        assert np.array_equal(np.asarray(image.convert("L")) == 0, mask)


def test_a_blank_page_costs_next_to_nothing():
    assert len(encode_region(np.zeros((4000, 3000), bool))) < 10


@pytest.mark.parametrize("shape", [(0, 5), (5, 0), (5,), (2, 2, 2)])
def test_what_is_no_picture_is_refused(shape):
    with pytest.raises(ValueError, match="rows and columns"):
        encode_region(np.zeros(shape, bool))


def test_a_segment_refuses_what_would_reach_beyond_its_tables():
    """`tests/browser/test_pdf_readers.py` has four readers decode what it does code."""
    coder, bitmap = SegmentCoder(3), np.ones((4, 5), np.uint8)
    for misuse in (
        lambda: SegmentCoder(21),
        lambda: coder.symbol_id(8),
        lambda: coder.integer(16, 0),
        lambda: coder.refinement(bitmap, bitmap[1:]),
    ):
        with pytest.raises(ValueError):
            misuse()
