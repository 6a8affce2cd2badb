"""The menu bar and the context menu. A menu is filled as it opens, so it is never out of date."""

import tkinter as tk
from collections.abc import Iterable
from functools import partial
from typing import Any

from ebk_reader.ui.command_table import COMMANDS
from ebk_reader.ui.commands.menus import CONTEXT_MENUS, MENUS, RECENT
from ebk_reader.ui.kit.widgets import changed, update
from ebk_reader.ui.shell import Shell

_RECENT_BOOKS = 10
_TITLE_WIDTH = 360


class MenuBar:
    def __init__(self, app: Shell) -> None:
        self._app = app
        self.bar = tk.Menu(app.root, tearoff=False)
        self.menus = {title: self._menu(self.bar, groups) for title, groups in MENUS.items()}
        self.contexts = {of: self._menu(app.root, groups) for of, groups in CONTEXT_MENUS.items()}
        self._recent = tk.Menu(self.menus["File"], tearoff=False)

    def refresh(self) -> None:
        app = self._app
        if changed(self.bar, "palette", app.theme.palette) and app.theme.system == "x11":
            for menu in (self.bar, *self.contexts.values(), self._recent, *self.menus.values()):
                self._flatten(menu)
        if changed(self.bar, "scope", app.view.scope):
            # Tk's own bar has no option for the room around a title.
            pad = " " * 2 if app.theme.system == "x11" else ""
            self.bar.delete(0, "end")
            for title, groups in MENUS.items():
                if self._in_scope(groups):
                    self.bar.add_cascade(label=pad + title + pad, menu=self.menus[title], underline=len(pad))
        update(app.root, menu="" if app.frame.full_screen else self.bar)

    def _menu(self, parent: tk.Misc, groups: tuple[str, ...]) -> tk.Menu:
        menu = tk.Menu(parent, tearoff=False)
        menu.configure(postcommand=partial(self._fill, menu, groups))
        return menu

    def _flatten(self, menu: tk.Menu) -> None:
        """Elsewhere than on X11, menus are the system's own."""
        theme, palette = self._app.theme, self._app.theme.palette
        is_bar = menu is self.bar
        menu.configure(
            background=palette.surface if is_bar else palette.field,
            foreground=palette.text,
            activebackground=palette.pressed if is_bar else palette.chosen,
            activeforeground=palette.text,
            disabledforeground=palette.disabled,
            selectcolor=palette.accent,
            font=theme.body,
            relief="flat" if is_bar else "solid",
            borderwidth=0 if is_bar else 1,
            activeborderwidth=0,
        )

    def _in_scope(self, groups: Iterable[str]) -> list[list[str]]:
        scope = self._app.view.scope
        kept = (
            [name for name in group.split() if name == RECENT or scope in COMMANDS[name].scopes] for group in groups
        )
        return [group for group in kept if group]

    def _fill(self, menu: tk.Menu, groups: tuple[str, ...]) -> None:
        menu.delete(0, "end")
        for position, group in enumerate(self._in_scope(groups)):
            if position:
                menu.add_separator()
            for name in group:
                self._add_recent(menu) if name == RECENT else self._add(menu, name)

    def _add(self, menu: tk.Menu, name: str) -> None:
        app, command = self._app, COMMANDS[name]
        add = menu.add_checkbutton if command.checked and app.theme.system != "x11" else menu.add_command
        # On X11 the keys would touch the menu's edge.
        margin = " " * 3 if app.theme.system == "x11" else ""
        add(
            label=command.label,
            accelerator=command.shortcut(app.theme.system) + margin,
            state="normal" if command.is_available(app) else "disabled",
            command=partial(app.run_command, name),
            **self._mark(name, command.is_checked(app)),
        )

    def _mark(self, name: str, checked: bool) -> dict[str, Any]:
        """On X11 an image stands in for Tk's jagged tick, and gives the rows some height too."""
        theme = self._app.theme
        if theme.system == "x11":
            return {"image": theme.menu_mark(checked), "compound": "left", "hidemargin": False}
        if name != RECENT and COMMANDS[name].checked:
            theme.root.setvar(f"checked_{name}", str(int(checked)))
            return {"variable": f"checked_{name}"}
        return {}

    def _add_recent(self, menu: tk.Menu) -> None:
        app, theme, plain = self._app, self._app.theme, self._mark(RECENT, False)
        books = app.settings.recent()[:_RECENT_BOOKS]
        self._recent.delete(0, "end")
        for path, memory in books:
            label, _ = theme.fitted(memory.title or path.stem, str(theme.body), theme.px(_TITLE_WIDTH))
            self._recent.add_command(label=label, command=partial(app.leaving, partial(app.open_book, path)), **plain)
        self._recent.add_separator()
        self._recent.add_command(label="Clear the list", command=self._clear_recent, **plain)
        menu.add_cascade(label="Open recent", menu=self._recent, state="normal" if books else "disabled", **plain)

    def _clear_recent(self) -> None:
        self._app.settings.clear_recent()
        self._app.refresh()
