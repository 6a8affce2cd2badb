"""A short message over the foot of the window, which goes by itself."""

from tkinter import ttk

from ebk_reader.ui.kit.theme import Theme
from ebk_reader.ui.kit.widgets import on

_LEAST_MS = 2000
_MS_PER_CHARACTER = 45


class Toast(ttk.Label):
    def __init__(self, theme: Theme) -> None:
        super().__init__(theme.root, style="Toast.TLabel", wraplength=theme.px(440), justify="center")
        self._theme = theme
        self._timer: str | None = None
        on(self, self.hide, "<Button-1>")

    def hide(self) -> None:
        self.place_forget()

    def say(self, message: str) -> None:
        self.configure(text=message)
        self.place(relx=0.5, rely=1, y=-self._theme.px(64), anchor="s")
        self.lift()
        if self._timer:
            self.after_cancel(self._timer)
        self._timer = self.after(_LEAST_MS + _MS_PER_CHARACTER * len(message), self.hide)
