"""Asks in which language the book's text is to be read again."""

from tkinter import ttk

import ebk_codec
from ebk_reader.model import changes
from ebk_reader.model.languages import AUTOMATIC, language_code, language_name, language_names
from ebk_reader.model.wording import describe
from ebk_reader.ui.editing.applying import apply
from ebk_reader.ui.kit.form import Form
from ebk_reader.ui.shell import Shell


class LanguageDialog(Form):
    def __init__(self, app: Shell) -> None:
        super().__init__(app.theme, "Read the text again")
        self._app = app
        self.language = self.field("Language", ttk.Combobox(self.body, values=[AUTOMATIC], width=30))
        self.language.set(AUTOMATIC)
        present = app.reading.book.metadata.get("language", "")
        self.remark(f"It is {language_name(present)} now. " * bool(present) + "Words that you have corrected stay.")
        self.add_button("Cancel", self.cancel)
        self.add_button("Read", self._submit, default=True)
        app.background.run(ebk_codec.ocr_languages, self._offer, lambda error: self.complain(describe(error)))
        self.present(self.language)

    def _offer(self, codes: list[str]) -> None:
        if self.winfo_exists():
            self.language.configure(values=[AUTOMATIC, *language_names(codes)])

    def _submit(self) -> None:
        code = language_code(self.language.get() or AUTOMATIC)
        self.close()
        apply(self._app, changes.read_again(code), title="Reading the text")
