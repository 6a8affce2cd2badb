"""The commands that act on a list, at its foot."""

import tkinter as tk
from tkinter import ttk

from ebk_reader.ui.buttons import CommandButton
from ebk_reader.ui.kit.widgets import rule
from ebk_reader.ui.shell import Shell


class ToolRow(ttk.Frame):
    def __init__(self, parent: tk.Misc, app: Shell, names: str) -> None:
        super().__init__(parent)
        px = app.theme.px
        rule(self, px(1)).pack(fill="x")
        row = ttk.Frame(self, padding=(px(4), px(4), 0, px(4)))
        row.pack(fill="x")
        self.buttons = {name: CommandButton(row, app, name) for name in names.split()}
        for button in self.buttons.values():
            button.pack(side="left", expand=True)

    def refresh(self) -> None:
        for button in self.buttons.values():
            button.refresh()
