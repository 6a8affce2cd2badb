from dataclasses import replace

import pytest

from ebk_codec import Difference
from ebk_codec.container.records import BookRecord
from ebk_codec.container.writer import write_book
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
