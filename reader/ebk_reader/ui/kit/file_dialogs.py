"""Asking for a file or a folder."""

import tkinter as tk
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from tkinter import filedialog
from typing import Any

from ebk_reader.ui.kit.icons import draw_icon
from ebk_reader.ui.kit.palette import LIGHT
from ebk_reader.ui.kit.theme import Theme

# A name and its suffixes, with spaces between them.
FileTypes = Sequence[tuple[str, str]]

SCAN_TYPES: FileTypes = (("Scans in one file", ".pdf .djvu .djv .tif .tiff .zip .cbz .PDF .TIF .TIFF .ZIP"),)
_ALL_FILES = ("All files", "*")
_TK_LIST_SIZE = (560, 260)


def ask_open(theme: Theme, title: str, folder: Path | None, types: FileTypes) -> Path | None:
    return _ask(filedialog.askopenfilename, theme, title=title, initialdir=folder, filetypes=[*types, _ALL_FILES])


def ask_folder(theme: Theme, title: str, folder: Path | None) -> Path | None:
    return _ask(filedialog.askdirectory, theme, title=title, initialdir=folder, mustexist=True)


def ask_save(theme: Theme, title: str, suggestion: Path, types: FileTypes, confirm: bool = True) -> Path | None:
    """The dialog itself asks before an existing file is chosen, unless `confirm` is off."""
    return _ask(
        filedialog.asksaveasfilename,
        theme,
        title=title,
        initialdir=suggestion.parent,
        initialfile=suggestion.name,
        defaultextension=suggestion.suffix,
        filetypes=types,
        confirmoverwrite=confirm,
    )


def _ask(dialog: Callable[..., str | tuple[()]], theme: Theme, **options: Any) -> Path | None:
    # An open dialog of ours holds the grab, and is the one to lie over.
    parent = theme.root.grab_current() or theme.root  # type: ignore[no-untyped-call]
    if theme.system == "x11":
        with suppress(tk.TclError):
            _dress_tk_dialog(theme, parent)
    name = dialog(parent=parent, **options)
    return Path(name) if name else None


def _dress_tk_dialog(theme: Theme, parent: tk.Misc) -> None:
    """On X11 the dialog is Tk's own: tiny, with icons of one size, and listing hidden files."""
    root = theme.root
    root.tk.call("auto_load", "::tk::dialog::file::")
    root.setvar("::tk::dialog::file::showHiddenVar", "0")
    root.setvar("::tk::dialog::file::showHiddenBtn", "1")
    # Its list is white even at night.
    icons = {
        "folder": theme.image("listed folder", lambda _: draw_icon("folder", LIGHT.accent, theme.scale)),
        "file": theme.image("listed file", lambda _: draw_icon("single", LIGHT.muted, theme.scale)),
        "updir": theme.icon("up"),
    }
    for name, icon in icons.items():
        root.setvar(f"::tk::Priv({name}Image)", str(icon))
    width, height = map(theme.px, _TK_LIST_SIZE)
    for name in ("__tk_filedialog", "__tk_choosedir"):
        root.option_add(f"*{name}.contents.padding", theme.px(12))
        # Tk runs idle tasks between building the dialog and placing it.
        files = f"{str(parent).rstrip('.')}.{name}.contents.icons.cHull.canvas"
        root.tk.call("after", "idle", f"catch {{{files} configure -width {width} -height {height}}}")
