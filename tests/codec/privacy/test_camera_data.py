"""A lossless book holds a JPEG's picture byte for byte, and nothing else of that file."""

import io
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from ebk_codec import edit, encode, export
from ebk_codec.container.reader import BookFile
from ebk_codec.container.records import BookRecord, HeldStream, Raster
from ebk_codec.container.writer import write_book
from ebk_codec.streams.bare_jpeg import bare_jpeg
from tests import books
from tests.codec.privacy.marked import book_in
from tests.sample import picture

SECRET = b"SECRET"
SIZE = (120, 90)


def segment(marker, body):
    return bytes([0xFF, marker]) + (len(body) + 2).to_bytes(2) + body


def saved(**how):
    Image.fromarray(picture("ccp", SIZE)).save(data := io.BytesIO(), "JPEG", **how)
    return data.getvalue()


def from_a_phone(plain):
    """With a place and an owner, comments before and between the scans, a thumbnail, and a second file after it."""
    exif = Image.Exif()
    exif[315] = "SECRET owner"
    exif.get_ifd(0x8825).update({1: "N", 2: (51.0, 28.0, 40.0), 18: "SECRET datum"})
    before = segment(0xE1, exif.tobytes()) + segment(0xE0, b"JFXX\0\x10" + saved(comment=SECRET))
    before += segment(0xE1, b"http://ns.adobe.com/xap/1.0/\0" + SECRET) + segment(0xED, b"Photoshop 3.0\0" + SECRET)
    last = plain.rindex(b"\xff\xda")
    return plain[:2] + before + plain[2:last] + segment(0xFE, SECRET) + plain[last:] + SECRET + saved(comment=SECRET)


def pixels(data):
    return np.asarray(Image.open(io.BytesIO(data)))


@pytest.mark.parametrize("how", [{}, {"progressive": True}, {"keep_rgb": True}, {"restart_marker_rows": 1}], ids=str)
def test_only_the_picture_is_left_of_a_jpeg(how):
    plain = saved(**how)
    assert np.array_equal(pixels(from_a_phone(plain)), pixels(plain))
    assert bare_jpeg(from_a_phone(plain)) == bare_jpeg(plain) == plain


def assert_exports_are_bare(path, plain):
    export(path, pdf := path.with_suffix(".pdf"), force=True)
    export(path, web := path.with_suffix(".html"), force=True)
    export(path, linked := path.with_name("linked.html"), linked=True, force=True)
    beside = linked.with_suffix(".web.ebk")
    for data in (pdf.read_bytes(), book_in(web), (beside if beside.exists() else path).read_bytes()):
        assert SECRET not in data and plain in data


def test_a_new_book_and_its_exports_have_only_the_picture(tmp_path):
    (tmp_path / "phone.jpg").write_bytes(from_a_phone(plain := saved()))
    path = encode(tmp_path / "phone.jpg", tmp_path / "b.ebk", profile="lossless", ocr=False).path
    assert SECRET not in path.read_bytes() and plain in path.read_bytes()
    assert_exports_are_bare(path, plain)


@pytest.mark.parametrize("change", [{"title": "Clean"}, {"rotate": (0, 90)}], ids=str)
def test_a_book_that_has_the_rest_loses_it_in_every_export_and_edit(tmp_path, change):
    paper = Raster(HeldStream("jpeg", from_a_phone(plain := saved())), SIZE)
    page = replace(books.blank_page(SIZE), paper=paper)
    write_book(path := tmp_path / "b.ebk", BookRecord({"profile": "lossless"}), [(page, ())])
    assert_exports_are_bare(path, plain)
    edit(path, **change)
    assert SECRET not in path.read_bytes()
    edit(path, rotate=(0, 270)) if "rotate" in change else None
    with BookFile.open(path) as file:
        assert file.page(0).paper.stream.read() == plain
