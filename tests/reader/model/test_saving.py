"""The reader writes a book as every other writer does."""

import os
import sys
import threading

import pytest

from ebk_codec import EbkError, edit, output, revise
from ebk_reader.model.edits import Change, opened
from tests.books import write_full_book

UNWATCHED = (lambda done, total: None, threading.Event())


@pytest.fixture
def edits(tmp_path):
    edits = opened(write_full_book(tmp_path / "b.ebk", 5))
    yield edits.replay([Change("delete a page", lambda book, *_: revise(book, delete=0))], *UNWATCHED)
    edits.stored.close()


def test_no_edit_gets_between_the_writing_and_the_rename(edits, tmp_path, monkeypatch):
    monkeypatch.setattr(output, "LOCK_SECONDS", 0, raising=False)
    written = edits.write(*UNWATCHED)
    with pytest.raises(EbkError, match="being changed by another program"):
        edit(edits.path, title="Lost")
    with edits.installed(written).stored as book:
        assert (len(book), list(tmp_path.iterdir())) == (4, [edits.path])


def test_a_save_that_is_dropped_leaves_neither_file_nor_lock(edits, tmp_path):
    edits.write(*UNWATCHED)
    assert list(tmp_path.iterdir()) == [edits.path]


@pytest.mark.skipif(sys.platform == "win32" or os.geteuid(), reason="only root can give a file away")
def test_a_saved_book_keeps_its_owner_and_group(edits):
    os.chown(edits.path, 1234, 5678)
    edits.installed(edits.write(*UNWATCHED)).stored.close()
    assert (edits.path.stat().st_uid, edits.path.stat().st_gid) == (1234, 5678)
