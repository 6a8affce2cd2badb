"""What is put right in tesseract's words."""

import cv2
import numpy as np
import pytest

from ebk_codec.container.entries import Word
from ebk_codec.text.ocr.crops import OcrCrop
from ebk_codec.text.ocr.hyphens import with_double_hyphens
from ebk_codec.text.ocr.readings import surer, with_better
from ebk_codec.text.ocr.tesseract import Found
from ebk_codec.text.search import search_page


def found(text, left, right, confidence=90):
    return Found(text, (left, 10, right, 50), confidence, (1,), (1, 1), (1, 1, 1))


def test_a_letter_beyond_its_words_box_is_not_read_again():
    words = [found("the", 0, 70), found("keeper", 90, 210)]
    piece = found("r", 214, 232)
    merged = with_better(words, [OcrCrop(piece.box, 1)], [[piece]])
    assert [(word.text, word.box[2]) for word in merged] == [("the", 70), ("keeper", 232)]


def test_a_one_letter_word_that_was_missed_is_added_once():
    words, piece = [found("дом", 0, 70), found("сад", 150, 220)], found("и", 100, 122)
    assert len(with_better(words, [OcrCrop(piece.box, 1)], [[piece]])) == 3


def test_a_second_reading_that_takes_in_a_neighbour_does_not_double_it():
    before = [found("и", 0, 20), found("сказал", 30, 200, 60)]
    assert not list(surer(before, [found("исказал", 0, 200, 95)]))
    assert [new.text for _, (new,) in surer(before, [found("сказала", 30, 200, 95)])] == ["сказала"]


def test_words_that_ran_together_are_parted_by_a_surer_reading():
    before, again = [found("inthe", 0, 200, 50)], [found("in", 0, 70, 95), found("the", 85, 200, 90)]
    assert [new for _, new in surer(before, again)] == [again]
    assert not list(surer(before, [again[0], found("the", 85, 200, 55)]))


def line_ending_in(mark):
    """Ink of two words, as stems 20 pixels high, and of what follows the second."""
    ink = np.zeros((60, 300), np.uint8)
    for x in (*range(10, 90, 10), *range(110, 200, 10)):
        ink[20:40, x : x + 5] = 1
    if mark == "double hyphen":
        for y in (27, 35):
            cv2.line(ink, (204, y), (212, y - 4), 1, 2)
    elif mark == "colon":
        ink[22:26, 204:208] = ink[36:40, 204:208] = 1
    return ink


@pytest.mark.parametrize(
    ("read", "mark", "lang", "meant"),
    [
        ("freund»", "double hyphen", "frk", "freund-"),
        ("freund:", "double hyphen", "frk", "freund-"),
        ("freunds", "double hyphen", "deu_latf", "freund-"),
        ("freund", "double hyphen", "frk", "freund-"),
        ("freund:", "colon", "frk", "freund:"),
        ("freunds", None, "frk", "freunds"),
        ("freund»", "double hyphen", "fra", "freund»"),
    ],
)
def test_frakturs_double_hyphen_is_told_by_its_ink(read, mark, lang, meant):
    right = 196 if read == "freund" or not mark else 215
    words = [Word("sehr", (10, 12, 86, 46)), Word(read, (110, 12, right, 46)), Word("lich", (10, 50, 60, 60), 1)]
    mended = with_double_hyphens(words, line_ending_in(mark), lang)
    assert mended[1].text == meant
    assert bool(list(search_page(0, mended, "freundlich"))) == meant.endswith("-")
