from dataclasses import replace

import numpy as np
import pytest
from PIL import Image, ImageColor

from ebk_codec import Difference, edit
from ebk_codec.container.records import BookRecord
from ebk_codec.container.writer import write_book
from ebk_reader.correcting.painting import SPLIT_COLOUR
from tests.reader.books import SCAN_MARGIN, page_record, paper_of, word_box, write_scans
from tests.reader.driver import texts_on

PLACES = (Difference(word_box(0, 0), "a mark is darker than on the scan"), Difference((300, 500, 340, 530), "a tint"))


@pytest.fixture
def editor(open_window, tmp_path):
    pages = [replace(page_record(page), review=places) for page, places in enumerate([(), PLACES, PLACES[1:]])]
    write_book(tmp_path / "proofs.ebk", BookRecord(proofread=True), [(page, ()) for page in pages])
    write_scans(tmp_path / "proofs", 3)
    window = open_window(tmp_path / "proofs.ebk")
    window.press("Ctrl+E")
    return window


def middle_on_scan(box):
    return (box[0] + box[2]) / 2 + SCAN_MARGIN, (box[1] + box[3]) / 2 + SCAN_MARGIN


def test_f3_brings_each_place_into_view_and_goes_round_the_book(editor):
    stops = [(1, 0, "Place 1 of 2: a mark is darker than on the scan"), (1, 1, "Place 2 of 2: a tint")]
    for page, place, said in [*stops, (2, 1, "Place 1 of 1: a tint"), stops[0]]:
        editor.press("F3")
        assert said in texts_on(editor.view.inspector)
        assert editor.colour_at(0, middle_on_scan(PLACES[place].box)) == paper_of(page)
    editor.press("Shift+F3")
    assert "Place 1 of 1: a tint" in texts_on(editor.view.inspector)


def test_f_flicks_between_the_scan_and_the_page(editor):
    left, _, _, bottom = word_box(0, 0)
    ink = left + 40 + SCAN_MARGIN, bottom - 5 + SCAN_MARGIN
    editor.press("F3")
    assert editor.colour_at(0, ink) == paper_of(1)
    editor.press("F")
    assert max(editor.colour_at(0, ink)) < 40
    editor.press("F")
    assert editor.colour_at(0, ink) == paper_of(1)


def outline_in(image):
    """The size of what is outlined, and the image inside it."""
    red = np.all(np.asarray(image) == ImageColor.getrgb(SPLIT_COLOUR), axis=-1)
    box = Image.fromarray(red).getbbox()
    return np.array(box[2:]) - box[:2], np.asarray(image.crop(box))


def test_the_finished_page_shows_the_place_as_large_as_the_scan_does(editor):
    editor.press("F3")
    for _ in range(2):
        (on_scan, _), (on_page, inside) = (outline_in(editor.screenshot(each)) for each in (None, editor.view.preview))
        assert on_scan[0] > 90 and np.abs(on_page - on_scan).max() <= 2
        # The word's ink fills the foot of its box.
        column = inside[:, inside.shape[1] // 2]
        assert tuple(column[len(column) // 4]) == paper_of(1) and column[len(column) * 5 // 6].max() < 40
        editor.press("-")


def test_a_place_that_is_fine_is_not_shown_again_even_after_edits(editor, open_window):
    path = editor.reading.path
    editor.press("F3")
    editor.click(editor.view.inspector.buttons["accept"])
    assert {"2 to review", "Place 1 of 1: a tint"} <= set(texts_on(editor.view.inspector))
    editor.quit()
    edit(path, move=(1, 2), rotate=(1, 90))
    window = open_window(path)
    window.press("Ctrl+E")
    assert "2 to review" in texts_on(window.view.inspector)
    window.press("F3", "Y", "Y")
    assert "None to review" in texts_on(window.view.inspector) and not window.view.editor.place
    window.press("Shift+Y")
    assert "3 to review" in texts_on(window.view.inspector)


def test_a_doubt_about_a_whole_page_can_be_accepted_too(window):
    write_scans(window.reading.path.with_suffix(""))
    window.press("Ctrl+E", "F3", "Y")
    assert window.view.editor.page == 9 and "1 to review" in texts_on(window.view.inspector)
