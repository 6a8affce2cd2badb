"""Printing some or all pages."""

from functools import partial
from tkinter import ttk

from ebk_reader.model.printing import MOST_COPIES, NO_PRINTING, PrintOrder, can_print, print_pages, printers
from ebk_reader.model.wording import counted
from ebk_reader.ui.kit import dialogs
from ebk_reader.ui.kit.form import Choice, Form
from ebk_reader.ui.page_range import PageRange
from ebk_reader.ui.progress import run_job
from ebk_reader.ui.shell import Shell

_DEFAULT: dict[str | None, str] = {None: "The default printer"}


def print_book(app: Shell) -> None:
    if can_print():
        PrintDialog(app)
    else:
        dialogs.ask(app.theme, "Nothing can be printed", NO_PRINTING, Export=partial(app.run_command, "export"))


class PrintDialog(Form):
    def __init__(self, app: Shell) -> None:
        super().__init__(app.theme, "Print")
        self._app = app
        self.printer = self.field("Printer", Choice(self.body, _DEFAULT, None))
        self.range = PageRange(self, app.reading.names, app.reading.chosen_pages)
        self.copies = ttk.Entry(self.body, width=4)
        self.copies.insert(0, "1")
        self.field("Copies", self.copies).grid(sticky="w")
        self.add_button("Cancel", self.cancel)
        self.add_button("Print", self._submit, default=True)
        app.background.run(printers, self._offer, lambda _: None)
        self.present(self.range.typed)

    def _offer(self, names: list[str]) -> None:
        if self.winfo_exists():
            self.printer.offer(_DEFAULT | {name: name.replace("_", " ") for name in names}, None)

    def _submit(self) -> None:
        app, copies = self._app, self.copies.get().strip()
        if copies not in map(str, range(1, MOST_COPIES + 1)):
            self.complain(f"Type a number of copies from 1 to {MOST_COPIES}.")
        elif (pages := self.range.pages()) is not None:
            order = PrintOrder(pages, app.reading.title, self.printer.value, int(copies))
            self.close()
            run_job(
                app,
                "Printing",
                partial(print_pages, app.reading.book, order),
                done=lambda _: app.toast.say(f"Sent {counted(len(pages), 'page')} to the printer."),
                failed=partial(app.show_error, "Nothing was printed"),
            )
