"""Where every exception ends that nothing else has caught. It is logged and shown once, and the window goes on."""

import logging
import tkinter as tk
import traceback
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from ebk_codec import EbkError
from ebk_reader.model.wording import describe
from ebk_reader.ui.kit import dialogs
from ebk_reader.ui.kit.theme import Theme

FAILED = "That did not work"
_LONGEST_LOG = 1 << 20

_log = logging.getLogger(__name__)


class Faults:
    def __init__(self, theme: Theme, log_file: Path) -> None:
        self._theme, self._log_file = theme, log_file
        self._known: set[object] = set()
        self._is_over = False
        theme.root.report_callback_exception = lambda _, error, __: self.report(error)
        # Errors in Tk's own scripts, such as its file dialogs, which tkinter would pass over in silence.
        theme.root.createcommand("bgerror", self._report_script)

    def show(self, title: str, error: BaseException) -> None:
        """Something that the user asked for has failed, which is told each time."""
        if self._is_over:
            return
        is_foreseen = isinstance(error, EbkError | OSError | MemoryError)
        self._tell(title, describe(error), *(() if is_foreseen else self._write_down(title, error)))

    def report(self, error: BaseException) -> None:
        """A fault in drawing or in a timer comes again with every beat, so each place in the code is told once."""
        frames = traceback.extract_tb(error.__traceback__)
        place = (type(error), *((frame.filename, frame.lineno) for frame in frames)) if frames else repr(error)
        if place not in self._known and not self._is_over:
            self._known.add(place)
            self._tell(FAILED, describe(error), *self._write_down(FAILED, error))

    def stop(self) -> None:
        """A callback that was waiting for a file dialog fails as the window goes, and that is no news."""
        self._is_over = True

    def _report_script(self, message: str) -> None:
        if not message:
            # Tcl's side of an exception that Python is about to raise from the main loop.
            return
        error = tk.TclError(message)
        with suppress(tk.TclError):
            error.add_note(self._theme.root.tk.eval("set ::errorInfo"))
        self.report(error)

    def _write_down(self, title: str, error: BaseException) -> list[str]:
        """Gives what to tell the user of the log."""
        _log.error("%s", title, exc_info=error)
        file = self._log_file
        try:
            file.parent.mkdir(parents=True, exist_ok=True)
            is_full = file.exists() and file.stat().st_size > _LONGEST_LOG
            with file.open("w" if is_full else "a", encoding="utf-8", errors="backslashreplace") as log:
                print(f"{datetime.now():%Y-%m-%d %H:%M:%S} {title}", file=log)
                traceback.print_exception(error, file=log)
        except OSError:
            return []
        return [f"For a report of this fault, the details are in {file}."]

    def _tell(self, title: str, *paragraphs: str) -> None:
        try:
            dialogs.tell(self._theme, title, *paragraphs)
        except Exception:
            _log.exception("%s, and that cannot be shown", title)
