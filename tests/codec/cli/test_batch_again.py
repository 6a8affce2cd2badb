"""A second `ebk batch` applies what has changed, and keeps edits and notes."""

import json
import os
import shutil
import signal
from contextlib import nullcontext
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image

from ebk_codec import Book, TocEntry, edit, encode, proof
from ebk_codec.cli import main
from tests.codec.rectify.sheets import full_page
from tests.encoding import grey, save_scans, small_scans
from tests.sample import scanned, spread, text_page
from tests.transcripts import hocr

ZONES = (
    '[[scan]]\nfile = "p1.png"\n[[scan.zone]]\nkind = "background"\npoints = [[0, 0], [900, 0], [900, 90], [0, 90]]\n'
)


def scan(seed):
    return scanned(text_page((150, 130), dpi=100, margin=15, seed=seed), seed=seed)


@pytest.fixture
def shelf(tmp_path):
    """A collection of one book, which is not made yet."""
    scans, out = small_scans(tmp_path / "shelf" / "atlas", 3, dpi=100), tmp_path / "out"

    def run(*flags, ocr=False, folder=scans.parent):
        status = main(["batch", str(folder), "-o", str(out), "--jobs", "1", *["--no-ocr"] * (not ocr), *flags])
        (entry,) = json.loads((out / "report.json").read_text())["books"]
        assert status == (entry["status"] == "failed")
        assert sorted(path.name for path in out.iterdir()) == ["atlas.ebk", "report.html", "report.json", "report.txt"]
        return SimpleNamespace(**entry)

    def seen(what=lambda book: [page.source.file.removesuffix(".png") for page in book]):
        with Book.open(out / "atlas.ebk") as book:
            return what(book)

    settings = scans / "book.toml"
    return SimpleNamespace(scans=scans, book=out / "atlas.ebk", settings=settings, out=out, run=run, seen=seen)


def test_a_skipped_book_keeps_its_bytes_and_its_notes_through_a_failure(shelf):
    (shelf.scans / "p4.png").write_bytes(b"no scan")
    first, data = shelf.run("--skip-bad"), shelf.book.read_bytes()
    assert any("resolution" in note for note in first.notes)
    assert any(note.startswith("look at page 4: a placeholder") for note in first.notes)
    shelf.settings.write_text("titel = 1")
    assert shelf.run().status == "failed"
    shelf.settings.write_text("# nothing")
    os.utime(shelf.scans / "p1.png", (0, 0))
    again = shelf.run()
    assert (again.status, again.notes, shelf.book.read_bytes()) == ("skipped", first.notes, data)
    assert first.notes[0] in (shelf.out / "report.txt").read_text()
    edit(shelf.book, delete=0)
    assert shelf.run().notes == [note.replace("page 4", "page 3") for note in first.notes]
    shelf.settings.write_text("quality = 30")
    assert (shelf.run().status, shelf.seen()) == ("encoded", ["p2", "p3", "p4"])


def test_a_book_without_edits_becomes_what_encode_makes_of_the_new_input(shelf, tmp_path):
    shelf.run()
    scan(7).image().save(shelf.scans / "p1b.png")
    shelf.settings.write_text('title = "Atlas"\nprofile = "compact"')
    assert shelf.run().status == "encoded"
    assert shelf.book.read_bytes() == encode(shelf.scans, tmp_path / "new.ebk", ocr=False).path.read_bytes()
    assert shelf.run().status == "skipped"


def test_new_scans_and_options_are_applied_and_every_edit_stays(shelf, tmp_path):
    shelf.settings.write_text('title = "Atlas"\nauthor = "Anon"')
    notes = shelf.run().notes
    late = save_scans(tmp_path / "late", [scan(9)]) / "p1.png"
    edits = {"delete": 1, "move": (2, 0), "rotate": (0, 90), "insert": (2, late), "title": "Mine"}
    edit(shelf.book, **edits, toc=[TocEntry("Maps", 1)], labels=["i", "ii", "iii"])
    scan(7).image().save(shelf.scans / "p3b.png")
    shelf.settings.write_text('title = "Atlas"\nauthor = "Mercator"\nprofile = "lossless"')
    outcome = shelf.run()
    assert (outcome.status, shelf.seen()) == ("encoded", ["p3", "p3b", "p1", "p1.png (2)"])
    assert set(notes) < set(outcome.notes)
    assert "the new options were not applied to 1 page, for lack of the scan" in outcome.notes
    with Book.open(shelf.book) as book:
        assert [book.metadata[key] for key in ("title", "author", "profile")] == ["Mine", "Mercator", "lossless"]
        assert (book.toc, book.labels) == ((TocEntry("Maps", 2),), ("i", None, "ii", "iii"))
        assert np.array_equal(book[2].render(), np.rot90(Image.open(shelf.scans / "p1.png"), -1))
    assert shelf.run().status == "skipped"
    shelf.settings.write_text('title = "World"\nprofile = "compact"')
    assert shelf.run().status == "encoded"
    assert shelf.seen(lambda book: book.metadata) == {"title": "World", "profile": "compact", "direction": "ltr"}
    assert not any(page.differences for page in proof(shelf.book, [shelf.scans, late]))


def test_a_rescan_and_new_corrections_are_applied_and_erased_print_stays_erased(shelf):
    shelf.run()
    (shelf.scans / "fix.toml").write_text(ZONES)
    shelf.settings.write_text('zones = "fix.toml"')
    before = shelf.seen(lambda book: (grey(book[0]) < 128).sum())
    assert shelf.run().status == "encoded"
    shelf.settings.write_text("quality = 60")
    scan(8).image().save(shelf.scans / "p2.png")
    assert shelf.run().status == "encoded"
    assert shelf.seen(lambda book: (grey(book[0]) < 128).sum()) < 0.7 * before
    assert not any(page.differences for page in proof(shelf.book, shelf.scans))
    shelf.settings.write_text('quality = 60\nzones = "fix.toml"')
    assert shelf.run().status == "skipped"
    (shelf.scans / "fix.toml").write_text(ZONES.replace("p1", "p3"))
    assert (shelf.run().status, shelf.seen(lambda book: list(book.corrections))) == ("encoded", [("p3.png", 0)])


def test_a_flag_that_is_given_is_applied_and_one_that_is_left_out_changes_nothing(shelf):
    shelf.run("--profile", "lossless")
    assert shelf.run(ocr=True).status == "skipped"
    scan(7).image().save(shelf.scans / "p4.png")
    assert (shelf.run(ocr=True).pages, shelf.seen(lambda book: book.options["profile"])) == (4, "lossless")
    shelf.run("--profile", "standard")
    assert shelf.seen(lambda book: (book.options["profile"], book.options["ocr"])) == ("standard", False)


def test_order_and_turns_change_in_an_edited_book(shelf):
    shelf.run()
    edit(shelf.book, rotate=(0, 90))
    shelf.settings.write_text('order = "fronts-backs"\nrotate = 180')
    shelf.run()
    assert shelf.seen() == ["p1", "p3", "p2"]
    assert shelf.seen(lambda book: [page.source.turn for page in book]) == [90, 180, 180]


def test_split_and_direction_change_in_an_edited_book(shelf):
    shutil.rmtree(shelf.scans)
    save_scans(shelf.scans, [scanned(spread(*(full_page((150, 225), margin=20, seed=n, dpi=100) for n in (0, 1))))])
    shelf.run("--split", "no")
    edit(shelf.book, title="Mine")
    for settings, halves in (('split = "yes"', ["left", "right"]), ('split = "yes"\nrtl = true', ["right", "left"])):
        shelf.settings.write_text(settings)
        shelf.run()
        assert shelf.seen(lambda book: [page.source.half for page in book]) == halves
    assert shelf.seen(lambda book: (book.metadata["direction"], book.metadata["title"])) == ("rtl", "Mine")


def test_corrected_text_is_taken_in(shelf):
    def transcribe(number, word):
        page = scan(number - 1)
        text = hocr(page.truth.words, page.size).replace(f">{page.truth.words[0].text}<", f">{word}<", 1)
        (shelf.scans / f"p{number}.hocr").write_text(text, "utf-8")

    for number in (1, 2, 3):
        transcribe(number, "Wrong")
    shelf.run(ocr=True)
    edit(shelf.book, title="Mine")
    transcribe(2, "Right")
    assert shelf.run(ocr=True).status == "encoded"
    assert shelf.seen(lambda book: [page.words[0].text for page in book]) == ["Wrong", "Right", "Wrong"]


def test_no_page_is_lost_to_a_scan_that_is_gone_or_spoilt(shelf, tmp_path):
    shelf.run("--skip-bad")
    data, away = shelf.book.read_bytes(), (shelf.scans / "p2.png").rename(tmp_path / "p2.png")
    assert any(note.startswith("p2.png is gone") for note in shelf.run().notes)
    assert "p2.png is gone, so quality cannot change" in shelf.run("--quality", "20").message
    (shelf.scans / "p2.png").write_bytes(away.read_bytes()[:2000])
    assert any(
        "p2.png: the file is cut short" in line for each in [shelf.run()] for line in (each.message, *each.notes)
    )
    shutil.copy(away, shelf.scans)
    assert not any("p2.png" in note for note in shelf.run().notes)
    for path in shelf.scans.iterdir():
        path.unlink()
    assert (shelf.run().status, shelf.book.read_bytes()) == ("skipped", data)


def test_another_collections_book_of_the_same_name_is_left_alone(shelf, tmp_path):
    shelf.run()
    data, other = shelf.book.read_bytes(), save_scans(tmp_path / "other" / "atlas", [scan(20)])
    assert "was made from other scans" in shelf.run(folder=other.parent).message
    assert shelf.book.read_bytes() == data


@pytest.mark.parametrize(
    "report", ["of the last release", "none", "[1", '{"books": [], "made_from": {"atlas.ebk": 1}}']
)
def test_without_a_record_the_book_itself_is_compared(shelf, report):
    shelf.settings.write_text('title = "Atlas"')
    os.utime(shelf.settings, (0, 0))
    notes, path = shelf.run().notes, shelf.out / "report.json"
    older = json.dumps({"books": json.loads(path.read_text())["books"]})
    path.unlink() if report == "none" else path.write_text(older if report == "of the last release" else report)
    edit(shelf.book, title="Mine", delete=0)
    scan(7).image().save(shelf.scans / "p4.png")
    outcome = shelf.run()
    assert (shelf.seen(), shelf.seen(lambda book: book.metadata["title"])) == (["p2", "p3", "p4"], "Mine")
    assert any("title is not that of" in note for note in outcome.notes)
    assert (notes[0] in outcome.notes) == (report == "of the last release")


def test_a_run_that_is_broken_off_remembers_the_books_that_it_made(shelf, monkeypatch):
    second = shutil.copytree(shelf.scans, shelf.scans.with_name("second"))
    with monkeypatch.context() as patch:
        patch.setattr("ebk_codec.cli.batch.say", lambda text: signal.raise_signal(signal.SIGINT))
        assert main(["batch", str(shelf.scans.parent), "-o", str(shelf.out), "--no-ocr"]) == 130
    shutil.rmtree(second)
    assert any("resolution" in note for note in shelf.run().notes)


def test_an_edit_that_comes_while_a_book_is_made_anew_is_kept(shelf, monkeypatch):
    shelf.run()
    edits = iter([lambda: edit(shelf.book, title="Meanwhile")])
    with monkeypatch.context() as patch:
        patch.setattr("ebk_codec.cli.batch.progress_bar", lambda *_, quiet: nullcontext(lambda *_: next(edits, int)()))
        assert "was edited meanwhile" in shelf.run("--quality", "20").message
    shelf.run("--quality", "20")
    assert shelf.seen(lambda book: (book.metadata["title"], book.options["quality"])) == ("Meanwhile", 20)
