import errno
import os
import pickle
import subprocess
import sys
import zlib
from pathlib import Path

import pytest

from ebk_codec import EbkError, encode
from ebk_codec.encoder import drafting
from ebk_codec.encoder.journal import Journal
from tests.encoding import save_scans, small_scans
from tests.sample import scanned, text_page

PAGES = 6
# Says when half the work is done, and then waits to be killed.
VICTIM = """
import sys, time
from ebk_codec import encode
def progress(done, total):
    if 2 * done >= total:
        print("half", flush=True)
        time.sleep(600)
encode(sys.argv[1], sys.argv[2], profile=sys.argv[3], ocr=False, force=True, progress=progress)
"""


@pytest.fixture
def scans(tmp_path):
    return small_scans(tmp_path / "scans", PAGES, dpi=120)


@pytest.fixture
def drafted(monkeypatch):
    """The names of the scans whose pages have been worked on."""
    names, prepare = [], drafting.prepare_page
    monkeypatch.setattr(
        drafting, "prepare_page", lambda plan, **how: names.append(plan.scan.name) or prepare(plan, **how)
    )
    return names


def fail_on_writing(scans, book, monkeypatch, **keywords):
    """A run whose disk fills up at the very end."""

    def full(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch, pytest.raises(EbkError, match="space"):
        patch.setattr(os, "fsync", full)
        encode(scans, book, ocr=False, **keywords)


def unbroken(scans, tmp_path, **keywords):
    return encode(scans, tmp_path / "unbroken.ebk", ocr=False, **keywords).path.read_bytes()


@pytest.mark.parametrize("profile", ["standard", "compact"])
def test_a_killed_run_harms_no_book_and_resumes_to_the_same_bytes(tmp_path, scans, drafted, profile):
    book = tmp_path / "out" / "book.ebk"
    book.parent.mkdir()
    book.write_bytes(b"old")
    with subprocess.Popen([sys.executable, "-c", VICTIM, scans, book, profile], stdout=subprocess.PIPE) as victim:
        said = victim.stdout.readline()
        victim.kill()
    assert (said.strip(), book.read_bytes()) == (b"half", b"old")
    encode(scans, book, profile=profile, ocr=False, force=True)
    assert len(drafted) <= PAGES - 2
    assert book.read_bytes() == unbroken(scans, tmp_path, profile=profile)
    assert list(book.parent.iterdir()) == [book]


def test_a_full_disk_loses_no_finished_page(tmp_path, scans, drafted, monkeypatch):
    fail_on_writing(scans, tmp_path / "book.ebk", monkeypatch)
    assert not (tmp_path / "book.ebk").exists()
    drafted.clear()
    encode(scans, tmp_path / "book.ebk", ocr=False)
    assert drafted == []
    assert (tmp_path / "book.ebk").read_bytes() == unbroken(scans, tmp_path)


def test_a_disk_that_fills_among_the_pages_is_one_clear_line(tmp_path, scans, drafted, monkeypatch):
    write, written = Path.write_bytes, []

    def filling(path, data):
        written.append(path)
        if len(drafted) == PAGES and len(written) > PAGES + 3:
            write(path, data[:20])
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return write(path, data)

    with monkeypatch.context() as patch, pytest.raises(EbkError, match=r"No space.*same command"):
        patch.setattr(Path, "write_bytes", filling)
        encode(scans, tmp_path / "book.ebk", ocr=False)
    drafted.clear()
    encode(scans, tmp_path / "book.ebk", ocr=False)
    assert len(drafted) <= PAGES - 3


def test_changed_scans_and_options_are_noticed(tmp_path, scans, drafted, monkeypatch):
    fail_on_writing(scans, tmp_path / "book.ebk", monkeypatch, as_scanned=True)
    save_scans(scans, [scanned(text_page((150, 130), dpi=120, margin=15, seed=77))])
    drafted.clear()
    fail_on_writing(scans, tmp_path / "book.ebk", monkeypatch, as_scanned=True)
    assert "p1.png" in drafted
    encode(scans, tmp_path / "book.ebk", ocr=False, as_scanned=True, quality=70)
    assert (tmp_path / "book.ebk").read_bytes() == unbroken(scans, tmp_path, as_scanned=True, quality=70)


def test_work_files_cut_by_a_crash_are_made_again(tmp_path, scans, monkeypatch):
    fail_on_writing(scans, tmp_path / "book.ebk", monkeypatch)
    for file in sorted(Journal(tmp_path / "book.ebk").folder.iterdir())[::2]:
        file.write_bytes(file.read_bytes()[: file.stat().st_size // 2])
    encode(scans, tmp_path / "book.ebk", ocr=False)
    assert (tmp_path / "book.ebk").read_bytes() == unbroken(scans, tmp_path)


def test_a_work_file_builds_nothing_but_our_own_records(tmp_path):
    class Planted:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "made"),)

    journal = Journal(tmp_path / "book.ebk")
    journal.put("key", (1,))
    data = pickle.dumps(Planted())
    (journal.folder / "key").write_bytes(zlib.crc32(data).to_bytes(4, "big") + data)
    assert journal.get("key") is None
    assert not (tmp_path / "made").exists()
