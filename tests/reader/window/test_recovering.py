import json

import pytest

from ebk_codec import Book, edit
from ebk_reader.model.journal import Journal
from tests.reader.books import contents_of, write_real_scans, write_test_book
from tests.reader.driver import texts_on


@pytest.fixture
def book(tmp_path):
    return write_test_book(tmp_path / "tides.ebk", options={"ocr": False})


def journals(window):
    return list(window.app.settings.journals.glob("*"))


def crashed(window):
    """What the book was like."""
    window.settle()
    shown = contents_of(window.reading.book)
    window.crash()
    return shown


def saved(window):
    window.press("Ctrl+S")
    with Book.open(window.reading.path) as book:
        return contents_of(book)


def test_every_kind_of_quick_change_comes_back_and_can_be_undone(window, open_window, book):
    def retype(key, text):
        window.press(key)
        window.type(text)
        window.press("Enter")

    before = contents_of(window.reading.book)
    window.click(window.canvas, window.at(0, (200, 115)), times=2)
    retype("F2", "egret")
    window.press("Alt+Down", "Ctrl+]", "Home", "Ctrl+Delete", "Ctrl+Delete", "Ctrl+Z")
    retype("Ctrl+L", "IX")
    retype("Ctrl+T", "Ebb")
    window.click_row(3)
    retype("F2", "Neap tides")
    window.press("Ctrl+Left", "Ctrl+Home", "Ctrl+K")
    retype("Ctrl+Shift+N", "Cover")
    window.click_row(window.list.count() - 1)
    window.press("Delete")
    names = [change.name for change in window.reading.edits.changes]
    assert len(set(names)) == 11
    shown = crashed(window)
    window = open_window(book)
    assert f"had {len(names)} changes not saved; the last was to remove a contents entry" in texts_on(window.dialog)[1]
    window.button("Recover")
    assert contents_of(window.reading.book) == shown
    window.press("Ctrl+Shift+D")
    assert (contents_of(window.reading.book), journals(window)) == (before, [])
    window.press(*["Ctrl+Y"] * len(names))
    assert (saved(window), journals(window)) == (shown, [])


@pytest.mark.parametrize("meanwhile", ["nothing", "the book goes", "its pages change"])
def test_inserted_pages_come_back_without_their_scans(window, open_window, book, tmp_path, choose_file, meanwhile):
    scan = write_real_scans(tmp_path / "new", 1) / "1.png"
    window.press("Ctrl+Delete")
    window.drop([scan], window.canvas)
    window.press("Ctrl+]")
    shown = crashed(window)
    scan.unlink()
    if meanwhile == "the book goes":
        book.unlink()
    elif meanwhile == "its pages change":
        edit(book, delete=5)
    for _ in range(2):
        window = open_window()
        window.app.offer_recovery(of_any_book=True)
        assert ("changed or moved" in texts_on(window.dialog)[-1]) == (meanwhile != "nothing")
        window.button("Recover")
        assert crashed(window) == shown
    window = open_window()
    window.app.offer_recovery(of_any_book=True)
    window.button("Recover")
    if meanwhile == "its pages change":
        window.wait(lambda: window.reading.conflict)
        choose_file(tmp_path / "mine.ebk")
        window.press("Ctrl+Shift+S")
        assert len(Book.open(book)) == 11
    assert (saved(window), journals(window)) == (shown, [])


def test_changes_that_another_program_has_overtaken_come_back(window, open_window, book):
    window.press("Ctrl+Delete")
    edit(book, move=(5, 0))
    window.wait(lambda: window.reading.conflict)
    shown = crashed(window)
    window = open_window(book)
    window.button("Recover")
    assert contents_of(window.reading.book) == shown


def test_changes_are_never_made_to_other_pages_than_theirs(window, open_window, book):
    window.press("Ctrl+Delete")
    shown, earlier = crashed(window), book.read_bytes()
    edit(book, move=(5, 0))
    window = open_window(book)
    window.button("Recover")
    assert "has other pages now" in texts_on(window.dialog)[1] and not window.reading.edits.changes
    window.quit()
    book.write_bytes(earlier)
    edit(book, author="Anon")
    window = open_window(book)
    window.button("Recover")
    assert saved(window) == [shown[0], "Anon", *shown[2:]]


def test_the_offer_stands_until_it_is_answered(window, open_window, book, tmp_path):
    window.press("Ctrl+Delete")
    assert not list(Journal.left_behind(window.app.settings.journals)), "another window must leave these alone"
    crashed(window)
    assert open_window(write_test_book(tmp_path / "other.ebk")).dialog is None
    open_window(book).button("Later")
    open_window(book).button("Discard")
    window = open_window(book)
    assert (window.dialog, len(window.reading.book), journals(window)) == (None, 12, [])
    window.press("Ctrl+Delete", "Ctrl+W")
    window.button("Discard")
    assert journals(window) == []


@pytest.mark.parametrize("spoil", [lambda _: "{", lambda _: "[]", lambda record: json.dumps(record | {"book": 1})])
def test_a_journal_that_cannot_be_read_stops_nothing(window, open_window, book, spoil):
    window.press("Ctrl+Delete")
    crashed(window)
    (record,) = window.app.settings.journals.glob("*/*.json")
    record.write_text(spoil(json.loads(record.read_text())))
    assert open_window(book).dialog is None and record.exists()


def test_it_is_said_when_no_journal_can_be_kept(window):
    window.app.settings.journals.parent.mkdir(exist_ok=True)
    window.app.settings.journals.write_text("in the way")
    window.press("Ctrl+Delete")
    assert window.toast.startswith("Save soon") and len(saved(window)[3]) == 11
