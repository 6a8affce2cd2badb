"""The book's title and author, above its contents. A click lets either be changed."""

import tkinter as tk
from functools import partial
from tkinter import ttk
from typing import Literal

from ebk_reader.model import changes
from ebk_reader.model.geometry import Box
from ebk_reader.ui.buttons import add_tooltip
from ebk_reader.ui.editing.applying import apply
from ebk_reader.ui.kit.widgets import on, rule, update
from ebk_reader.ui.shell import Shell

Name = Literal["title", "author"]
_ABSENT: dict[Name, str] = {"title": "Add a title", "author": "Add an author"}
_INSET = 18


class NamePlate(ttk.Frame):
    def __init__(self, parent: tk.Misc, app: Shell) -> None:
        px = app.theme.px
        super().__init__(parent, padding=(0, px(4), 0, px(4)))
        self._app, self._width = app, 1
        self.labels = {name: ttk.Label(self, cursor="xterm", padding=(px(_INSET), px(4)), width=1) for name in _ABSENT}
        for name, label in self.labels.items():
            label.pack(fill="x")
            on(label, partial(app.run_command, f"edit_{name}"), "<Button-1>")
            add_tooltip(label, app.theme, app.commands[f"edit_{name}"].tooltip(app.theme.system))
        rule(self, px(1)).pack(fill="x", padx=(px(10), px(6)), pady=(px(6), 0))
        self.bind("<Configure>", self._resize)

    def refresh(self) -> None:
        theme, metadata = self._app.theme, self._app.reading.book.metadata
        for name, label in self.labels.items():
            known = " ".join(metadata.get(name, "").split())
            font = theme.bold if known and name == "title" else theme.body
            text, _ = theme.fitted(known or _ABSENT[name], str(font), self._width - theme.px(2 * _INSET))
            update(label, text=text, font=font, style="TLabel" if known else "Muted.TLabel")

    def edit(self, name: Name) -> None:
        app, label = self._app, self.labels[name]

        def where() -> Box:
            top = label.winfo_y() - app.theme.px(4)
            return app.theme.px(10), top, self.winfo_width() - app.theme.px(6), top + label.winfo_height()

        text = app.reading.book.metadata.get(name, "")
        app.book_view.edit_in_place(self, text, where, lambda typed: apply(app, changes.set_name(name, typed)))

    def _resize(self, event: "tk.Event[ttk.Frame]") -> None:
        self._width = event.width
        self._app.refresh()
