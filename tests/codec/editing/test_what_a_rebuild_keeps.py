"""A rebuild undoes no correction unasked, and loses no words."""

import shutil
from dataclasses import replace

import pytest

from ebk_codec import (
    Book,
    InputError,
    PageCorrection,
    ScanCorrection,
    TocEntry,
    edit,
    encode,
    preview,
    read_corrections,
    revise,
    write_corrections,
)
from ebk_codec.container.reader import BookFile
from ebk_codec.container.writer import write_book
from tests.codec.editing.rebuilds import rebuilt
from tests.codec.privacy import marked
from tests.codec.privacy.marked import WORD, texts, traces_in_book
from tests.transcripts import hocr

FIRST, SECOND, THIRD = (("0.png", 0), ("1.png", 0), ("2.png", 0))
MARKED = marked.page(0, marked=True)
ERASING = ScanCorrection(zones=(marked.eraser(MARKED),), turn=0)
SKEWED = ScanCorrection(whole=PageCorrection(skew=0.5))


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """The first page is erased in part. The second has a word that only its hOCR has, and the third is read by OCR."""
    folder, plain = tmp_path_factory.mktemp("made"), marked.page(1, marked=False)
    marked.save(folder / "scans" / "0.png", MARKED)
    marked.save(folder / "scans" / "1.png", plain)
    words = [replace(plain.truth.words[0], text="Corrected"), *plain.truth.words[1:]]
    (folder / "scans" / "1.hocr").write_text(hocr(words, plain.size), "utf-8")
    marked.page(2, marked=False).image().save(folder / "scans" / "2.png")
    write_corrections(folder / "z.toml", {FIRST: ERASING})
    encode(folder / "scans", folder / "b.ebk", zones=folder / "z.toml", jobs=1)
    return folder


@pytest.fixture
def desk(made, tmp_path):
    return shutil.copytree(made, tmp_path / "desk")


def traces(desk):
    return traces_in_book((desk / "b.ebk").read_bytes())


def forget(desk, **fields):
    """As a book whose pages do not record these."""
    with BookFile.open(shutil.copy(desk / "b.ebk", desk / "old.ebk")) as file:
        pages = [(file.page(at), file.words(at)) for at in range(len(file))]
        old = [(replace(page, lineage=replace(page.lineage, **fields)), words) for page, words in pages]
        write_book(desk / "b.ebk", file.record(), old, force=True)


def test_a_book_knows_its_corrections_and_a_rebuild_keeps_them(desk):
    assert rebuilt(desk) == ([], [])
    assert rebuilt(desk, {SECOND: SKEWED}, everything=True)[0] == [0, 1, 2] and traces(desk) == set()
    with Book.open(desk / "b.ebk") as book:
        assert book.corrections == {FIRST: ERASING, SECOND: SKEWED}
        assert preview(book[0], desk / "scans", {})[0].tobytes() == book[0].render().tobytes()
        assert revise(book, delete=0, rotate=(1, 90)).corrections == {SECOND: SKEWED}


def test_an_empty_correction_undoes_them_with_a_note(desk):
    write_corrections(desk / "z.toml", {FIRST: ScanCorrection()}, keep_empty=True)
    coded, notes = rebuilt(desk, read_corrections(desk / "z.toml"))
    assert coded == [0] and "the corrections of 0.png erase less than before" in notes
    assert traces(desk) == {"word", "picture"}


def test_a_page_that_does_not_record_its_corrections_stays_and_still_knows_what_was_erased(desk):
    forget(desk, correction_text="")
    with Book.open(desk / "b.ebk") as book:
        known = book.corrections
    assert rebuilt(desk) == rebuilt(desk, known) == ([], [])
    coded, notes = rebuilt(desk, known, everything=True)
    assert coded == [1, 2] and notes[0].startswith("0.png was not coded again")
    assert rebuilt(desk, {FIRST: replace(SKEWED, zones=known[FIRST].zones)})[0] == [0] and traces(desk) == set()


def test_its_corrections_file_lets_such_a_page_be_coded_again(desk):
    forget(desk, correction_text="")
    assert rebuilt(desk, {FIRST: ERASING}, everything=True)[0] == [0, 1, 2]
    with Book.open(desk / "b.ebk") as book:
        assert book.corrections == {FIRST: ERASING}


@pytest.mark.parametrize("transcripts", ["there", "moved"])
def test_without_tesseract_each_page_keeps_its_words(desk, monkeypatch, transcripts):
    before = texts(desk / "b.ebk")
    for path in desk.glob("scans/*.hocr") if transcripts == "moved" else ():
        path.unlink()
    monkeypatch.setenv("PATH", str(desk))
    coded, notes = rebuilt(desk, {THIRD: SKEWED}, everything=True)
    assert coded == [0, 1, 2] and not any("searched" in note for note in notes)
    assert texts(desk / "b.ebk") == before and len(before[2]) > 20


def test_without_tesseract_a_new_scan_takes_no_pages_words_away(desk, monkeypatch):
    marked.page(3, marked=False).image().save(desk / "scans" / "2.png")
    monkeypatch.setenv("PATH", str(desk))
    with pytest.raises(InputError, match=r"2\.png would have no searchable text"):
        rebuilt(desk)


@pytest.mark.parametrize("origin", ["recorded", "unknown"])
def test_ocr_does_not_replace_the_words_of_a_transcript_that_has_moved(desk, origin):
    if origin == "unknown":
        forget(desk, text_origin=None)
    edit(desk / "b.ebk", words={1: {2: "Respelled"}})
    before = texts(desk / "b.ebk")[1]
    (desk / "scans" / "1.hocr").rename(desk / "moved.hocr")
    for correction in (SKEWED, ScanCorrection()):
        assert rebuilt(desk, {SECOND: correction})[0] == [1]
        assert texts(desk / "b.ebk")[1] == before and before[0:3:2] == ["Corrected", "Respelled"]


def test_kept_words_follow_a_split_and_obey_a_zone(desk):
    with Book.open(desk / "b.ebk") as book:
        first, *others = book[1].words
        (left, top), (right, bottom) = book[1].to_scan([first.box[:2], first.box[2:]]).tolist()
    edit(desk / "b.ebk", toc=[TocEntry("The Corrected One", 1)])
    (desk / "scans" / "1.hocr").unlink()
    zone = replace(ERASING.zones[0], points=marked.outline((left, top, right, bottom)))
    rebuilt(desk, {SECOND: ScanCorrection(split=170.0, zones=(zone,))})
    _, one, other, _ = texts(desk / "b.ebk")
    assert one and other and sorted(one + other) == sorted(word.text for word in others)
    with Book.open(desk / "b.ebk") as book:
        assert book.toc[0].title == "The … One"


def test_a_transcript_that_was_changed_is_taken(desk):
    path = desk / "scans" / "1.hocr"
    path.write_text(path.read_text("utf-8").replace("Corrected", WORD), "utf-8")
    rebuilt(desk, {SECOND: SKEWED})
    assert texts(desk / "b.ebk")[1][0] == WORD
