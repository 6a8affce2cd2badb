"""Tooltips."""

import tkinter as tk
from collections.abc import Callable

from tktooltip import ToolTip

from ebk_reader.ui.kit.palette import DARK
from ebk_reader.ui.kit.theme import Theme

_DELAY_SECONDS = 0.5
_NEVER_WRAP = 10_000


class Tip(ToolTip):  # type: ignore[misc]
    """Sits under its widget and inside the window, where tkinter-tooltip's follows the pointer off the screen."""

    def __init__(self, widget: tk.Widget, theme: Theme, text: str) -> None:
        look = {"font": theme.small, "bg": DARK.pressed, "fg": DARK.text, "padx": theme.px(8), "pady": theme.px(5)}
        super().__init__(
            widget, text, _DELAY_SECONDS, False, parent_kwargs={"master": widget}, aspect=_NEVER_WRAP, **look
        )

    def after(self, ms: int, show: Callable[[], object]) -> None:
        """The library cancels no timer, and one that belongs to a destroyed widget is an error when it fires."""
        self._root().after(ms, lambda: self.winfo_exists() and show())

    def _update_tooltip_coords(self, _: object) -> None:
        widget, width = self.widget, self.message_widget.winfo_reqwidth()
        window = widget.winfo_toplevel()
        x = widget.winfo_rootx() + (widget.winfo_width() - width) // 2
        x = max(window.winfo_rootx(), min(x, window.winfo_rootx() + window.winfo_width() - width))
        self.geometry(f"+{x}+{widget.winfo_rooty() + widget.winfo_height() * 6 // 5}")
