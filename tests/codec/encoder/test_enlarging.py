"""Small type is enlarged where two shades at twice the size pass the judge in fewer bytes."""

import shutil

import numpy as np
import pytest

from ebk_codec import Book, edit, encode, proof, read_corrections, rebuild
from ebk_codec.book import file_of
from tests.encoding import grey, save_scans
from tests.sample import scanned, text_page

SHEET = (260, 200)


def small_type(folder, dpi=150, count=3, blur=1.2):
    return save_scans(
        folder, [scanned(text_page(SHEET, dpi=dpi, margin=20, seed=n), seed=n, blur=blur) for n in range(count)]
    )


def encoded(scans, path, **options):
    return encode(scans, path, ocr=False, jobs=1, **options).path


def sizes(path):
    with Book.open(path) as book:
        return {(page.size, page.dpi) for page in book}


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("small")
    scans = small_type(folder / "scans")
    return scans, encoded(scans, folder / "large.ebk"), encoded(scans, folder / "plain.ebk", text_shades=4)


def test_every_page_has_twice_the_pixels_at_the_same_size_in_inches_and_in_fewer_bytes(made):
    _, large, plain = made
    [((width, height), dpi)] = sizes(plain)
    assert sizes(large) == {((2 * width, 2 * height), 2 * dpi)}
    assert large.stat().st_size < 0.9 * plain.stat().st_size


def test_it_shows_the_same_page_from_the_same_place_and_passes_its_proof(made):
    scans, large, plain = made
    with Book.open(large) as one, Book.open(plain) as other:
        for page, unenlarged in zip(one, other, strict=True):
            assert not page.review
            assert np.allclose(page.source.frame, unenlarged.source.frame, atol=0.05)
            assert np.abs(grey(page, scale=0.5) - grey(unenlarged)).mean() < 0.25 * (255 - grey(unenlarged)).mean()
    assert not any(page.differences for page in proof(large, [scans]))


@pytest.mark.parametrize(
    ("how", "options"),
    [({"dpi": 300}, {}), ({"blur": 2.6}, {}), ({}, {"as_scanned": True}), ({}, {"crop": False})],
)
def test_larger_or_soft_type_and_a_book_as_scanned_or_uncropped_keep_their_size(tmp_path, how, options):
    with Book.open(encoded(small_type(tmp_path / "scans", count=1, **how), tmp_path / "b.ebk", **options)) as book:
        assert file_of(book).page(0).restoration.enlargement == 1


@pytest.mark.parametrize("which", [1, 2])
def test_new_pages_follow_their_book_whether_it_is_enlarged_or_not(made, tmp_path, which):
    scans, path = made[0], shutil.copy(made[which], tmp_path / "b.ebk")
    edit(path, insert=(1, scans / "p3.png"))
    (tmp_path / "c.toml").write_text('[[scan]]\nfile = "p1.png"\nskew = 0.4\n')
    with Book.open(path) as book:
        rebuild(book, [scans], read_corrections(tmp_path / "c.toml")).save(tmp_path / "again.ebk")
    assert sizes(path) == sizes(tmp_path / "again.ebk") == sizes(made[which])
