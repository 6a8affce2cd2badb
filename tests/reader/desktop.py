"""A desktop with a window manager, and the reader on it in a process of its own, worked by xdotool."""

import json
import os
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.reader.display import virtual_display

PATIENCE = 120
ROOT = Path(__file__).resolve().parents[2]

needs_a_desktop = pytest.mark.skipif(
    not all(map(shutil.which, ("Xvfb", "openbox", "xdotool"))), reason="needs Xvfb, openbox, xdotool"
)


def wait_for(condition, complaint=lambda: "it never came to that"):
    deadline = time.monotonic() + PATIENCE
    while not (outcome := condition()):
        assert time.monotonic() < deadline, complaint()
        time.sleep(0.02)
    return outcome


@contextmanager
def running(command, environment, **options):
    with subprocess.Popen(command, env=environment, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def environment_for(display, home):
    return {**os.environ, "DISPLAY": display, "XDG_CONFIG_HOME": str(home), "HOME": str(home)}


@contextmanager
def desktop(home, screen, *flags, **display_options):
    """Gives the environment of a display that openbox manages, started with these flags."""
    ready = home / "ready"
    with virtual_display(screen, **display_options) as display:
        environment = environment_for(display, home)
        with running(["openbox", *flags, "--startup", f"touch {ready}"], environment, stderr=subprocess.DEVNULL):
            wait_for(ready.exists)
            yield environment


class Ended(AssertionError):
    pass


class User:
    """Acts only through the X server. It asks the reader where things are, as eyes would."""

    def __init__(self, process, environment, errors):
        self.process, self.environment, self._errors = process, environment, errors

    @property
    def errors(self):
        return self._errors.read_text()

    def ask(self, expression):
        try:
            self.process.stdin.write(f"{expression}\n".encode())
            line = self.process.stdout.readline()
        except BrokenPipeError:
            line = b""
        if not line:
            raise Ended(f"the reader has ended: {self.errors}")
        return json.loads(line)

    def look(self):
        screen = self.ask("screen()")
        assert not self.errors, self.errors
        return screen

    def until(self, condition):
        """Gives the screen."""

        def complaint():
            screen = self.look()
            return screen | {"controls": [each["text"] for each in screen["controls"] if each["text"]]}

        return wait_for(lambda: condition(screen := self.look()) and screen, complaint)

    def at_rest(self):
        """Until no work is going on, and whatever is on top has the focus."""
        return self.until(lambda now: not now["busy"] and now["focus"] and now["focus"].startswith(now["grab"]))

    def xdotool(self, *words):
        subprocess.run(["xdotool", *map(str, words)], env=self.environment, check=True)

    def press(self, *keys):
        self.xdotool("key", *keys)

    def type(self, text):
        self.xdotool("type", "--delay", 1, "--", text)

    def find(self, **wanted):
        """The last such control, once it has come to rest: a window manager places a window after it has appeared."""
        seen = [None]

        def is_still(screen):
            fitting = [each for each in screen["controls"] if wanted.items() <= each.items()]
            seen.append(fitting[-1] if fitting else None)
            return seen[-1] and seen[-1] == seen[-2]

        self.until(is_still)
        return seen[-1]

    def click(self, control, button=1, share=(0.5, 0.5)):
        self.xdotool("mousemove", *point_in(control, share), "click", button)

    def button(self, text):
        self.click(self.find(kind="TButton", text=text))

    def menu(self, *labels):
        for label in labels:
            self.click(self.find(kind="entry", text=label))

    def file_dialog(self):
        """Until Tk's own dialog is ready for a name."""
        return self.until(lambda now: "__tk_" in now["grab"] and now["focus"].endswith(".ent"))

    def choose_file(self, path):
        """The first Enter in a dialog for folders only goes into that."""
        is_for_folders = "choosedir" in self.file_dialog()["grab"]
        self.press("ctrl+slash", "BackSpace")
        self.type(str(path))
        self.press(*["Return"] * (1 + is_for_folders))


def point_in(control, share):
    x, y, width, height = control["box"]
    return x + int(width * share[0]), y + int(height * share[1])


@contextmanager
def reader_on(environment, folder, *arguments, programs=None):
    """`programs` is the only folder in which the reader finds any."""
    own = (
        environment
        | {"PYTHONPATH": str(ROOT), "PYTHONWARNINGS": "ignore"}
        | ({"PATH": str(programs)} if programs else {})
    )
    errors, pipes = Path(environment["HOME"], "errors"), {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    command = [sys.executable, "-m", "tests.reader.watched", *arguments]
    with errors.open("w") as log, running(command, own, cwd=folder, stderr=log, bufsize=0, **pipes) as process:
        user = User(process, environment, errors)
        user.at_rest()
        yield user
