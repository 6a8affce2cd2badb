import threading
from dataclasses import asdict

import pytest

from ebk_codec import Book, Cancelled, ScanCorrection, TocEntry, edit, encode, write_corrections
from ebk_codec.options import Options
from ebk_reader.correcting.rebuild import rebuild
from ebk_reader.correcting.scan_geometry import to_scan
from ebk_reader.model.background import Background
from ebk_reader.model.reading import Reading
from ebk_reader.model.settings import BookMemory, Preferences
from tests.reader.books import write_real_scans, write_scans, write_test_book


def test_contents_labels_and_bookmarks_follow_their_pages_when_a_scan_is_split(tmp_path):
    path, zones = tmp_path / "b.ebk", tmp_path / "b.zones.toml"
    encode(write_real_scans(tmp_path / "b"), path, ocr=False)
    edit(path, toc=[TocEntry("Second", 1, 1, printed_on=0, box=(280, 60, 340, 80))], labels=["i", "ii"])
    write_corrections(zones, {("1.png", 0): ScanCorrection(split=200.0)})
    reading = Reading(path, Book.open(path), BookMemory(page=1, bookmarks=[0, 1]), Preferences(), Background())
    printed_at = to_scan(reading.book[0].source, (280, 60))
    rebuilt = rebuild(reading, zones, True, lambda *_: None, threading.Event())
    memory = rebuilt.moved(reading.memory)
    reading.close()
    rebuilt.install(path)
    assert (memory.page, memory.bookmarks) == (2, [0, 2])
    with Book.open(path) as book:
        (entry,) = book.toc
        assert (entry.page, entry.printed_on, list(book.labels)) == (2, 1, [None, None, "ii"])
        assert to_scan(book[1].source, entry.box[:2]) == pytest.approx(printed_at, abs=2)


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
