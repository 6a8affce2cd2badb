"""The dialog that stands while a job runs."""

import tkinter as tk
from collections.abc import Callable, Sequence
from functools import partial
from tkinter import ttk
from typing import Any, TypeVar

from ebk_codec import Cancelled
from ebk_reader.model.jobs import Job, Work
from ebk_reader.model.wording import sentence
from ebk_reader.ui.kit.dialogs import TEXT_WIDTH, Dialog, tell
from ebk_reader.ui.kit.widgets import update
from ebk_reader.ui.shell import Shell

T = TypeVar("T")
W = TypeVar("W", bound=tk.Widget)
_REFRESH_MS = 100
_MOST_NOTES = 5


def run_job(
    app: Shell,
    title: str,
    work: Work[T],
    done: Callable[[T], object],
    failed: Callable[[Exception], object],
    cancelled: Callable[[Exception], object] | None = None,
) -> "ProgressDialog":
    def end(callback: Callable[[Any], object], outcome: object) -> None:
        app.job = None
        dialog.close()
        if not isinstance(outcome, Cancelled):
            callback(outcome)
        elif cancelled:
            cancelled(outcome)
        else:
            app.toast.say("Cancelled. Nothing was changed.")

    app.job = Job(app.background, work, partial(end, done), partial(end, failed))
    dialog = ProgressDialog(app, title, app.job)
    return dialog


def announce(app: Shell, outcome: str, notes: Sequence[str]) -> None:
    """Notes need reading; without any, a passing message will do."""
    if notes:
        tell(app.theme, outcome, *shortened(notes))
    else:
        app.toast.say(f"{outcome}.")


def shortened(notes: Sequence[str]) -> list[str]:
    sentences = list(map(sentence, notes))
    if len(notes) > _MOST_NOTES:
        sentences[_MOST_NOTES - 1 :] = [f"And {len(notes) - _MOST_NOTES + 1} more notes."]
    return sentences


class ProgressDialog(Dialog):
    def __init__(self, app: Shell, title: str, job: Job) -> None:
        super().__init__(app.theme, title)
        self._job = job
        self.view: tk.Widget | None = None
        self.status = self.add_text("", "Muted.TLabel")
        self._bar = ttk.Progressbar(self.body, length=app.theme.px(TEXT_WIDTH), maximum=1)
        self._bar.pack()
        self._button = self.add_button("Cancel", self.cancel)
        self._show_progress()
        self.present(self._button)

    def add_view(self, make: Callable[[tk.Misc], W]) -> W:
        self.view = view = make(self.body)
        view.pack(before=self.status, pady=(0, self.theme.px(10)))
        return view

    def cancel(self) -> None:
        """The dialog stays until the job has stopped and cleared up."""
        self._job.cancel.set()
        self._button.state(["disabled"])

    def close(self) -> None:
        self.after_cancel(self._timer)
        super().close()

    def _show_progress(self) -> None:
        share = self._job.share
        status = "Starting…" if share is None else f"{share:.0%} done"
        update(self.status, text="Cancelling…" if self._job.cancel.is_set() else status)
        update(self._bar, value=share or 0)
        self._timer = self.after(_REFRESH_MS, self._show_progress)
