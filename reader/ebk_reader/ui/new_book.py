"""The form for a new book from scans."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from tkinter import ttk
from typing import TypeVar, get_args

import ebk_codec
from ebk_codec import EbkError, EncodeResult, PasswordError
from ebk_reader.model.background import describe
from ebk_reader.model.languages import language_code, language_name
from ebk_reader.model.making import Order, Profile, book_name_for, checked_paths, make_book, typed_path
from ebk_reader.model.settings import BookMemory
from ebk_reader.ui.file_actions import BOOK_TYPES, last_folder
from ebk_reader.ui.kit import dialogs, file_dialogs
from ebk_reader.ui.kit.dialogs import TEXT_WIDTH, Dialog
from ebk_reader.ui.kit.widgets import Tick, set_text
from ebk_reader.ui.password import PasswordDialog
from ebk_reader.ui.progress import announce, run_job
from ebk_reader.ui.shell import Shell

E = TypeVar("E", bound=ttk.Entry)

NO_RECOGNITION = "None (no searchable text)"
PROFILES = ("Standard: for most books", "Compact: the smallest file", "Lossless: every pixel of the scans")


class NewBookDialog(Dialog):
    def __init__(self, app: Shell, again: Order | None = None, problem: str = "") -> None:
        """`again` is an order that failed, for the user to put right."""
        super().__init__(app.theme, "New book from scans")
        self._app = app
        self.body.columnconfigure(1, weight=1, minsize=app.theme.px(260))
        self.scans = self._field("Scans", ttk.Entry(self.body))
        self._browse(2, "Folder…", self._choose_folder)
        self._browse(3, "PDF…", self._choose_file)
        self.output = self._field("Save as", ttk.Entry(self.body))
        self._browse(2, "Choose…", self._choose_output, span=2)
        self.book_title = self._field("Title", ttk.Entry(self.body), span=3)
        self.author = self._field("Author", ttk.Entry(self.body), span=3)
        self.language = self._field("Language", ttk.Combobox(self.body, values=[NO_RECOGNITION]), span=3)
        self.profile = self._field("Profile", ttk.Combobox(self.body, values=PROFILES, state="readonly"), span=3)
        self.rtl = self._tick("Pages run from right to left", bool(again and again.rtl))
        self.as_scanned = self._tick("Keep as scanned: no split, crop or clean-up", bool(again and again.as_scanned))
        self.complaint = ttk.Label(self.body, style="Danger.TLabel", wraplength=app.theme.px(TEXT_WIDTH))
        self.add_button("Cancel", self.cancel)
        self.add_button("Make book", self._submit, default=True)
        self._fill(again, problem)
        app.background.run(
            ebk_codec.ocr_languages, self._offer_languages, lambda error: self._complain(describe(error))
        )
        self.present(self.scans)

    def _field(self, label: str, entry: E, span: int = 1) -> E:
        px, row = self.theme.px, self.body.grid_size()[1]
        ttk.Label(self.body, text=label).grid(row=row, column=0, sticky="w", padx=(0, px(14)))
        entry.grid(row=row, column=1, columnspan=span, sticky="ew", pady=px(4))
        return entry

    def _browse(self, column: int, label: str, action: Callable[[], None], span: int = 1) -> None:
        px, row = self.theme.px, self.body.grid_size()[1] - 1
        button = ttk.Button(self.body, text=label, command=action, style="Slim.TButton")
        button.grid(row=row, column=column, columnspan=span, sticky="nsew", padx=(px(6), 0), pady=px(4))

    def _tick(self, label: str, is_on: bool) -> Tick:
        tick = Tick(self.body, label, is_on)
        tick.grid(column=1, columnspan=3, sticky="w", pady=(self.theme.px(4), 0))
        return tick

    def _fill(self, order: Order | None, problem: str) -> None:
        language = order.language if order else self._app.preferences.language
        self.language.set(language_name(language) if language else NO_RECOGNITION)
        self.profile.current(get_args(Profile).index(order.profile) if order else 0)
        if order:
            typed = {
                self.scans: order.scans,
                self.output: order.output,
                self.book_title: order.title,
                self.author: order.author,
            }
            for entry, value in typed.items():
                set_text(entry, str(value))
            self._complain(problem)

    def _offer_languages(self, codes: list[str]) -> None:
        if self.winfo_exists():
            self.language.configure(values=[*sorted(map(language_name, codes)), NO_RECOGNITION])
            if not codes:
                self.language.set(NO_RECOGNITION)
                self._complain("Install tesseract-ocr to make books searchable.")

    def _complain(self, complaint: str) -> None:
        if self.winfo_exists():
            self.complaint.configure(text=complaint)
            self.complaint.grid(column=1, columnspan=3, sticky="w", pady=(self.theme.px(8), 0))

    def _choose_folder(self) -> None:
        self._take_scans(file_dialogs.ask_folder(self.theme, "The folder of scans", last_folder(self._app)))

    def _choose_file(self) -> None:
        self._take_scans(
            file_dialogs.ask_open(self.theme, "The scans", last_folder(self._app), file_dialogs.SCAN_TYPES)
        )

    def _take_scans(self, path: Path | None) -> None:
        if path:
            suggested = self.output.get() in ("", str(book_name_for(typed_path(self.scans.get()))))
            set_text(self.scans, str(path))
            if suggested:
                set_text(self.output, str(book_name_for(path)))

    def _choose_output(self) -> None:
        suggestion = typed_path(self.output.get() or "book.ebk")
        if path := file_dialogs.ask_save(self.theme, "Save the book as", suggestion, BOOK_TYPES, confirm=False):
            set_text(self.output, str(path))

    def _submit(self) -> None:
        try:
            scans, output = checked_paths(self.scans.get(), self.output.get())
        except (EbkError, OSError) as error:
            self._complain(describe(error))
            return
        order = Order(
            scans,
            output,
            self.book_title.get().strip(),
            self.author.get().strip(),
            None if self.language.get() in (NO_RECOGNITION, "") else language_code(self.language.get()),
            get_args(Profile)[self.profile.current()],
            self.rtl.is_on,
            self.as_scanned.is_on,
        )
        if output.exists():
            question = f"{output} already exists. Replace it with the new book?"
            dialogs.ask(self.theme, "Replace the book?", question, Replace=partial(self._start, order, True))
        else:
            self._start(order, False)

    def _start(self, order: Order, overwrite: bool) -> None:
        app = self._app
        self.close()
        if order.language:
            app.preferences.language = order.language
        if app.view.scope != "start" and app.reading.path == order.output.resolve():
            # Windows replaces no file that is open.
            app.close_book()
        _make(app, order, overwrite)


def _make(app: Shell, order: Order, overwrite: bool) -> None:
    run_job(
        app,
        f"Making {order.output.name}",
        partial(make_book, order, overwrite),
        done=partial(_open_new_book, app, order),
        failed=partial(_put_right, app, order, overwrite),
    )


def _put_right(app: Shell, order: Order, overwrite: bool, error: Exception) -> None:
    if not isinstance(error, PasswordError):
        NewBookDialog(app, order, describe(error))
        return
    PasswordDialog(
        app.theme,
        f"A PDF in {order.scans.name}" if order.scans.is_dir() else order.scans.name,
        again=order.password is not None,
        given=lambda password: _make(app, replace(order, password=password), overwrite),
        refused=lambda: NewBookDialog(app, order, "The PDF cannot be read without its password."),
    )


def _open_new_book(app: Shell, order: Order, result: EncodeResult) -> None:
    path = result.path.resolve()
    app.settings.remember(path, BookMemory(inputs=[str(order.scans)]))
    app.open_book(path)
    announce(app, "The book is ready", result)
