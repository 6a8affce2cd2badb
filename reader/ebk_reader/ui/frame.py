"""The outside of the window: its title, icon, size, colours and full screen."""

import tkinter as tk

from ebk_reader.model.logo import draw_logo
from ebk_reader.model.settings import Paper, Preferences
from ebk_reader.ui.kit.palette import DARK, LIGHT, Palette
from ebk_reader.ui.kit.styles import colour_styles, install_styles
from ebk_reader.ui.kit.theme import Theme
from ebk_reader.ui.kit.widgets import changed

NAME = "ebk"
LEAST_SIZE = (480, 360)
_LARGEST_SHARE_OF_SCREEN = 0.92
_LOGO_SIDE = 64


class WindowFrame:
    def __init__(self, root: tk.Tk, preferences: Preferences) -> None:
        self._root, self._preferences = root, preferences
        self.theme = theme = Theme(root, self._palette)
        self.full_screen = False
        self._day_paper: Paper = "scanned"
        install_styles(theme)
        width = min(theme.px(preferences.width), round(root.winfo_screenwidth() * _LARGEST_SHARE_OF_SCREEN))
        height = min(theme.px(preferences.height), round(root.winfo_screenheight() * _LARGEST_SHARE_OF_SCREEN))
        root.geometry(f"{width}x{height}")
        root.minsize(*map(theme.px, LEAST_SIZE))
        self._logo = theme.photo(draw_logo(_LOGO_SIDE))
        root.iconphoto(True, str(self._logo))
        root.title(NAME)
        # In pixels of a 96 dpi screen.
        self.width = width / theme.scale
        root.bind("<Configure>", self._note_width)
        if preferences.maximised:
            root.attributes("-zoomed", True) if theme.system == "x11" else root.state("zoomed")

    def note_size(self) -> None:
        """Not at each event: a window learns that it was maximised only after it has grown."""
        root, preferences = self._root, self._preferences
        if self.full_screen or not root.winfo_ismapped():
            return
        preferences.maximised = (
            bool(root.attributes("-zoomed")) if self.theme.system == "x11" else root.state() == "zoomed"
        )
        if not preferences.maximised:
            preferences.width = round(root.winfo_width() / self.theme.scale)
            preferences.height = round(root.winfo_height() / self.theme.scale)

    def refresh(self, title: str | None, is_edited: bool = False) -> None:
        if changed(self._root, "title", (title, is_edited)):
            self._root.title(f"{'• ' * is_edited}{title} – {NAME}" if title else NAME)
        if self.theme.palette != self._palette:
            self.theme.switch(self._palette)
            colour_styles(self.theme)

    def set_full_screen(self, on: bool) -> None:
        self.full_screen = on
        self._root.attributes("-fullscreen", on)

    def toggle_night(self) -> None:
        if self._preferences.paper == "night":
            self._preferences.paper = self._day_paper
        else:
            self._day_paper, self._preferences.paper = self._preferences.paper, "night"

    @property
    def _palette(self) -> Palette:
        return DARK if self._preferences.paper == "night" else LIGHT

    def _note_width(self, event: "tk.Event[tk.Misc]") -> None:
        if event.widget is self._root:
            self.width = event.width / self.theme.scale
