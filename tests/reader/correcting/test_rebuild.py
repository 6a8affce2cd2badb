import threading
from dataclasses import asdict

import numpy as np
import pytest

from ebk_codec import Book, Cancelled, ScanCorrection, TocEntry, edit, encode, write_corrections
from ebk_codec.options import Options
from ebk_reader.correcting.rebuild import rebuild
from ebk_reader.model.background import Background
from ebk_reader.model.reading import Reading
from ebk_reader.model.settings import BookMemory, Preferences
from tests.encoding import save_scans
from tests.reader.books import write_real_scans, write_scans, write_test_book


def test_contents_labels_and_bookmarks_follow_their_pages_when_a_scan_is_split(tmp_path):
    path, zones = tmp_path / "b.ebk", tmp_path / "b.zones.toml"
    encode(write_real_scans(tmp_path / "b"), path, ocr=False)
    edit(path, toc=[TocEntry("Second", 1, 1, printed_on=0, box=(280, 60, 340, 80))], labels=["i", "ii"])
    write_corrections(zones, {("1.png", 0): ScanCorrection(split=200.0)})
    reading = Reading(path, Book.open(path), BookMemory(page=1, bookmarks=[0, 1]), Preferences(), Background())
    printed_at = reading.book[0].to_scan([(280, 60)])
    rebuilt = rebuild(reading, zones, True, lambda *_: None, threading.Event())
    memory = rebuilt.moved(reading.memory)
    reading.close()
    rebuilt.install(path)
    assert (memory.page, memory.bookmarks) == (2, [0, 2])
    with Book.open(path) as book:
        (entry,) = book.toc
        assert (entry.page, entry.printed_on, list(book.labels)) == (2, 1, [None, None, "ii"])
        assert book[1].to_scan([entry.box[:2]]) == pytest.approx(printed_at, abs=2)


def test_a_rebuild_keeps_the_order_of_fronts_and_backs(tmp_path):
    path, zones = tmp_path / "b.ebk", tmp_path / "b.zones.toml"
    encode(
        save_scans(tmp_path / "b", [np.full((40, 30), 255, np.uint8)] * 5),
        path,
        order="fronts-backs-reversed",
        ocr=False,
    )
    write_corrections(zones, {})
    reading = Reading(path, Book.open(path), BookMemory(), Preferences(), Background())
    rebuilt = rebuild(reading, zones, True, lambda *_: None, threading.Event())
    reading.close()
    rebuilt.install(path)
    with Book.open(path) as book:
        assert [page.source.file for page in book] == ["p1.png", "p5.png", "p2.png", "p4.png", "p3.png"]


def test_a_rebuild_takes_every_option_from_the_book_but_no_other_keyword(tmp_path, monkeypatch):
    given, options = {}, asdict(Options())

    def note_keywords(*_, **keywords):
        given.update(keywords)
        raise Cancelled("noted")

    monkeypatch.setattr("ebk_codec.encode", note_keywords)
    write_scans(tmp_path / "b")
    path = write_test_book(tmp_path / "b.ebk", options={**options, "scheduler": "elsewhere", "from_the_future": 1})
    with Book.open(path) as book, pytest.raises(Cancelled):
        reading = Reading(path, book, BookMemory(), Preferences(), Background())
        rebuild(reading, tmp_path / "z.toml", True, lambda *_: None, threading.Event())
    assert set(given) == {*options, "title", "author", "zones", "progress", "cancel"}
