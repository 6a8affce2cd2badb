"""One writer at a time; what a replaced book keeps; and a status that says whether it changed."""

import os
import signal
import struct
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from ebk_codec import Book, EbkError, edit, output, repair, revise
from ebk_codec.cli import main
from tests import books

linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")
KILLED = """
import os, signal, sys, ebk_codec
ebk_codec.edit(sys.argv[1], delete=0, progress=lambda *_: os.kill(os.getpid(), signal.SIGKILL))
"""
DELETING = """
import sys, ebk_codec
for _ in range(10):
    ebk_codec.edit(sys.argv[1], delete=0)
"""


@pytest.fixture
def path(tmp_path):
    return books.write_full_book(tmp_path / "b.ebk", 5)


def length(path):
    with Book.open(path) as book:
        return len(book)


def test_no_writer_gets_in_before_the_rename(path, monkeypatch):
    rename, tried = Path.replace, []

    def meddled(self, target):
        monkeypatch.setattr(Path, "replace", rename)
        with Book.open(path) as book:
            for write in (
                lambda: edit(path, author="Lost"),
                lambda: revise(book).save(path, force=True),
                lambda: repair(other, path, force=True),
            ):
                with pytest.raises(EbkError, match=r"b\.ebk is being changed by another program; try again"):
                    write()
                tried.append(write)
        return rename(self, target)

    other = books.write_full_book(path.with_name("other.ebk"), 5)
    monkeypatch.setattr(output, "LOCK_SECONDS", 0, raising=False)
    monkeypatch.setattr(Path, "replace", meddled)
    edit(path, delete=0)
    assert (len(tried), length(path), set(path.parent.iterdir())) == (3, 4, {path, other})


def test_a_second_edit_waits_and_both_are_kept(path, monkeypatch):
    monkeypatch.setattr(output, "LOCK_SECONDS", 200, raising=False)
    together = threading.Barrier(2)

    def change(**keywords):
        together.wait()
        edit(path, **keywords)

    with ThreadPoolExecutor(2) as pool:
        for round in map(str, range(5)):
            for each in [pool.submit(change, title=round), pool.submit(change, author=round)]:
                each.result()
            with Book.open(path) as book:
                assert (book.metadata["title"], book.metadata["author"]) == (round, round)


def test_programs_that_edit_at_once_lose_no_edit(tmp_path):
    path = books.write_full_book(tmp_path / "b.ebk", 31)
    patient = f"import ebk_codec.output; ebk_codec.output.LOCK_SECONDS = 200{DELETING}"
    programs = [subprocess.Popen([sys.executable, "-c", patient, path]) for _ in range(3)]
    assert ([each.wait() for each in programs], length(path), list(tmp_path.iterdir())) == ([0, 0, 0], 1, [path])


@linux
@pytest.mark.parametrize("name", ["b[1].ebk", "b" * 200 + ".ebk"])
def test_the_next_edit_removes_what_a_killed_one_left_and_no_other_books_file(tmp_path, name):
    path, other = (books.write_full_book(tmp_path / each, 5) for each in (name, f"{name}.ebk"))
    with Book.open(other) as book, revise(book, delete=0).write_pending(other, force=True) as pending:
        assert subprocess.run([sys.executable, "-c", KILLED, path], check=False).returncode == -signal.SIGKILL
        assert len(list(tmp_path.glob(".*.part"))) == 2
        edit(path, title="Again")
        pending.install()
    assert (set(tmp_path.iterdir()), length(path), length(other)) == ({path, other}, 5, 4)


@pytest.mark.skipif(sys.platform == "win32" or os.geteuid(), reason="only root can give a file away")
def test_an_edit_keeps_the_owner_and_group(path):
    os.chown(path, 1234, 5678)
    path.chmod(0o640)
    os.utime(path, (0, 0))
    edit(path, title="By root")
    status = path.stat()
    assert (status.st_uid, status.st_gid, status.st_mode & 0o777) == (1234, 5678, 0o640)
    assert status.st_mtime > 0


@linux
@pytest.mark.parametrize("holder", ["book", "folder"])
def test_an_edit_admits_those_whom_the_books_access_list_did(path, holder):
    def lists():
        return [os.getxattr(path, name) for name in os.listxattr(path) if "acl" in name]

    # Tag, rights and id: the owner, the user 1234, the group, the mask and all others.
    entries = [(1, 6, -1), (2, 6, 1234), (4, 4, -1), (16, 6, -1), (32, 0, -1)]
    listed = struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *entry) for entry in entries)
    target, kind = (path, "access") if holder == "book" else (path.parent, "default")
    try:
        os.setxattr(target, f"system.posix_acl_{kind}", listed)
    except OSError:
        pytest.skip("this file system has no access lists")
    before = lists()
    edit(path, title="Shared")
    assert lists() == before


@linux
@pytest.mark.parametrize(
    ("flags", "full", "status"), [([], "stdout", 0), ([], "stderr", 0), (["--write-labels", "-"], "stdout", 1)]
)
def test_the_status_says_whether_the_book_changed_when_output_fails(path, flags, full, status):
    command = [sys.executable, "-m", "ebk_codec", "edit", path, "--delete", "1", *flags]
    with Path("/dev/full").open("w") as device:
        done = subprocess.run(command, check=False, **{full: device})
    assert (done.returncode, length(path)) == (status, 5 if status else 4)


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_after_the_rename_does_not_fail_the_edit(path, monkeypatch, stop):
    rename, handler = Path.replace, signal.getsignal(stop)
    monkeypatch.setattr(Path, "replace", lambda *names: (rename(*names), signal.raise_signal(stop)))
    assert (main(["edit", str(path), "--delete", "1"]), length(path)) == (0, 4)
    assert signal.getsignal(stop) == handler
