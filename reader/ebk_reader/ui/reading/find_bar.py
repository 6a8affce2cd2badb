"""Find as you type."""

import tkinter as tk
from tkinter import ttk

from ebk_reader.model.geometry import around, corners, overlap, rounded
from ebk_reader.ui.buttons import CommandButton
from ebk_reader.ui.kit.widgets import changed, focus_and_select, on, set_state, show_floating, update
from ebk_reader.ui.shell import Shell

# Long enough that a quick typist is not taken to the hits of each letter.
_PAUSE_MS = 120


class FindBar(ttk.Frame):
    def __init__(self, parent: tk.Misc, app: Shell) -> None:
        px = app.theme.px
        super().__init__(parent, style="Rule.TFrame", padding=px(1))
        self._app, self._reading = app, app.reading
        self.is_open = False
        self._timer: str | None = None
        row = ttk.Frame(self, padding=px(6))
        row.pack(fill="x")
        self._buttons = [CommandButton(row, app, name) for name in ("dismiss", "find_next", "find_previous")]
        self.entry = ttk.Entry(row, width=18, validate="key", validatecommand=self._note_typing)
        self.summary = ttk.Label(row, style="Small.TLabel", anchor="center", width=-11, padding=(px(8), 0))
        for widget in (*self._buttons, self.summary, self.entry):
            widget.pack(side="right")
        on(self.entry, lambda: app.run_command("find_next"), "<Return>", "<KP_Enter>", "<Down>")
        on(self.entry, lambda: app.run_command("find_previous"), "<Shift-Return>", "<Up>")
        on(self.entry, lambda: focus_and_select(self.entry), "<Control-a>")

    def open(self) -> None:
        self.is_open = True
        self._app.view.refresh()
        self.update_idletasks()
        focus_and_select(self.entry)
        self._search()

    def close(self) -> None:
        self._cancel_timer()
        self.is_open = False
        self._reading.find("")

    def step(self, direction: int) -> None:
        if not self.is_open:
            self.open()
        elif not self._search() and self._reading.search:
            self._reading.search.step(direction, self._reading.viewport.page)

    def float_over(self, pages: tk.Misc, room: int) -> None:
        """At the top right, or the bottom if the hit lies there. With too little room, the entry gives way."""
        narrow = self.is_open and room < self.winfo_reqwidth()
        corner = (
            {"rely": 1, "y": 1, "anchor": "se"} if self._covers_the_hit(room) else {"rely": 0, "y": -1, "anchor": "ne"}
        )
        show_floating(self, self.is_open, in_=pages, relx=1, relwidth=1 if narrow else "", **corner)

    def _covers_the_hit(self, room: int) -> bool:
        search, view = self._reading.search, self._reading.viewport
        if not (self.is_open and search and search.current is not None):
            return False
        hit, bar = search.hits[search.current], (room - self.winfo_reqwidth(), 0, room, self.winfo_reqheight())
        if hit.page not in (placement.page for placement in view.visible()):
            return False
        boxes = (around(view.to_window(hit.page, corner) for corner in corners(box)) for box in hit.boxes)
        return any(overlap(rounded(box), bar) for box in boxes)

    def refresh(self) -> None:
        search = self._reading.search
        update(self.summary, text=search.summary if search else "")
        set_state(self.entry, invalid=bool(search and search.finished and not search.hits))
        if changed(self, "problem", search and search.problem) and search and search.problem:
            self._app.toast.say(search.problem)

    def _note_typing(self) -> bool:
        self._cancel_timer()
        self._timer = self.after(_PAUSE_MS, self._search)
        # Passing validation clears the entry's "invalid" state.
        changed(self.entry, "state", None)
        return True

    def _search(self) -> bool:
        """False where that search has been started already."""
        self._cancel_timer()
        query, search = self.entry.get(), self._reading.search
        if search and search.query == query:
            return False
        self._reading.find(query)
        self._app.refresh()
        return True

    def _cancel_timer(self) -> None:
        if self._timer:
            self.after_cancel(self._timer)
        self._timer = None
