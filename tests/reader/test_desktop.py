"""`ebk-reader --install`, judged by the desktop's own tools."""

import shutil
import subprocess
import sys

import pytest

from ebk_reader.launch import main

TOOLS = ("desktop-file-validate", "update-desktop-database", "update-mime-database", "xdg-mime")
pytestmark = pytest.mark.skipif(not all(map(shutil.which, TOOLS)), reason="needs the freedesktop tools")


@pytest.fixture
def home(tmp_path, monkeypatch):
    for name, value in (("HOME", tmp_path), ("XDG_DATA_HOME", tmp_path / "share"), ("XDG_CONFIG_HOME", tmp_path / "c")):
        monkeypatch.setenv(name, str(value))
    # Without a desktop, xdg-mime would ask `file`, which knows nothing of installed types.
    monkeypatch.setenv("XDG_CURRENT_DESKTOP", "GNOME")
    return tmp_path / "share"


def said(*command):
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    return (done.stdout + done.stderr).strip()


def test_a_book_is_known_by_suffix_and_by_magic_until_the_reader_is_uninstalled(home, book, tmp_path):
    nameless, cut = shutil.copy(book, tmp_path / "nameless"), tmp_path / "cut.ebk"
    cut.write_bytes(book.read_bytes()[8:])
    assert main(["--install"]) == main(["--install"]) == 0
    assert said("desktop-file-validate", home / "applications" / "ebk-reader.desktop") == ""
    assert {said("xdg-mime", "query", "filetype", path) for path in (book, nameless, cut)} == {"application/x-ebk"}
    assert said("xdg-mime", "query", "default", "application/x-ebk") == "ebk-reader.desktop"
    assert list(home.glob("icons/hicolor/48x48/apps/ebk-reader.png"))
    assert main(["--uninstall"]) == main(["--uninstall"]) == 0
    assert said("xdg-mime", "query", "filetype", book) != "application/x-ebk"
    assert not list(home.rglob("*ebk*"))


@pytest.mark.skipif(not shutil.which("gio"), reason="needs GLib's gio")
def test_an_odd_folder_stays_text_in_the_entry(home, tmp_path, monkeypatch):
    python = tmp_path / 'my "$HOME" `x` \\ it\'s; é' / "python"
    python.parent.mkdir()
    python.write_text('#!/bin/sh\nprintf "%s\\n" "$@"\n')
    python.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(python))
    assert main(["--install"]) == 0
    entry = home / "applications" / "ebk-reader.desktop"
    assert said("desktop-file-validate", entry) == ""
    assert said("gio", "launch", entry, tmp_path / "a b.ebk").splitlines() == [
        "-P",
        "-m",
        "ebk_reader",
        str(tmp_path / "a b.ebk"),
    ]


def test_a_folder_that_cannot_be_written_is_named(home, capsys):
    home.mkdir()
    (home / "icons").write_text("in the way")
    assert main(["--install"]) == 1
    assert "XDG_DATA_HOME" in capsys.readouterr().err and not list(home.rglob("*ebk*"))
