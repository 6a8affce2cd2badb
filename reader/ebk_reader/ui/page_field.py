"""Shows the page's label and position, and takes either to go to."""

import tkinter as tk
from tkinter import ttk

from ebk_reader.ui.buttons import add_tooltip
from ebk_reader.ui.kit.widgets import changed, focus_and_select, on, set_text, update
from ebk_reader.ui.shell import Shell


class PageField(ttk.Frame):
    def __init__(self, parent: tk.Misc, app: Shell) -> None:
        super().__init__(parent)
        self._app = app
        self.editing = False
        self.entry = ttk.Entry(self, width=5, justify="center")
        self.entry.pack(side="left", padx=app.theme.px(4))
        # Wide enough for the last page, so that the buttons beside it stay under the pointer.
        self.position = ttk.Label(
            self, style="Muted.TLabel", anchor="center", width=2 * len(str(len(app.reading.book))) + 3
        )
        self.position.pack(side="left")
        add_tooltip(self.entry, app.theme, app.commands["go_to"].tooltip(app.theme.system))
        on(self.entry, self._go, "<Return>", "<KP_Enter>")
        on(self.entry, self._leave, "<Escape>")
        self.entry.bind("<Button-1>", self._click)
        self.entry.bind("<FocusIn>", lambda _: self._note_editing(True))
        self.entry.bind("<FocusOut>", lambda _: self._note_editing(False))

    def edit(self) -> None:
        self.editing = True
        # In full screen the toolbar appears only now, and Tk gives the focus to nothing that is hidden.
        self._app.view.refresh()
        self.update_idletasks()
        focus_and_select(self.entry)

    def refresh(self) -> None:
        pager = self._app.book_view.pager
        label = self._app.reading.names.short(pager.page)
        if changed(self, "label", label):
            set_text(self.entry, label)
        update(self.position, text=f"{pager.page + 1} of {pager.count}")

    def _click(self, _: object) -> str | None:
        if self.editing:
            return None
        focus_and_select(self.entry)
        return "break"

    def _note_editing(self, editing: bool) -> None:
        self.editing = editing
        if not editing:
            changed(self, "label", None)
            self.entry.selection_clear()
        self._app.refresh()

    def _go(self) -> None:
        view, typed = self._app.book_view, self.entry.get()
        page = self._app.reading.names.find(typed, view.pager.page)
        if page is None:
            self._app.toast.say(
                f"There is no page “{typed.strip()}”. Type a printed number, or #1 to #{view.pager.count}."
            )
            focus_and_select(self.entry)
        else:
            self._app.toast.hide()
            view.before_command()
            view.jump(page)
            self._leave()

    def _leave(self) -> None:
        self._app.view.take_focus()
        self._note_editing(False)
