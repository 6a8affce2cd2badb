"""Asks for a book's catalogue data."""

from tkinter import ttk

from ebk_reader.model import changes
from ebk_reader.ui.editing.applying import apply
from ebk_reader.ui.kit.form import Form
from ebk_reader.ui.shell import Shell

_FIELDS = ("title", "author", "date", "publisher", "identifier", "rights", "subject", "description", "source")


class CatalogueDialog(Form):
    def __init__(self, app: Shell) -> None:
        super().__init__(app.theme, "Catalogue data")
        self._app, metadata = app, app.reading.book.metadata
        self._shown = {key: " ".join(metadata.get(key, "").split()) for key in _FIELDS}
        self.entries = {key: self.field(key.capitalize(), ttk.Entry(self.body)) for key in _FIELDS}
        for key, entry in self.entries.items():
            entry.insert(0, self._shown[key])
        self.remark("Semicolons part several: Botany; Flowers")
        self.add_button("Cancel", self.cancel)
        self.add_button("Change", self._submit, default=True)
        self.present(self.entries["title"])

    def _submit(self) -> None:
        changed = [(key, entry.get()) for key, entry in self.entries.items() if entry.get() != self._shown[key]]
        self.close()
        if changed:
            apply(self._app, changes.set_catalogue_data(changed))
