"""A random walk of clicks and keys through the real window. For a long one:

python -m tests.reader.walk STEPS [SEED]
"""

import random
import sys
import tempfile
from collections import Counter, deque
from contextlib import ExitStack
from pathlib import Path

from ebk_reader.ui.command_table import COMMANDS
from tests.reader.books import write_real_scans, write_scans, write_test_book
from tests.reader.desktop import PATIENCE, Ended, desktop, point_in, reader_on, wait_for
from tests.reader.driver import KEYSYMS

# Steps between one `kill -9` and the next.
LIFE = 150
# No slash and no dot, so that whatever name is typed lies in the walk's own folder.
WORDS = ("otter", "3", "iv", "1-4", "#2", "$x [y] {", "%s")
IN_A_DIALOG = ("Tab", "Return", "Return", "Escape", "Down", "space")
IN_A_MENU = ("Down", "Down", "Up", "Right", "Left", "Return", "Escape")
IN_A_FIELD = ("Return", "Return", "Escape", "Tab", "BackSpace")
EDITS = ("delete_pages", "turn_right", "move_later", "edit_title", "edit_label", "add_entry", "undo_change")
CLICKABLE = {"entry", "TButton", "TCheckbutton", "TCombobox", "TEntry", "Canvas", "Listbox", "TScrollbar"}


def keysyms(chord):
    *held, key = chord.replace("++", "+plus").split("+") if len(chord) > 1 else [chord]
    return "+".join([*map(str.lower, held), KEYSYMS.get(key, key.lower() if len(key) == 1 else key)])


class Walk:
    """The reader itself reports an exception, and a book that is closed with changes neither saved nor discarded."""

    def __init__(self, folder, seed):
        self.dice, self.tally, self.trail = random.Random(seed), Counter(), deque(maxlen=25)
        self.folder = folder
        # Deep enough that a stray click on Up in a file dialog leads nowhere else.
        (library := folder / "a" / "b" / "library").mkdir(parents=True)
        self.book = write_test_book(library / "tides.ebk", options={"ocr": False})
        write_scans(library / "tides")
        self.scans = write_real_scans(library / "more", 1)
        (folder / "bin").mkdir()
        (folder / "bin" / "lp").symlink_to("/bin/true")

    def run(self, steps):
        (home := self.folder / "home").mkdir()
        with desktop(home, (1280, 1000)) as environment, ExitStack() as life:
            unsaved = None
            while self.tally["steps"] < steps or unsaved:
                self.user = life.enter_context(
                    reader_on(environment, self.book.parent, self.book, programs=self.folder / "bin")
                )
                if unsaved:
                    self.user.button("Recover")
                    assert wait_for(lambda: self.user.ask("unsaved()")) == unsaved
                    self.tally["recoveries"] += 1
                unsaved = self.live(min(LIFE, steps - self.tally["steps"]))
                life.close()
        return self.tally

    def live(self, steps):
        """Gives the changes that the reader is about to be killed with."""
        try:
            for _ in range(steps):
                self.tally["steps"] += 1
                self.step()
            return self.wind_up() if steps else None
        except Ended:
            assert (self.user.process.wait(PATIENCE), self.user.errors) == (0, ""), self.trail
            self.tally["quits"] += 1
            return None
        except AssertionError as error:
            error.add_note("\n".join(self.trail))
            raise

    def wind_up(self):
        def is_clear(screen):
            if screen["grab"] or screen["dialog"] or screen["focus"].endswith("inlinefield"):
                self.user.press("Escape")
            return not (screen["grab"] or screen["dialog"] or screen["busy"])

        self.user.until(is_clear)
        if self.user.look()["scope"] == "reading":
            self.user.press("ctrl+bracketright")
        self.user.until(is_clear)
        return self.user.ask("unsaved()")

    def do(self, *words):
        self.trail.append(" ".join(map(str, words)))
        self.user.xdotool(*words)

    def step(self):
        dice = self.dice
        # Now and then it does not wait for the work in hand.
        screen = self.user.look() if dice.random() < 0.25 else self.user.until(lambda now: not now["busy"])
        grab, dialog = screen["grab"], screen["dialog"]
        controls = [each for each in screen["controls"] if each["kind"] in CLICKABLE]
        if "__tk_" in grab or "__tk_" in screen["focus"]:
            self.tally["file dialogs"] += 1
            self.answer_file_dialog(screen)
        elif dialog:
            self.tally[dialog["kind"]] += 1
            self.in_a_dialog([each for each in controls if each["name"].startswith(grab or dialog["name"])])
        elif grab:
            self.tally["menus"] += 1
            entries = [each for each in controls if each["kind"] == "entry" and each["text"] != "Quit"]
            self.click(dice.choice(entries)) if dice.random() < 0.7 else self.do("key", dice.choice(IN_A_MENU))
        elif any(each["kind"] == "TEntry" and each["name"] == screen["focus"] for each in controls):
            self.type() if dice.random() < 0.4 else self.do("key", dice.choice(IN_A_FIELD))
        else:
            self.tally[screen["scope"]] += 1
            self.in_the_window(screen["scope"], controls)

    def in_the_window(self, scope, controls):
        dice, luck = self.dice, self.dice.random()
        canvases = [each for each in controls if each["kind"] == "Canvas"]
        if luck < 0.15 and scope == "reading":
            self.do("key", keysyms(COMMANDS[dice.choice(EDITS)].keys[0]))
        elif luck < 0.55 or not canvases:
            keys = [key for command in COMMANDS.values() if scope in command.scopes for key in command.keys]
            self.do("key", "--delay", 0, *map(keysyms, dice.choices(keys, k=dice.choice((1, 1, 2, 3)))))
        elif luck < 0.8:
            self.click(dice.choice(controls))
        elif luck < 0.92:
            self.click(dice.choice(canvases), dice.choice((1, 1, 3, 4, 5)), dice.choice((1, 2)))
        else:
            canvas = dice.choice(canvases)
            start, end = self.somewhere_in(canvas), self.somewhere_in(canvas)
            self.do("mousemove", *start, "mousedown", 1, "mousemove", *end, "mouseup", 1)

    def in_a_dialog(self, controls):
        luck = self.dice.random()
        if luck < 0.5 and controls:
            self.click(self.dice.choice(controls))
        elif luck < 0.65:
            self.type()
        else:
            self.do("key", self.dice.choice(IN_A_DIALOG))

    def answer_file_dialog(self, screen):
        """Never at random, which might write anywhere."""
        if not screen["focus"].endswith(".ent") or self.dice.random() < 0.25:
            self.do("key", "Escape")
            return
        title = self.user.ask(f"str(call('wm', 'title', call('winfo', 'toplevel', {screen['focus']!r})))")
        if "choosedir" in screen["focus"]:
            path = self.scans if title == "The scans" else self.book.with_suffix("")
        elif title.startswith(("Save", "Export")):
            path = self.book.with_name(f"written {self.tally['steps']}")
        else:
            path = self.book if title == "Open a book" or self.dice.random() < 0.2 else self.scans / "1.png"
        self.trail.append(f"choose {path}")
        self.user.choose_file(path)

    def somewhere_in(self, control):
        return point_in(control, (self.dice.uniform(0.05, 0.95), self.dice.uniform(0.05, 0.95)))

    def click(self, control, button=1, times=1):
        self.trail.append(f"{control['name']} {control['text']}")
        self.do("mousemove", *self.somewhere_in(control), "click", "--repeat", times, "--delay", 10, button)

    def type(self):
        self.do("type", "--delay", 1, "--", self.dice.choice(WORDS))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        print(dict(Walk(Path(temporary), int(sys.argv[2]) if sys.argv[2:] else 0).run(int(sys.argv[1]))))
