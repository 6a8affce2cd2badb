"""Pages that are deleted, or left out of an export, take all that is theirs with them."""

import io
import shutil

import numpy as np
import pytest

from ebk_codec import Book, DamagedBookError, TocEntry, edit, encode, export, new_scans, rebuild
from ebk_codec.cli import main
from ebk_codec.container import chunks
from ebk_codec.container.reader import BookFile
from ebk_codec.streams.compact.decoder import load_dictionary
from tests import books
from tests.codec.privacy import marked
from tests.codec.privacy.marked import NAME, WORD, book_in, traces_in_book, traces_in_exports
from tests.encoding import rgb

ALL_TRACES = {"word", "name", "picture", "emblem"}


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """The first four of six pages are marked."""
    folder = tmp_path_factory.mktemp("made")
    for at in range(6):
        marked.save(folder / "scans" / f"{at}{NAME * (at < 4)}.png", marked.page(at, marked=at < 4))
    encode(folder / "scans", folder / "b.ebk", profile="compact", as_scanned=True, jobs=1)
    edit(folder / "b.ebk", toc=[TocEntry(f"Dear {WORD}", 0), TocEntry("Section", 4, 2), TocEntry("Last", 5)])
    return folder


@pytest.fixture
def path(made, tmp_path):
    return shutil.copytree(made, tmp_path / "desk") / "b.ebk"


def test_the_search_for_traces_finds_them(path, tmp_path):
    assert traces_in_book(path.read_bytes()) == traces_in_exports(path, tmp_path / "out") == ALL_TRACES
    with BookFile.open(path) as file:
        assert any(pattern.raster for pattern in file.record().patterns)


def test_deleted_pages_take_their_patterns_names_glyphs_and_contents(path, made, tmp_path):
    (note,) = edit(path, delete=range(4))
    assert traces_in_book(path.read_bytes()) == set() and "was removed" in note
    assert main(["extract", str(path), "-o", str(tmp_path / "streams")]) == 0
    assert not list((tmp_path / "streams").glob("pattern*"))
    with Book.open(path) as book, Book.open(made / "b.ebk") as before:
        assert book.toc == (TocEntry("Section", 0), TocEntry("Last", 1))
        assert all(np.array_equal(rgb(new), rgb(old)) for new, old in zip(book, before[4:], strict=True))
        assert new_scans(book, path.parent / "scans") == []
        assert len(rebuild(book, path.parent / "scans", add_new=True)) == 2


def test_the_other_pages_keep_their_ink_and_their_letters_and_new_pages_use_them(path, made):
    edit(path, delete=range(4))
    with BookFile.open(path) as file, BookFile.open(made / "b.ebk") as before:
        assert file.page(0).ink.stream.read() == before.page(4).ink.stream.read()
        assert np.count_nonzero(load_dictionary(file.dictionary().read()).glyphs[:, 2] > 1) > 5
    edit(path, insert=(2, path.parent / "scans" / "4.png"))
    with BookFile.open(path) as file, Book.open(path) as book:
        assert file.page(2).ink.stream.codec == "compact"
        assert np.abs(rgb(book[2]) - rgb(book[0])).mean() < 1


def test_a_pattern_stays_for_the_last_page_that_shows_it(path, made):
    edit(path, delete=[0, 1, 3], move=(2, 2))
    with Book.open(path) as book, Book.open(made / "b.ebk") as before:
        assert np.array_equal(rgb(book[2]), rgb(before[2]))


def test_an_export_of_the_other_pages_has_nothing_of_them(path, tmp_path):
    assert traces_in_exports(path, tmp_path / "out", [5, 4]) == set()
    with Book.open(io.BytesIO(book_in(tmp_path / "out" / "a.html"))) as part, Book.open(path) as book:
        assert np.array_equal(rgb(part[0]), rgb(book[5]))


def test_a_cleaned_book_is_passed_on_as_it_is(path, tmp_path):
    edit(path, delete=range(4))
    export(path, tmp_path / "b.html")
    assert book_in(tmp_path / "b.html") == path.read_bytes()


def test_two_deleted_scans_with_the_same_bytes_both_stay_deleted(path):
    scans = path.parent / "scans"
    edit(path, insert=[(6, shutil.copy(scans / "5.png", scans / name)) for name in ("6.png", "7.png")])
    edit(path, delete=[6, 7])
    with Book.open(path) as book:
        assert new_scans(book, scans) == []


def test_a_respelled_word_is_not_kept_as_it_was_read(tmp_path):
    path = books.write_full_book(tmp_path / "b.ebk")
    edit(path, words={1: {0: WORD}})
    edit(path, words={1: {0: "Tea"}, 2: {1: "two"}})
    data = path.read_bytes()
    with BookFile.open(path) as file:
        assert "Caf" not in repr(file.page(1)) and "number" not in repr(file.page(2))
    assert "word" not in traces_in_book(data)


def test_a_damaged_page_goes_into_a_copy_with_nothing_of_its_own(path, tmp_path):
    path.write_bytes(books.spoiled(path.read_bytes(), chunks.STREAM, 0))
    (note,) = export(path, tmp_path / "b.html", pages=[4, 0])
    assert "page 1 is damaged" in note and NAME.encode() not in book_in(tmp_path / "b.html")
    with Book.open(io.BytesIO(book_in(tmp_path / "b.html"))) as part:
        assert part[0].render().size == part.page_sizes[0]
        with pytest.raises(DamagedBookError):
            part[1].render()
