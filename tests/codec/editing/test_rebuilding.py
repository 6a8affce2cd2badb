import shutil
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from ebk_codec import (
    Book,
    PageCorrection,
    ScanCorrection,
    TocEntry,
    edit,
    encode,
    new_scans,
    open_scan,
    preview,
    rebuild,
    repair,
    write_corrections,
)
from ebk_codec.container import chunks
from ebk_codec.container.reader import BookFile
from ebk_codec.container.records import Lineage
from ebk_codec.container.writer import write_book
from ebk_codec.editing.coding import options_of
from ebk_codec.options import Options
from tests import books
from tests.codec.editing.rebuilds import rebuilt
from tests.encoding import rgb, small_scans

CROP = ScanCorrection(whole=PageCorrection(crop=((20, 20), (400, 20), (400, 340), (20, 340))))


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("made")
    small_scans(folder / "all", 6)
    shutil.copytree(folder / "all", folder / "scans", ignore=shutil.ignore_patterns("p5.png", "p6.png"))
    encode(folder / "scans", folder / "b.ebk", jobs=1)
    return folder


@pytest.fixture
def desk(made, tmp_path):
    return shutil.copytree(made, tmp_path / "desk")


def pages(desk, what=lambda page: (page.source.file, page.source.half)):
    with Book.open(desk / "b.ebk") as book:
        return list(map(what, book))


def test_only_a_page_whose_scan_or_correction_has_changed_is_coded(desk):
    before, texts = (desk / "b.ebk").read_bytes(), pages(desk, lambda page: page.text)
    (desk / "scans" / "p1.png").rename(desk / "scans" / "renamed.png")
    assert rebuilt(desk) == ([], []) and (desk / "b.ebk").read_bytes() == before
    assert rebuilt(desk, {("P2.png", 0): CROP}) == ([1], [])
    assert pages(desk, lambda page: page.size)[1] == (380, 320)
    assert rebuilt(desk, {("p2.png", 0): CROP}) == ([], [])
    shutil.copy(desk / "all" / "p5.png", desk / "scans" / "p4.png")
    coded, (note,) = rebuilt(desk, {("p2.png", 0): ScanCorrection()})
    assert coded == [1, 3] and note.startswith("p4.png has changed")
    assert len(set(pages(desk, lambda page: page.size))) == 1
    assert [text in texts for text in pages(desk, lambda page: page.text)][2:] == [True, False]


def test_a_book_that_was_made_with_its_corrections_needs_no_rebuild(desk):
    write_corrections(desk / "z.toml", corrections := {("p2.png", 0): replace(CROP, turn=0)})
    encode(desk / "scans", desk / "b.ebk", zones=desk / "z.toml", force=True, ocr=False)
    assert rebuilt(desk, corrections) == ([], [])


def test_every_edit_outlasts_the_coding_of_all_pages(desk):
    # A rescan with the bad scan's name, which stays in the folder.
    (desk / "late").mkdir()
    rescan = shutil.copy(desk / "all" / "p5.png", desk / "late" / "p3.png")
    link = TocEntry("Mine", 0, 1, 1, pages(desk, lambda page: page.words[3].box)[0])
    edit(
        desk / "b.ebk",
        title="Kept",
        delete=1,
        move=(3, 0),
        rotate=(3, 90),
        replace=(2, rescan),
        words={0: {3: "Zebra"}},
    )
    edit(desk / "b.ebk", labels=["a", "b", "c"], toc=[link])
    before = pages(desk, lambda page: (page.source.file, page.source.turn, page.label, page.size))
    kept = pages(desk, rgb)[2]
    assert rebuilt(desk, everything=True, add_new=True) == ([0, 1], [])
    assert pages(desk, lambda page: (page.source.file, page.source.turn, page.label, page.size)) == before
    with Book.open(desk / "b.ebk") as book:
        assert np.array_equal(rgb(book[2]), kept)
        (hit,), (entry,) = book.search("zebra"), book.toc
        assert (hit.page, entry.page, entry.printed_on) == (1, 0, 1)
        assert entry.box == pytest.approx(hit.boxes[0], abs=3)
        assert (book.metadata["title"], list(book.page_ids)) == ("Kept", [3, 0, 2])
        assert open_scan([desk / "scans", rescan], book[2]).tobytes() == Image.open(rescan).tobytes()
    assert rebuilt(desk, {("p1.png", 0): CROP})[0] == [1]
    assert "Zebra" in pages(desk, lambda page: page.text)[1]


def test_a_page_that_was_upside_down_is_read_again_the_right_way_up(desk):
    text = pages(desk, lambda page: page.text.split())[1]
    Image.open(desk / "all" / "p2.png").rotate(180).save(desk / "scans" / "p2.png")
    encode(desk / "scans", desk / "b.ebk", rotate=0, force=True)
    edit(desk / "b.ebk", rotate=(1, 180))
    assert rebuilt(desk)[0] == [1]
    assert len(set(pages(desk, lambda page: page.text.split())[1]) & set(text)) > 0.8 * len(set(text))
    assert rebuilt(desk)[0] == []


def test_added_scans_are_offered_and_go_where_their_names_say(desk):
    edit(desk / "b.ebk", delete=3)
    shutil.copy(desk / "all" / "p5.png", desk / "scans" / "p2b.png")
    with Book.open(desk / "b.ebk") as book:
        assert new_scans(book, desk / "scans") == ["p2b.png"]
    assert rebuilt(desk)[0] == []
    assert rebuilt(desk, add_new=True)[0] == [2]
    assert [name for name, _ in pages(desk)] == ["p1.png", "p2.png", "p2b.png", "p3.png"]


def test_a_page_whose_scan_is_missing_or_spoiled_is_kept_and_named(desk):
    before = (desk / "b.ebk").read_bytes()
    (desk / "scans" / "p1.png").unlink()
    (desk / "scans" / "p2.png").write_text("spoiled")
    _, (corrected, missing) = rebuilt(desk, {("p1.png", 0): CROP})
    assert "p1.png is missing" in corrected and "without the new corrections" in corrected and "p2.png" in missing
    assert (desk / "b.ebk").read_bytes() == before


def test_contents_and_labels_follow_a_split_and_a_deleted_half_stays_deleted(desk):
    edit(desk / "b.ebk", toc=[TocEntry("Second", 1, 1, 0, (280, 60, 340, 80))], labels=["i", "ii", None, None])
    printed_at = pages(desk, lambda page: page.to_scan([(280, 60)]))[0]
    rebuilt(desk, {("p1.png", 0): ScanCorrection(split=200.0)})
    with Book.open(desk / "b.ebk") as book:
        (entry,) = book.toc
        assert (entry.page, entry.printed_on, list(book.labels)[:3]) == (2, 1, ["i", None, "ii"])
        assert book[1].to_scan([entry.box[:2]]) == pytest.approx(printed_at, abs=2)
        joined = rebuild(book, desk / "scans", {("p1.png", 0): ScanCorrection()})
        assert (len(joined), joined.toc[0].page, joined.toc[0].printed_on) == (4, 1, 0)
    edit(desk / "b.ebk", delete=0)
    assert rebuilt(desk, {("p1.png", 0): ScanCorrection(split=210.0)})[0] == [0]
    assert pages(desk)[:2] == [("p1.png", "right"), ("p2.png", None)]


def test_the_scans_mend_damaged_and_lost_pages(desk):
    texts, data = pages(desk, lambda page: page.size), (desk / "b.ebk").read_bytes()
    (desk / "cut.ebk").write_bytes(books.spoiled(books.spoiled(data, chunks.STREAM, 0), chunks.PAGE, 2))
    assert repair(desk / "cut.ebk", desk / "b.ebk", force=True) == [0, 2]
    for _ in ("repaired", "as it is"):
        assert rebuilt(desk, add_new=True)[0] == [0, 2]
        assert pages(desk, lambda page: (page.size, page.flags)) == [(size, ()) for size in texts]
        shutil.copy(desk / "cut.ebk", desk / "b.ebk")


def test_a_book_of_an_earlier_release_is_coded_whole_once_and_keeps_its_deletions(desk, made):
    with BookFile.open(made / "b.ebk") as file:
        old = [(replace(file.page(at), lineage=Lineage()), file.words(at)) for at in range(4)]
        write_book(desk / "b.ebk", file.record(), old, force=True)
    edit(desk / "b.ebk", delete=1)
    assert rebuilt(desk, add_new=True)[0] == [0, 1, 2]
    assert rebuilt(desk, add_new=True)[0] == []


def test_contents_and_labels_can_be_read_anew(desk):
    edit(desk / "b.ebk", toc=[TocEntry("Mine", 1)], labels="abcd")
    rebuilt(desk, reread=True)
    with Book.open(desk / "b.ebk") as book:
        assert "a" not in book.labels and TocEntry("Mine", 1) not in book.toc


@pytest.mark.parametrize("correction", [CROP, ScanCorrection(split=200.0), ScanCorrection(turn=90)])
def test_the_preview_is_what_the_rebuild_makes(desk, correction):
    corrections = {("p2.png", 0): correction}
    with Book.open(desk / "b.ebk") as book:
        shown, revision = preview(book[1], desk / "scans", corrections), rebuild(book, desk / "scans", corrections)
        assert [image.tobytes() for image in shown] == [revision[at].render().tobytes() for at in revision.redrawn]


def test_a_book_has_a_say_in_how_pages_are_made_and_in_nothing_else(tmp_path):
    options = {"quality": 30, "lang": "deu", "scheduler": "elsewhere", "rotate": "90,270", "skip_bad": True}
    write_book(tmp_path / "b.ebk", replace(books.full_book(1), options=options), [(books.full_page(0), ())])
    with BookFile.open(tmp_path / "b.ebk") as file:
        assert options_of(file) == Options(quality=30, lang="deu", ltr=True)
