"""Damage that decoders carry on past."""

import io
import struct
import sys
import zlib

import imagecodecs
import numpy as np
import pikepdf
import pytest
import tifffile
from pikepdf import Name

from ebk_codec.errors import InputError
from ebk_codec.scans.finding import find_scans
from ebk_codec.scans.formats import png
from ebk_codec.scans.reading import read_extras, read_scan
from tests.codec.scans.scan_files import bilevel_page, encoded, read_one, refusal, written
from tests.codec.scans.test_pdf import FULL, Document

NOISE = np.random.default_rng(1).integers(0, 256, (450, 300), np.uint8)
JPEG = encoded(NOISE, "JPEG")


def zeroed(data, fill=bytes(300)):
    middle = len(data) // 2
    return data[:middle] + fill + data[middle + len(fill) :]


@pytest.mark.parametrize(
    "data",
    [
        JPEG[:-9000] + b"\xff\xd9",
        zeroed(JPEG, bytes(4096)),
        JPEG.replace(b"\xff\xdb", b"junk\xff\xdb", 1)[:-9000] + b"\xff\xd9",
        encoded(NOISE, "JPEG", "CMYK")[:-9000] + b"\xff\xd9",
        encoded(NOISE, "JPEG", progressive=True)[:-9000] + b"\xff\xd9",
    ],
    ids=["cut", "zeroed", "behind a harmless flaw", "cmyk", "progressive"],
)
def test_a_spoilt_jpeg_is_told(tmp_path, data):
    scan = read_one(tmp_path / "p.jpg", data)
    assert scan.damage.startswith("p.jpg: the file is damaged (Corrupt JPEG data")
    assert scan.jpeg is None


@pytest.mark.parametrize(
    "data",
    [JPEG, JPEG[:-2] + bytes(500) + b"\xff\xd9", JPEG.replace(b"\xff\xdb", b"junk\xff\xdb", 1)],
    ids=["sound", "padded", "junk among the headers"],
)
def test_harmless_flaws_are_no_damage(tmp_path, data):
    assert read_one(tmp_path / "p.jpg", data).damage is None


@pytest.mark.parametrize("false_height", [65535, 500])
def test_the_height_after_the_pixels_is_the_true_one(tmp_path, false_height):
    at = JPEG.index(b"\xff\xc0") + 5
    data = JPEG[:at] + struct.pack(">H", false_height) + JPEG[at + 2 : -2] + b"\xff\xdc\0\4" + JPEG[at : at + 2]
    scan = read_one(tmp_path / "p.jpg", data + b"\xff\xd9")
    assert (scan.pixels.shape, scan.damage) == (NOISE.shape, None)


@pytest.mark.parametrize(
    ("compression", "fill"),
    [("group4", bytes(300)), ("group4", b"\xff" * 300), ("packbits", b"\x80" * 3000)],
    ids="abc",
)
def test_a_tiff_that_loses_its_rows_is_an_error(tmp_path, compression, fill):
    data = encoded(bilevel_page(300, 450), "TIFF", "1" if compression == "group4" else "L", compression=compression)
    (source,) = find_scans([written(tmp_path / "p.tif", zeroed(data, fill))])
    assert "p.tif: the file is damaged" in refusal(source, read_scan)


@pytest.mark.parametrize(("compression", "mode"), [("group3", "1"), ("jpeg", "L")])
def test_a_tiff_that_recovers_is_told(tmp_path, compression, mode):
    data = encoded(bilevel_page(200, 300), "TIFF", mode, compression=compression)
    assert read_one(tmp_path / "p.tif", data).damage is None
    assert "p.tif: the file is damaged" in read_one(tmp_path / "q" / "p.tif", zeroed(data, bytes(2000))).damage


@pytest.mark.skipif(sys.platform != "linux", reason="the file would not be sparse")
def test_a_page_of_a_huge_tiff_takes_only_its_own_bytes(tmp_path, monkeypatch):
    path = written(tmp_path / "p.tif", encoded(NOISE, "TIFF", compression="tiff_lzw"))
    with path.open("r+b") as file:
        file.truncate(30 * 2**30)
    lengths, decode = [], imagecodecs.tiff_decode
    monkeypatch.setattr(
        imagecodecs, "tiff_decode", lambda data, **more: lengths.append(len(data)) or decode(data, **more)
    )
    assert np.array_equal(read_one(path).pixels, NOISE)
    assert 0 < max(lengths) < 2 * NOISE.size


@pytest.mark.parametrize("layout", [{"byteorder": ">"}, {"bigtiff": True}, {"tile": (64, 64)}, {"predictor": True}])
def test_libtiff_gets_every_layout_of_a_page(tmp_path, layout):
    file = io.BytesIO()
    tifffile.imwrite(file, NOISE, compression="lzw", **layout)
    assert np.array_equal(read_one(tmp_path / "p.tif", file.getvalue()).pixels, NOISE)


def test_a_fault_of_ours_is_not_a_damaged_scan(tmp_path, monkeypatch):
    (source,) = find_scans([written(tmp_path / "p.png", encoded(NOISE))])
    monkeypatch.setattr(png, "imagecodecs", object())
    with pytest.raises(AttributeError):
        read_scan(source)


def spoil_contents(doc, page):
    data = bytearray(zlib.compress(FULL.encode(), 0))
    data[8] = ord("%")
    page.Contents.write(bytes(data), filter=Name.FlateDecode)


def short_image(doc, page):
    page.Resources.XObject.A = doc.image(NOISE, data=zlib.compress(NOISE[:200].tobytes()))


def cut_jpeg_under_flate(doc, page):
    page.Resources.XObject.A.write(zlib.compress(JPEG[:-9000]), filter=[Name.FlateDecode, Name.DCTDecode])


def missing_image(doc, page):
    del page.Resources.XObject["/A"]


def garbled_placing(doc, page):
    page.Contents.write(b"q 144 0 216 0 0 cm /A Do Q")


def three_pages(tmp_path):
    doc = Document(tmp_path / "book.pdf")
    for _ in range(3):
        doc.page(FULL, A=doc.image(NOISE))
    return doc


def unreadable(path):
    def fails(source):
        try:
            read_scan(source)
        except InputError as error:
            assert str(error).startswith("book.pdf, page 2: ")
            return True
        return False

    return [fails(source) for source in find_scans([path], skip_bad=True)]


@pytest.mark.parametrize("spoil", [spoil_contents, short_image, cut_jpeg_under_flate, missing_image, garbled_placing])
def test_a_pdf_page_that_would_be_blank_or_half_lost_is_an_error(tmp_path, spoil):
    doc = three_pages(tmp_path)
    spoil(doc, doc.pdf.pages[1])
    assert unreadable(doc.save(stream_decode_level=pikepdf.StreamDecodeLevel.none)) == [False, True, False]


def test_a_pdf_object_that_is_wiped_out(tmp_path):
    path = three_pages(tmp_path).save()
    with pikepdf.open(path) as pdf:
        start = f"\n{pdf.pages[1].Contents.objgen[0]} 0 obj".encode()
    written(path, path.read_bytes().replace(start, bytes(len(start))))
    assert unreadable(path) == [False, True, False]


def test_a_spoilt_jpeg_in_a_pdf_is_told(tmp_path):
    doc = Document(tmp_path / "book.pdf")
    doc.page(FULL, A=doc.image(NOISE, data=zeroed(JPEG, bytes(4096)), coding="DCTDecode"))
    assert "book.pdf: the file is damaged" in read_one(doc.save()).damage


def test_a_pdf_with_only_a_wrong_index_is_read_with_a_note(tmp_path):
    path = three_pages(tmp_path).save()
    written(path, path.read_bytes().replace(b"\n1 0 obj", b"\n%" + b"x" * 50 + b"\n1 0 obj", 1))
    sources = find_scans([path])
    assert [read_scan(source).damage for source in sources] == [None] * 3
    assert "rebuilt" in read_extras(sources[0]).notes[0]
