"""Images in memory, other processes, and Pillow."""

import io
import multiprocessing
import pickle
import weakref
from operator import attrgetter

import numpy as np
import pytest
from PIL import Image, ImageSequence

from ebk_codec import Book, EbkError, InputError, OptionError, edit, encode, register_pillow_opener, revise
from ebk_codec.container.records import BookRecord
from ebk_codec.container.writer import write_book
from tests.books import blank_page, full_book_bytes, spoiled, write_full_book

EXACT = {"profile": "lossless", "ocr": False, "jobs": 1}
COLOUR = np.random.default_rng(0).integers(0, 256, (60, 40, 3), np.uint8)
GREY = COLOUR[..., 0]


def pages_of(inputs, tmp_path):
    with Book.open(encode(inputs, tmp_path / "book.ebk", force=True, **EXACT).path) as book:
        return [np.asarray(page.render()) for page in book]


def png():
    file = io.BytesIO()
    Image.fromarray(COLOUR).save(file, "PNG")
    return file


def test_every_kind_of_input_keeps_its_pixels(tmp_path):
    Image.fromarray(GREY).save(tmp_path / "a.png")
    turned, palette, bits = Image.fromarray(COLOUR), Image.fromarray(COLOUR).quantize(9), GREY > 99
    turned.getexif()[0x0112] = 6
    given = [
        (tmp_path / "a.png", GREY),
        (Image.fromarray(COLOUR), COLOUR),
        (turned, np.rot90(COLOUR, -1)),
        (palette, np.asarray(palette.convert("RGB"))),
        (Image.fromarray(bits), bits * 255),
        (Image.new("RGBA", (40, 60)), np.full((60, 40), 255)),
        (png(), COLOUR),
        (COLOUR[::-1], COLOUR[::-1]),
        (GREY[..., None], GREY),
        (np.dstack([COLOUR, np.full_like(GREY, 255)]), COLOUR),
        (COLOUR.astype(np.uint16) * 257, COLOUR),
        (COLOUR / 255, COLOUR),
        (bits, bits * 255),
    ]
    for page, (_, expected) in zip(pages_of((scan for scan, _ in given), tmp_path), given, strict=True):
        assert np.array_equal(page, expected)


@pytest.mark.parametrize(
    ("inputs", "count"), [(COLOUR, 1), (GREY, 1), (Image.fromarray(GREY), 1), (png(), 1), (np.stack([GREY] * 2), 2)]
)
def test_one_input_needs_no_list(tmp_path, inputs, count):
    assert [page.shape[:2] for page in pages_of(inputs, tmp_path)] == [(60, 40)] * count


def test_a_generators_images_are_not_held_and_keep_their_resolution(tmp_path):
    made = []

    def images():
        for _ in range(6):
            assert sum(each() is not None for each in made) <= 1
            image = Image.new("1", (1200, 1600), 1)
            image.info["dpi"] = (400, 400)
            made.append(weakref.ref(image))
            yield image

    with Book.open(encode(images(), tmp_path / "book.ebk", **EXACT).path) as book:
        assert (len(book), book[5].dpi, book[5].source.file) == (6, 400, "image-00006")


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (7, "the type int"),
        (None, "the type NoneType"),
        (b"\x89PNG", "io.BytesIO"),
        (io.StringIO("a"), "open as text"),
        (io.BytesIO(b"no picture at all"), ""),
        (np.zeros((3, 60, 40), np.uint8), "the shape"),
        (np.zeros((0, 4), np.uint8), "empty"),
        (GREY.astype(int), "int64"),
        (GREY * 1.0, "float64"),
    ],
)
def test_anything_else_is_a_clear_error(tmp_path, bad, cause):
    with pytest.raises(InputError, match=f"^image-00002: .*{cause}"):
        encode([GREY, bad], tmp_path / "book.ebk", **EXACT)
    assert not list(tmp_path.iterdir())


def test_a_generator_is_not_used_up_for_a_book_that_is_refused(tmp_path):
    images = iter([GREY])
    with pytest.raises(OptionError):
        encode(images, tmp_path / "book.ebk", quality=0)
    with pytest.raises(EbkError, match="no folder"):
        encode(images, tmp_path / "none" / "book.ebk")
    assert len(list(images)) == 1


@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_pages_go_to_other_processes(tmp_path, method):
    with Book.open(write_full_book(tmp_path / "b.ebk")) as book, multiprocessing.get_context(method).Pool(1) as pool:
        assert pool.map(attrgetter("text"), book) == [page.text for page in book]
        assert pool.apply(len, [book]) == 3


def test_a_pickle_holds_only_the_path_and_notices_a_change(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with Book.open(write_full_book("b.ebk")) as book:
        data, expected = pickle.dumps(book[1]), book[1].render()
    monkeypatch.chdir(tmp_path.parent)
    assert len(data) < 500 and pickle.loads(pickle.dumps(pickle.loads(data))).render() == expected
    edit(tmp_path / "b.ebk", delete=0)
    page = pickle.loads(data)
    with pytest.raises(InputError, match="has changed"):
        page.render()


def test_a_book_that_no_path_holds_cannot_be_pickled(tmp_path):
    with Book.open(write_full_book(tmp_path / "b.ebk")) as book:
        for other in (revise(book, delete=0), Book.open(io.BytesIO(full_book_bytes()))[0]):
            with pytest.raises(TypeError, match="open it by its path"):
                pickle.dumps(other)


def test_pillow_opens_a_book(tmp_path):
    register_pillow_opener()
    path = write_full_book(tmp_path / "b.ebk")
    write_book(tmp_path / "grey.ebk", BookRecord(), [(blank_page((50, 70)), ())])
    edit(path, insert=(1, tmp_path / "grey.ebk"))
    with Image.open(path) as image, Book.open(path) as book:
        assert (image.format, image.n_frames, image.info["dpi"]) == ("EBK", 4, (300, 300))
        for frame, page in zip(ImageSequence.Iterator(image), book, strict=True):
            assert (frame.mode, frame.size) == ("L" if page.index == 1 else "RGB", page.size)
            assert np.array_equal(frame, page.render())
        image.seek(0)
        image.save(tmp_path / "all.tif", save_all=True)
        image.thumbnail((20, 20))
        assert image.size == (15, 20)
    assert Image.open(tmp_path / "all.tif").n_frames == 4
    image = Image.open(io.BytesIO(spoiled(full_book_bytes(), b"PAGE", 1)))
    with pytest.raises(OSError, match="page 2"):
        image.seek(1)
    image.seek(2)
    assert image.convert("L").size == (96, 128)
