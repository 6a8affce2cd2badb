"""Print that is stored in continuous tone is drawn, and is no figure to anyone."""

import cv2
import numpy as np
import pytest

from ebk_codec import Book, edit, export, proof
from ebk_codec.book import file_of
from ebk_codec.geometry import slices
from tests.codec.verify.proofs import body, box_of, cleaned_book, filling, lettering, meets, scan_of
from tests.encoding import grey
from tests.sample import picture

PHOTOGRAPH = (560, 440, 900, 690)
NOTE = lettering("see page 41", (110, 540))


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    """One page, with a photograph and a note in pencil."""
    folder = tmp_path_factory.mktemp("toned")
    scan = scan_of(body(), (NOTE, (0.75,) * 3))
    scan[slices(PHOTOGRAPH)] = cv2.convertScaleAbs(picture("ccp", (340, 250)), alpha=0.85)
    with cleaned_book(folder, scan, crop=False, deskew=False) as book:
        toned = [entry.graphic.box for entry in file_of(book).page(0).graphics if not entry.is_figure]
        assert any(meets(box, box_of(NOTE)) for box in toned)
    return folder / "book.ebk"


def test_only_the_photograph_is_among_the_graphics(path):
    with Book.open(path) as book:
        (figure,) = book[0].graphics
    assert figure.box == pytest.approx(PHOTOGRAPH, abs=16)


@pytest.mark.parametrize("on_scans", [False, True])
def test_hocr_and_alto_have_one_figure(path, tmp_path, on_scans):
    export(path, tmp_path / "book.hocr", on_scans=on_scans)
    export(path, tmp_path / "alto", format="alto", on_scans=on_scans)
    (alto,) = (tmp_path / "alto").glob("*.xml")
    assert (tmp_path / "book.hocr").read_text("utf-8").partition("<body")[2].count("ocr_photo") == 1
    assert alto.read_text("utf-8").count("<Illustration") == 1


def test_night_inverts_toned_print_with_the_type_and_leaves_the_photograph(path):
    with Book.open(path) as book:
        day, night = grey(book[0]), grey(book[0], paper="night")
    around = (filling(box_of(NOTE)) > 0) & (cv2.dilate(NOTE, np.ones((7, 7))) == 0)
    assert night[around].max() < 70
    assert night[NOTE > 0.9].mean() > night[around].mean() + 30
    assert np.array_equal(night[slices(PHOTOGRAPH)][8:-8, 8:-8], day[slices(PHOTOGRAPH)][8:-8, 8:-8])


def test_a_line_under_a_highlighter_is_print(tmp_path):
    band = (200, 200, 700, 256)
    with cleaned_book(tmp_path, scan_of(body(), (filling(band), (1, 0.95, 0.45))), crop=False, deskew=False) as book:
        assert not book[0].graphics
        assert np.median(grey(book[0], paper="night")[slices(band)]) < 100


@pytest.mark.parametrize("degrees", [90, 180])
def test_a_turned_page_shows_it_has_one_figure_and_passes_its_proof(path, tmp_path, degrees):
    turned = tmp_path / "turned.ebk"
    turned.write_bytes(path.read_bytes())
    edit(turned, rotate=(0, degrees))
    with Book.open(path) as before, Book.open(turned) as after:
        assert len(after[0].graphics) == 1
        back = np.rot90(grey(after[0]), degrees // 90)
        assert np.abs(back - grey(before[0]))[NOTE > 0.9].mean() < 5
        assert [page.differences for page in proof(after, path.with_suffix(""))] == [()]
