"""Asks where pages should go, when that is too far to drag."""

from tkinter import ttk

from ebk_reader.model import changes
from ebk_reader.model.wording import counted
from ebk_reader.ui.editing import pages
from ebk_reader.ui.kit.form import Choice, Form
from ebk_reader.ui.shell import Shell


class MoveDialog(Form):
    def __init__(self, app: Shell) -> None:
        super().__init__(app.theme, f"Move {counted(len(app.reading.chosen_pages), 'page')}")
        self._app = app
        self.side = self.field("Put", Choice(self.body, {0: "Before", 1: "After"}, 1))
        self.page = self.field("Page", ttk.Entry(self.body))
        self.add_button("Cancel", self.cancel)
        self.add_button("Move", self._submit, default=True)
        self.present(self.page)

    def _submit(self) -> None:
        reading = self._app.reading
        page = reading.names.find(self.page.get(), -1)
        if page is None:
            self.complain(f"Type a printed number, or #1 to #{len(reading.book)}.")
            return
        gap = page + self.side.value
        self.close()
        pages.move(self._app, changes.position_before(gap, reading.chosen_pages))
