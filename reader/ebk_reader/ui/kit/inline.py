"""A field that lies over a text while that is changed in place."""

import tkinter as tk
from collections.abc import Callable
from tkinter import ttk

from ebk_reader.model.geometry import Box, clamp
from ebk_reader.ui.kit.widgets import focus_and_select, on, show_floating


class InlineField(ttk.Entry):
    """Enter, or going elsewhere, takes the text; Esc leaves it as it was."""

    def __init__(self, over: tk.Misc, text: str, where: Callable[[], Box], take: Callable[[str], object]) -> None:
        super().__init__(over, style="Inline.TEntry")
        self._before, self._where, self._take = text, where, take
        self.is_open = True
        self.insert(0, text)
        on(self, self.finish, "<Return>", "<KP_Enter>")
        on(self, self.cancel, "<Escape>")
        on(self, lambda: focus_and_select(self), "<Control-a>")
        self.bind("<FocusOut>", lambda _: self.finish(refocus=False))
        self.refresh()
        self.update_idletasks()
        focus_and_select(self)

    def refresh(self) -> None:
        if self.is_open:
            left, top, right, bottom = self._where()
            room = self.master.winfo_width()
            width, height = min(right - left, room), max(bottom - top, self.winfo_reqheight())
            x, y = round(clamp(left, 0, room - width)), (top + bottom) // 2
            show_floating(self, True, x=x, y=y, width=width, height=height, anchor="w")

    def finish(self, refocus: bool = True) -> None:
        if self.is_open:
            text = " ".join(self.get().split())
            self.cancel(refocus)
            if text != " ".join(self._before.split()):
                self._take(text)

    def cancel(self, refocus: bool = True) -> None:
        if self.is_open:
            self.is_open = False
            if refocus:
                self.master.focus_set()
            self.destroy()
