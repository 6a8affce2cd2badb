"""No remedy undoes what the user asked for, and what that costs is in the review."""

import numpy as np

from ebk_codec import PageCorrection, Zone, proof
from ebk_codec.book import file_of
from ebk_codec.geometry import slices
from tests.codec.verify.proofs import (
    HEIGHT,
    MARGIN,
    WIDTH,
    body,
    box_of,
    cleaned_book,
    corrected_book,
    filling,
    kept,
    laid_back,
    lettering,
    meets,
    on_scan,
    scan_of,
)


def outline(left, top, right, bottom):
    return (left, top), (right, top), (right, bottom), (left, bottom)


def test_two_shades_stay_two_and_no_faint_word_goes_in_silence(tmp_path):
    word = lettering("pencil", (400, 520))
    scan = scan_of(body() + 0.35 * word)
    with cleaned_book(tmp_path, scan, text_shades=2) as book:
        page = book[0]
        assert len(file_of(book).page(0).ink.shades) == 2
        assert any(meets(on_scan(page, each.box), box_of(word)) for each in page.review) or (
            kept(laid_back(page), scan, word) > 0.5
        )


def test_a_crop_stands_and_the_print_that_it_cuts_off_is_named(tmp_path):
    with corrected_book(tmp_path, scan_of(body()), whole=PageCorrection(crop=outline(40, 40, WIDTH - 40, 600))) as book:
        page = book[0]
        assert laid_back(page)[620:].min() == 255
        assert {each.reason for each in page.review} == {"print is cut off"}
        assert "print is cut off" in page.flags


def test_a_split_through_the_type_stands(tmp_path):
    with corrected_book(tmp_path, scan_of(body()), split=WIDTH / 2) as book:
        left, right = map(laid_back, book)
        assert left[:, WIDTH // 2 + 10 :].min() == right[:, : WIDTH // 2 - 10].min() == 255
        assert np.minimum(left, right)[body() > 0.99].mean() < 60


def test_what_a_zone_erases_stays_erased_and_passes(tmp_path):
    zone = (MARGIN - 20, 480, 600, 620)
    scan = scan_of(body() + lettering("A private name", (MARGIN, 520)))
    with corrected_book(tmp_path, scan, zones=(Zone("background", outline(*zone)),)) as book:
        assert laid_back(book[0])[slices(zone)].min() >= 250
        assert not book[0].review
        assert not proof(book, tmp_path / "book")[0].differences


def test_a_text_zone_gets_no_picture_and_its_lost_tint_is_named(tmp_path):
    tint = (300, 470, 700, 650)
    scan = scan_of(body(), (filling(tint), (0.85,) * 3))
    with corrected_book(tmp_path, scan, zones=(Zone("text", outline(0, 0, WIDTH, HEIGHT)),)) as book:
        page = book[0]
        assert all(graphic.kind == "bwp" for graphic in page.graphics)
        assert any(meets(on_scan(page, each.box), tint) for each in page.review)
