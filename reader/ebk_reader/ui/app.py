"""The window: it holds one view at a time, and runs commands."""

import logging
import signal
import tkinter as tk
from collections.abc import Callable
from pathlib import Path
from types import TracebackType

from ebk_codec import Book, EbkError
from ebk_reader.model.background import describe
from ebk_reader.model.jobs import Job
from ebk_reader.model.reading import Reading
from ebk_reader.model.settings import Preferences, Settings
from ebk_reader.ui.command_table import COMMANDS
from ebk_reader.ui.frame import WindowFrame
from ebk_reader.ui.kit import dialogs, keys
from ebk_reader.ui.kit.heartbeat import Heartbeat
from ebk_reader.ui.kit.theme import Theme
from ebk_reader.ui.kit.toast import Toast
from ebk_reader.ui.menus import MenuBar
from ebk_reader.ui.reading.view import ReadingView
from ebk_reader.ui.shell import Shell
from ebk_reader.ui.start_view import StartView
from ebk_reader.ui.view import BookView, View

_log = logging.getLogger(__name__)


class App:
    def __init__(self, root: tk.Tk, settings: Settings) -> None:
        self.root, self.settings = root, settings
        self.preferences: Preferences = settings.preferences
        self.commands = COMMANDS
        self.frame: WindowFrame = WindowFrame(root, self.preferences)
        self.theme: Theme = self.frame.theme
        self._heartbeat = Heartbeat(root, self._draw, self._tick)
        self.background = self._heartbeat.background
        self.toast = Toast(self.theme)
        self.menus = MenuBar(self)
        # The one piece of long work that can be running, since its dialog is modal.
        self.job: Job | None = None
        self._view: View | None = None
        self._reading: Reading | None = None
        self._interrupted = False
        self._last_seen = self._last_saved = object()
        root.report_callback_exception = self._report
        root.protocol("WM_DELETE_WINDOW", self.quit)
        # Quit in the macOS Dock calls this, and without it ends the program on the spot.
        root.createcommand("::tk::mac::Quit", self.quit)
        root.bind("<Key>", self._press)
        self.refresh()

    @property
    def view(self) -> View:
        if self._view is None:
            self._view = self._mounted(StartView(self))
        return self._view

    # A command runs only in the views that it names, so these hold for it.
    @property
    def reading(self) -> Reading:
        assert self._reading is not None
        return self._reading

    @property
    def book_view(self) -> BookView:
        assert isinstance(self.view, BookView)
        return self.view

    def run(self) -> None:
        signal.signal(signal.SIGINT, lambda *_: setattr(self, "_interrupted", True))
        signal.signal(signal.SIGTERM, lambda *_: setattr(self, "_interrupted", True))
        self.root.mainloop()

    def refresh(self) -> None:
        """Bring the window up to date with the models, once the events that are waiting have been handled."""
        self._heartbeat.request_frame()

    def run_command(self, name: str) -> None:
        self.refresh()
        command = COMMANDS[name]
        if command.is_available(self):
            self.view.before_command()
            command.run(self)

    def open_book(self, path: Path, page: int | None = None) -> None:
        try:
            book = Book.open(path)
        except EbkError as error:
            dialogs.tell(self.theme, "The book cannot be opened", str(error))
        else:
            self.show_book(path, book, page)

    def show_book(self, path: Path, book: Book, page: int | None = None) -> None:
        self.close_book()
        path, scale = path.resolve(), self.theme.scale
        self._reading = Reading(path, book, self.settings.recall(path), self.preferences, self.background, scale)
        if page is not None:
            self._reading.viewport.go_to(page)
        self.switch_view(ReadingView)
        if self._reading.damage:
            self.toast.say(self._reading.damage)

    def close_book(self) -> None:
        self._unmount()
        if self._reading:
            self.settings.remember(self._reading.path, self._reading.memory)
            self._reading.close()
            self._reading = None

    def switch_view(self, make: Callable[[Shell], View]) -> None:
        self._unmount()
        self._view = self._mounted(make(self))

    def save_settings(self) -> None:
        known_problem = self.settings.problem
        if self._reading:
            self.settings.remember(self._reading.path, self._reading.memory)
        else:
            self.settings.save()
        if self.settings.problem and not known_problem:
            self.toast.say(self.settings.problem)

    def show_context_menu(self, x: int, y: int) -> None:
        self.menus.context.tk_popup(x, y)

    def show_error(self, title: str, error: BaseException) -> None:
        if not isinstance(error, EbkError | OSError | MemoryError):
            _log.error("%s", title, exc_info=error)
        dialogs.tell(self.theme, title, describe(error))

    def quit(self) -> None:
        if self.job:
            self.job.cancel.set()
        self.close_book()
        self.settings.save()
        self._heartbeat.stop()

    def _mounted(self, view: View) -> View:
        view.pack(fill="both", expand=True)
        view.lower()
        view.take_focus()
        return view

    def _unmount(self) -> None:
        self.refresh()
        if self._view:
            self._view.leave()
            self._view.destroy()
            self._view = None

    def _draw(self) -> None:
        self.frame.refresh(self._reading.title if self._reading else None)
        self.menus.refresh()
        self.view.refresh()

    def _tick(self) -> None:
        """Save once things have stood still for a beat, so that a crash loses next to nothing."""
        state = self._reading.memory if self._reading else None, repr(self.preferences)
        if state == self._last_seen and state != self._last_saved:
            self._last_saved = state
            self.save_settings()
        self._last_seen = state
        if self._interrupted:
            self.quit()

    def _press(self, event: "tk.Event[tk.Misc]") -> str | None:
        pressed = keys.chord(event, self.theme.system)
        if not keys.belongs_to(event.widget, pressed):
            for name, command in COMMANDS.items():
                if pressed in command.keys and command.is_available(self):
                    self.run_command(name)
                    return "break"
        return None

    def _report(self, _: type[BaseException], error: BaseException, __: TracebackType | None) -> None:
        if self.root.grab_current():  # type: ignore[no-untyped-call]
            # An error in drawing comes again with every frame, and one dialog is enough.
            _log.error("That did not work", exc_info=error)
        else:
            self.show_error("That did not work", error)
