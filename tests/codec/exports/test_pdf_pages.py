from dataclasses import replace

import numpy as np
import pikepdf
import pytest
from PIL import Image

from ebk_codec import Book, encode, export
from ebk_codec.container.entries import Graphic, Line
from ebk_codec.container.records import GraphicRecord, Ink, Raster
from ebk_codec.streams.jpeg_avif_jxl import encode_avif, encode_exactly, encode_jpeg
from tests import books
from tests.encoding import book_of, psnr, rgb
from tests.exported import exported
from tests.pdf_viewers import VIEWERS, check_syntax
from tests.sample import Canvas, bilevel, picture, prose, scanned

ODD = (301, 403)
BOX = (33, 41, 193, 161)
FOUR_SHADES = (0, 90, 170, 250)


def assert_shown_as_in_the_reader(book, path, decibels):
    check_syntax(path)
    for page in book:
        wanted = rgb(page, smooth=False)
        for viewer in VIEWERS:
            shown = np.asarray(viewer.picture(path, page.index, page.dpi))
            assert shown.shape == wanted.shape, viewer
            assert psnr(shown, wanted) > decibels, viewer


def assert_page_shown(folder, decibels, **layers):
    path = exported(folder, [(replace(books.blank_page(ODD), **layers), ())])
    with Book.open(folder / "book.ebk") as book:
        assert_shown_as_in_the_reader(book, path, decibels)
    return path


def graphics(raster):
    return (GraphicRecord(Graphic(BOX, "ccp"), raster),)


def photograph(kind="ccp", size=(160, 120)):
    return np.ascontiguousarray(picture(kind, size))


def stored_images(path):
    with pikepdf.open(path) as pdf:
        return [item.read_raw_bytes() for item in pdf.objects if isinstance(item, pikepdf.Stream) and "/Width" in item]


@pytest.mark.parametrize("size", [(8, 8), (7, 900), (1001, 1403), (1728, 2291)])
@pytest.mark.parametrize("dpi", [96, 204])
def test_black_ink_is_exact_at_any_size(tmp_path, size, dpi):
    assert_page_shown(tmp_path, 99, size=size, dpi=dpi, ink=Ink(books.jbig(size, 1, density=0.05)))


@pytest.mark.parametrize("shades", [(0, 255), (0, 200), FOUR_SHADES, (0, 0, 255, 255), (0, 200, 100, 255)], ids=str)
@pytest.mark.parametrize("colour", [(20, 20, 20), (160, 20, 0), books.jpeg((9, 12), (0, 30, 140))], ids=range(3))
def test_ink_of_any_shades_and_colour(tmp_path, shades, colour):
    ink = Ink(books.jbig(ODD, 2, len(shades), density=0.3), shades, colour)
    assert_page_shown(tmp_path, 45, paper=(250, 240, 215), ink=ink)


@pytest.mark.parametrize("kind", ["cgp", "ccp"])
@pytest.mark.parametrize("size, decibels", [((160, 120), 48), ((80, 60), 36)])
def test_a_jpeg_is_copied_as_it_is(tmp_path, kind, size, decibels):
    stream = encode_jpeg(photograph(kind, size), 10)
    path = assert_page_shown(tmp_path, decibels, graphics=graphics(Raster(stream, size)))
    assert stored_images(path) == [stream.read()]


@pytest.mark.parametrize("kind", ["cgp", "ccp"])
def test_avif_is_transcoded_closely(tmp_path, kind):
    assert_page_shown(tmp_path, 48, graphics=graphics(Raster(encode_avif(photograph(kind), 10), (160, 120))))


@pytest.mark.parametrize("kind", ["cgp", "ccp"])
def test_a_lossless_page_stays_exact(tmp_path, kind):
    assert_page_shown(tmp_path, 99, paper=Raster(encode_exactly(photograph(kind, ODD)), ODD))


@pytest.mark.parametrize("colours", [2, 3, 4, 8, 16])
def test_a_palette_picture_stays_exact(tmp_path, colours):
    palette = tuple(map(tuple, np.random.default_rng(0).integers(0, 256, (colours, 3)).tolist()))
    raster = Raster(books.jbig(ODD, 3, colours, density=0.5), ODD, palette)
    assert_page_shown(tmp_path, 99, paper=raster)


def test_rules(tmp_path):
    lines = (
        Line((20, 50), (280, 50), 4),
        Line((30, 80), (34, 380), 6, (200, 0, 0)),
        Line((100, 200), (200, 200), 10, drawn=False),
        Line((150, 300), (150, 300), 10),
    )
    assert_page_shown(tmp_path, 33, lines=lines)


def test_every_kind_of_entry_and_pattern(tmp_path):
    with Book.open(books.write_full_book(tmp_path / "full.ebk")) as book:
        export(book, tmp_path / "full.pdf")
        assert_shown_as_in_the_reader(book, tmp_path / "full.pdf", 26)
    pattern = books.full_book(3).patterns[1].raster.stream.read()
    assert stored_images(tmp_path / "full.pdf").count(pattern) == 1


def illustrated(seed):
    canvas = Canvas((170, 280), dpi=200, margin=15)
    canvas.heading("The Tides", colour=(170, 20, 20))
    canvas.rule()
    canvas.text(prose(30, seed=seed))
    canvas.picture("ccp", height=60, seed=seed)
    return scanned(canvas.page(), seed=seed)


@pytest.mark.parametrize(
    "options, decibels",
    [
        ({"text_shades": 2}, 33),
        ({"text_shades": 4}, 33),
        ({"profile": "compact", "text_shades": 2}, 33),
        ({"profile": "compact", "text_shades": 4}, 33),
        ({"profile": "lossless"}, 99),
        ({"as_scanned": False}, 33),
    ],
    ids=str,
)
def test_encoded_books(tmp_path, options, decibels):
    with book_of(tmp_path, [illustrated(0), bilevel(illustrated(1))], **options) as book:
        export(book, tmp_path / "book.pdf")
        assert_shown_as_in_the_reader(book, tmp_path / "book.pdf", decibels)


@pytest.mark.parametrize("viewer", VIEWERS)
def test_four_shades_keep_their_weight_on_a_screen(tmp_path, viewer):
    with book_of(tmp_path, [illustrated(0)], text_shades=4) as book:
        export(book, tmp_path / "book.pdf")
        shown = np.asarray(viewer.picture(tmp_path / "book.pdf", 0, book[0].dpi / 3))
        assert shown.mean() == pytest.approx(rgb(book[0], smooth=False).mean(), abs=2)


@pytest.mark.parametrize("viewer", VIEWERS)
def test_a_circle_on_a_fax_is_round(tmp_path, viewer):
    y, x = np.mgrid[:200, :400]
    squat = np.abs(np.hypot(x - 199.5, 2 * (y - 99.5)) - 97) > 3
    Image.fromarray(squat).save(tmp_path / "fax.tif", compression="group3", dpi=(200, 100))
    encode(tmp_path / "fax.tif", tmp_path / "fax.ebk", as_scanned=True, ocr=False, jobs=1)
    export(tmp_path / "fax.ebk", tmp_path / "fax.pdf")
    black = np.asarray(viewer.picture(tmp_path / "fax.pdf", 0, 100).convert("L")) < 128
    assert black.shape == (200, 200)
    assert [black.any(axis).sum() for axis in (0, 1)] == pytest.approx([100, 100], abs=1)


@pytest.mark.parametrize("size, dpi", [((2550, 3300), 300), ((1001, 1403), 150), ((33000, 400), 100)])
def test_physical_size(tmp_path, size, dpi):
    with pikepdf.open(exported(tmp_path, [(replace(books.blank_page(size), dpi=dpi), ())])) as pdf:
        page = pdf.pages[0]
        assert max(page.MediaBox) <= 14_400
        inches = [float(edge) * page.get("/UserUnit", 1) / 72 for edge in page.MediaBox]
    assert inches == pytest.approx([0, 0, size[0] / dpi, size[1] / dpi], rel=1e-5)
