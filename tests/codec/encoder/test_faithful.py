"""A book is true to its scans: in its pixels, its size on paper, and the hashes that it records."""

import shutil

import numpy as np
import pytest
from PIL import Image

from ebk_codec import Book, InputError, edit, encode, preview, proof, rebuild
from ebk_codec.cli import main
from tests.codec.rectify.sheets import full_page
from tests.encoding import book_of, save_scans, small_scans
from tests.sample import bilevel, scanned, spread

LEAF = (150, 225)


def leaf(seed=0, dpi=150):
    return full_page(LEAF, margin=20, seed=seed, dpi=dpi)


def test_a_bilevel_page_of_a_lossless_book_is_drawn_as_its_scan(tmp_path):
    scan = bilevel(scanned(leaf(dpi=300)))
    with book_of(tmp_path, [scan], profile="lossless") as book:
        assert np.array_equal(book[0].render(), scan.pixels)
    assert main(["decode", str(tmp_path / "book.ebk"), "-o", str(tmp_path / "pages")]) == 0
    assert np.array_equal(Image.open(tmp_path / "pages" / "0001.png").convert("L"), scan.pixels)


@pytest.mark.parametrize(("tag", "dpi"), [(280, 150), (None, 150), (160, 160)])
def test_blanks_and_fold_outs_have_the_resolution_of_the_pages_of_type(tmp_path, tag, dpi):
    text = scanned(full_page()).image()
    blank, fold_out = (Image.new("L", (across * text.width // 2, text.width), 255) for across in (2, 7))
    for number, image in enumerate([text, text, blank, fold_out, blank.resize((250, 250))][: 5 if tag == dpi else 4]):
        image.save(tmp_path / f"{number}.png", dpi=tag and (tag, tag))
    with Book.open(encode(tmp_path, tmp_path / "book.ebk", ocr=False, as_scanned=True).path) as book:
        assert {page.dpi for page in book} == {dpi}


def test_a_single_leaf_stays_whole_in_a_book_whose_scans_are_all_split(tmp_path):
    spreads = [scanned(spread(leaf(seed), leaf(seed + 1)), gutter=0.5) for seed in (0, 2)]
    book_of(tmp_path, spreads[:1], as_scanned=False, split="yes").close()
    path, new = tmp_path / "book.ebk", save_scans(tmp_path / "new", [scanned(leaf(7)), spreads[1]])
    edit(path, replace=(0, new / "p1.png"), insert=(2, new / "p2.png"))
    halves, scans = [None, "right", "left", "right"], [tmp_path / "book", new]
    with Book.open(path) as book:
        assert [page.source.half for page in book] == halves
        assert book[0].size == book[1].size
        assert len(preview(book[0], scans, {})) == 1
        assert [page.source.half for page in rebuild(book, scans, {}, everything=True)] == halves


def test_a_scan_that_is_replaced_after_it_was_read_does_not_pass_for_the_pages_own(tmp_path):
    scans, rescan = small_scans(tmp_path / "scans", 1), small_scans(tmp_path / "other", 2) / "p2.png"
    old = shutil.copytree(scans, tmp_path / "old")
    encode(scans, tmp_path / "book.ebk", ocr=False, on_page=lambda *_: shutil.copy(rescan, scans / "p1.png"))
    with Book.open(tmp_path / "book.ebk") as book:
        assert not proof(book, old)[0].differences
        assert rebuild(book, scans, {}).redrawn == [0]


def test_a_scan_that_is_replaced_between_two_readings_stops_the_run(tmp_path):
    scans = small_scans(tmp_path / "scans", 9, dpi=100)

    def meddle(page, picture):
        if page == 0:
            shutil.copy(scans / "p1.png", scans / "p9.png")

    with pytest.raises(InputError, match=r"p9\.png: it has changed since the run began"):
        encode(scans, tmp_path / "book.ebk", ocr=False, jobs=1, on_page=meddle)
    assert not (tmp_path / "book.ebk").exists()
