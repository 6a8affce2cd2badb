"""The form for a new book from scans."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from tkinter import ttk
from typing import TypeVar

import ebk_codec
from ebk_codec import EbkError, PasswordError
from ebk_reader.model.languages import AUTOMATIC, language_code, language_name, language_names
from ebk_reader.model.making import (
    Direction,
    Order,
    Profile,
    ScanOrder,
    Split,
    book_name_for,
    checked_output,
    typed_path,
)
from ebk_reader.model.wording import describe
from ebk_reader.ui.file_actions import BOOK_TYPES, last_folder
from ebk_reader.ui.kit import dialogs, file_dialogs
from ebk_reader.ui.kit.dropping import accept_drops
from ebk_reader.ui.kit.form import Choice, Form
from ebk_reader.ui.kit.widgets import Tick, set_text
from ebk_reader.ui.making.running import make
from ebk_reader.ui.password import PasswordDialog
from ebk_reader.ui.shell import Shell

T = TypeVar("T")

NO_RECOGNITION = "None (no searchable text)"
_PROFILES: Mapping[Profile, str] = {
    "standard": "Small, and quick to read",
    "compact": "The smallest, but slower",
    "lossless": "Large: every pixel of the scans",
}
_DIRECTIONS: Mapping[Direction, str] = {"auto": "As the type shows", "ltr": "Left to right", "rtl": "Right to left"}
_ORDERS: Mapping[ScanOrder, str] = {
    "names": "By their names",
    "fronts-backs": "Fronts, then backs",
    "fronts-backs-reversed": "Fronts, then backs from the last",
}
_SPLITS: Mapping[Split, str] = {"auto": "Cut in two where found", "yes": "Cut every scan in two", "no": "Keep whole"}


def new_book(app: Shell, scans: Sequence[Path] = ()) -> None:
    app.leaving(lambda: NewBookDialog(app).take_scans(scans))


class NewBookDialog(Form):
    def __init__(self, app: Shell, again: Order | None = None, problem: str = "") -> None:
        """`again` is an order that failed, for the user to put right."""
        super().__init__(app.theme, "New book from scans")
        self._app = app
        # Several files, and the words that stand for them in the field.
        self._several: tuple[str, Sequence[Path]] = "", ()
        usual = Order((), Path())
        order = again or usual
        self.scans = self._path_field("Scans", {"Folder…": self._choose_folder, "Files…": self._choose_files})
        self.remark("Or drop a folder, images or a PDF here.")
        self.output = self._path_field("Save as", {"Choose…": self._choose_output})
        self.book_title = self.field("Title", ttk.Entry(self.body))
        self.author = self.field("Author", ttk.Entry(self.body))
        self.language = self.field("Language", ttk.Combobox(self.body, values=[AUTOMATIC, NO_RECOGNITION]))
        self.language.set(language_name(order.language) if order.language else NO_RECOGNITION)
        self.more = ttk.Button(
            self.body, text="More options", style="Tool.TButton", compound="left", command=self._fold
        )
        self.field("", self.more).grid(sticky="w", pady=(self.theme.px(4), 0))
        common = set(self.body.grid_slaves())
        self.profile = self._choice("File size", _PROFILES, order.profile)
        self.split = self._choice("Double pages", _SPLITS, order.split)
        self.order = self._choice("Order of scans", _ORDERS, order.order)
        self.direction = self._choice("Pages run", _DIRECTIONS, order.direction)
        self.as_scanned = self.field("", Tick(self.body, "Leave the scans as they are: no clean-up", order.as_scanned))
        self._rare = [widget for widget in self.body.grid_slaves() if widget not in common]
        self.body.columnconfigure(0, minsize=self.theme.body.measure("Order of scans") + self.theme.px(14))
        self._is_folded = any(
            getattr(order, name) != getattr(usual, name)
            for name in ("profile", "split", "order", "direction", "as_scanned")
        )
        self._fold()
        self.add_button("Cancel", self.cancel)
        self.add_button("Make book", self._submit, default=True)
        if again:
            self.take_scans(again.scans)
            for entry, value in (
                (self.output, again.output),
                (self.book_title, again.title),
                (self.author, again.author),
            ):
                set_text(entry, str(value))
            self.complain(problem)
        app.background.run(ebk_codec.ocr_languages, self._offer_languages, lambda error: self.complain(describe(error)))
        self.present(self.scans)
        accept_drops(self, lambda paths, _: self.take_scans(paths))

    def take_scans(self, paths: Sequence[Path]) -> None:
        if not paths:
            return
        before = self._chosen_scans()
        is_suggested = self.output.get() in ("", before and str(book_name_for(before)))
        words = f"{len(paths):,} files: {paths[0].name} to {paths[-1].name}" if len(paths) > 1 else str(paths[0])
        self._several = words, paths
        set_text(self.scans, words)
        if is_suggested:
            set_text(self.output, str(book_name_for(paths)))
        for entry in (self.scans, self.output):
            entry.after_idle(entry.xview_moveto, 1)

    def _chosen_scans(self) -> Sequence[Path]:
        typed = self.scans.get()
        return self._several[1] if typed == self._several[0] else [typed_path(typed)] if typed.strip() else ()

    def _path_field(self, label: str, buttons: Mapping[str, Callable[[], None]]) -> ttk.Entry:
        row = self.field(label, ttk.Frame(self.body))
        entry = ttk.Entry(row, width=28)
        entry.pack(side="left", fill="x", expand=True)
        self.watch(entry)
        for text, action in buttons.items():
            button = ttk.Button(row, text=text, command=action, style="Slim.TButton")
            button.pack(side="left", fill="y", padx=(self.theme.px(6), 0))
        return entry

    def _choice(self, label: str, names: Mapping[T, str], value: T) -> Choice[T]:
        return self.field(label, Choice(self.body, names, value))

    def _fold(self) -> None:
        self._is_folded = not self._is_folded
        self.more.configure(image=self.theme.icon("closed_branch" if self._is_folded else "open_branch"))
        for widget in self._rare:
            widget.grid_remove() if self._is_folded else widget.grid()
        self.keep_on_screen()

    def _offer_languages(self, codes: list[str]) -> None:
        if self.winfo_exists():
            self.language.configure(values=[AUTOMATIC, *language_names(codes), NO_RECOGNITION])
            if not codes:
                self.language.set(NO_RECOGNITION)
                self.complain("Install tesseract-ocr to make books searchable.")

    def _choose_folder(self) -> None:
        if folder := file_dialogs.ask_folder(self.theme, "The folder of scans", last_folder(self._app)):
            self.take_scans([folder])

    def _choose_files(self) -> None:
        self.take_scans(
            file_dialogs.ask_several(self.theme, "The scans", last_folder(self._app), file_dialogs.SCAN_TYPES)
        )

    def _choose_output(self) -> None:
        suggestion = typed_path(self.output.get() or "book.ebk")
        if path := file_dialogs.ask_save(self.theme, "Save the book as", suggestion, BOOK_TYPES, confirm=False):
            set_text(self.output, str(path))

    def _submit(self) -> None:
        scans = self._chosen_scans()
        try:
            output = checked_output(scans, self.output.get())
        except (EbkError, OSError) as error:
            self.complain(describe(error))
            return
        if self.split.value == "yes" and (self.as_scanned.is_on or self.profile.value == "lossless"):
            self.complain("Scans that are left as they are cannot be cut in two.")
            return
        order = Order(
            scans,
            output,
            self.book_title.get().strip(),
            self.author.get().strip(),
            None if self.language.get() in (NO_RECOGNITION, "") else language_code(self.language.get()),
            self.profile.value,
            self.direction.value,
            self.order.value,
            self.split.value,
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
        if app.view.scope != "start" and app.reading.path == order.output.resolve():
            # Windows replaces no file that is open.
            app.close_book()
        _make(app, order, overwrite)


def _make(app: Shell, order: Order, overwrite: bool) -> None:
    make(app, order, overwrite, partial(_put_right, app, order, overwrite))


def _put_right(app: Shell, order: Order, overwrite: bool, error: Exception) -> None:
    if not isinstance(error, PasswordError):
        NewBookDialog(app, order, describe(error))
        return
    first, *more = order.scans
    PasswordDialog(
        app.theme,
        "One of these files" if more else f"A PDF in {first.name}" if first.is_dir() else first.name,
        again=order.password is not None,
        given=lambda password: _make(app, replace(order, password=password), overwrite),
        refused=lambda: NewBookDialog(app, order, "The PDF cannot be read without its password."),
    )
