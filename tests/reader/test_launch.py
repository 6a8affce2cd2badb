"""The command, in a process of its own."""

import json
import os
import shutil
import signal
import subprocess
import sys

import pytest
from PIL import ImageGrab

from ebk_reader.launch import main
from tests.reader.books import paper_of
from tests.reader.desktop import PATIENCE, desktop, environment_for, needs_a_desktop, running, wait_for
from tests.reader.display import virtual_display

F12_MAXIMISES = """<openbox_config xmlns="http://openbox.org/3.4/rc">
<keyboard><keybind key="F12"><action name="ToggleMaximize"/></keybind></keyboard>
</openbox_config>"""


def complaint(capsys):
    (line,) = capsys.readouterr().err.splitlines()
    return line


def python(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()


@pytest.mark.parametrize("arguments", [["--page"], ["b.ebk", "--page", "0"], ["--page", "2"], ["a", "b"], ["--nope"]])
def test_wrong_usage(capsys, arguments):
    with pytest.raises(SystemExit) as stopped:
        main(arguments)
    assert stopped.value.code == 2
    assert "usage: ebk-reader" in complaint(capsys)


@pytest.mark.parametrize("content", [None, b"", b"%PDF-1.4 not a book at all"])
def test_a_missing_or_bad_book(capsys, tmp_path, content):
    pytest.importorskip("tkinter")
    if content is not None:
        (tmp_path / "b.ebk").write_bytes(content)
    assert main([str(tmp_path / "b.ebk")]) == 1
    assert "b.ebk" in complaint(capsys)


def test_a_page_beyond_the_end(capsys, book):
    pytest.importorskip("tkinter")
    assert main([str(book), "--page", "13"]) == 1
    assert "from 1 to 12" in complaint(capsys)


def test_without_tk_it_says_what_to_install(capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "tkinter", None)
    assert main([]) == 1
    assert "has no Tk" in complaint(capsys)


@pytest.mark.skipif(sys.platform != "linux", reason="only X11 has no screen of its own")
def test_without_a_display_it_says_what_to_do(book):
    pytest.importorskip("tkinter")
    environment = {name: value for name, value in os.environ.items() if name != "DISPLAY"}
    done = subprocess.run([sys.executable, "-m", "ebk_reader", book], env=environment, capture_output=True, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "ssh -X" in done.stderr


def test_the_models_import_no_tk():
    loaded = python(
        "import importlib, pkgutil, sys, ebk_reader.model as model, ebk_reader.correcting as correcting\n"
        "for package in model, correcting:\n"
        "    for module in pkgutil.iter_modules(package.__path__, package.__name__ + '.'):\n"
        "        importlib.import_module(module.name)\n"
        "print(*sys.modules)"
    )
    assert "ebk_reader.correcting.rebuild" in loaded
    assert not [name for name in loaded if "tkinter" in name or name.startswith("ebk_reader.ui")]


def width_of(page, display):
    """How much of the page's paper is on the screen, along the fullest of a few rows."""
    image = ImageGrab.grab(xdisplay=display)
    rows = (image.crop((0, y, image.width, y + 1)).getcolors(image.width) for y in range(300, 900, 100))
    return max((count for row in rows for count, colour in row if colour == paper_of(page)), default=0)


def remembered(home):
    (memory,) = json.loads((home / "ebk" / "reader.json").read_text())["books"].values()
    return memory


@pytest.mark.skipif(not shutil.which("Xvfb"), reason="needs Xvfb")
def test_on_a_fine_screen_it_scales_loads_no_encoder_and_ends_cleanly_on_ctrl_c(book, tmp_path):
    pytest.importorskip("tkinter")
    command = [sys.executable, "-X", "importtime", "-m", "ebk_reader", book, "--page", "5"]
    (tmp_path / "ebk").mkdir()
    settings = {"preferences": {"panel_shown": False}, "books": {str(book.resolve()): {"zoom": 1}}}
    (tmp_path / "ebk" / "reader.json").write_text(json.dumps(settings))
    with (
        virtual_display((1600, 1100), dpi=192) as display,
        (tmp_path / "imports").open("w") as log,
        running(command, environment_for(display, tmp_path), stderr=log) as reader,
    ):
        wait_for(lambda: width_of(4, display) == 2 * 400)
        reader.send_signal(signal.SIGINT)
        assert reader.wait(PATIENCE) == 0
    lines = (tmp_path / "imports").read_text().splitlines()
    assert all(line.startswith("import time:") for line in lines)
    loaded = {line.rpartition("|")[2].strip() for line in lines}
    assert "ebk_codec.render.page" in loaded
    assert not loaded & {"cv2", "pytesseract", "pikepdf", "pypdfium2", "ebk_codec.encoder.run", "ebk_codec.scans"}
    assert remembered(tmp_path)["page"] == 4


@needs_a_desktop
def test_with_a_window_manager_and_real_keys(book, tmp_path):
    pytest.importorskip("tkinter")
    screen, command = (1600, 1100), [sys.executable, "-m", "ebk_reader", book, "--page", "5"]

    def press(*keys):
        subprocess.run(["xdotool", "key", *keys], env=environment, check=True)

    with desktop(tmp_path, screen, dpi=192) as environment, running(command, environment) as reader:
        display = environment["DISPLAY"]
        wait_for(lambda: width_of(4, display) > 500)
        press("F9", "Next", "ctrl+1")
        wait_for(lambda: width_of(5, display) == 2 * 400)
        press("F11", "ctrl+2")
        wait_for(lambda: width_of(5, display) == screen[0] - 2 * (12 + 2 * 16))
        press("ctrl+q")
        assert reader.wait(PATIENCE) == 0
    assert (remembered(tmp_path)["page"], remembered(tmp_path)["zoom"]) == (5, "width")


@needs_a_desktop
def test_a_maximised_window_opens_so_again_and_remembers_its_own_size(book, tmp_path):
    pytest.importorskip("tkinter")
    screen, command = (1600, 1100), [sys.executable, "-m", "ebk_reader", book]

    def xdotool(*arguments):
        return subprocess.run(["xdotool", *arguments], env=environment, capture_output=True, text=True).stdout

    def width():
        wait_for(lambda: width_of(0, environment["DISPLAY"]))
        lines = wait_for(lambda: xdotool("getactivewindow", "getwindowgeometry", "--shell")).split()
        return int(dict(line.split("=") for line in lines)["WIDTH"])

    (keys := tmp_path / "rc.xml").write_text(F12_MAXIMISES)
    with desktop(tmp_path, screen, "--config-file", keys) as environment:
        with running(command, environment) as reader:
            own = width()
            assert own < screen[0]
            xdotool("key", "F12")
            wait_for(lambda: width() == screen[0])
            xdotool("key", "ctrl+q")
            assert reader.wait(PATIENCE) == 0
        with running(command, environment):
            wait_for(lambda: width() == screen[0])
            xdotool("key", "F12")
            wait_for(lambda: width() == own)
