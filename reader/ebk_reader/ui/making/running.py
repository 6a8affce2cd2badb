"""Making a new book: its pages as they arrive, and at the end a summary with the places to review."""

import tkinter as tk
from collections.abc import Callable, Iterator
from functools import partial

from PIL import Image, ImageTk

from ebk_codec import EncodeResult
from ebk_reader.model.geometry import grown
from ebk_reader.model.making import Order, make_book, summary
from ebk_reader.model.settings import BookMemory
from ebk_reader.model.wording import counted, sentence
from ebk_reader.ui.correcting.view import start_correcting
from ebk_reader.ui.editing.page_order import add_breaks
from ebk_reader.ui.kit import scene
from ebk_reader.ui.kit.dialogs import TEXT_WIDTH, Dialog
from ebk_reader.ui.kit.scene import Item, Scene
from ebk_reader.ui.kit.theme import Theme
from ebk_reader.ui.page_list import PageList, Row
from ebk_reader.ui.progress import run_job, shortened
from ebk_reader.ui.shell import Shell

_PAGES_SHOWN = 4
_STRIP_HEIGHT, _CAPTION, _GAP = 164, 22, 10


def make(app: Shell, order: Order, overwrite: bool, failed: Callable[[Exception], object]) -> None:
    def on_page(index: int, image: Image.Image) -> None:
        app.background.post(lambda: arrivals.add(index, image))

    work = partial(make_book, order, overwrite, on_page)
    dialog = run_job(app, f"Making {order.output.name}", work, partial(_open_new_book, app, order), failed)
    arrivals = dialog.add_view(partial(Arrivals, app.theme))


def _open_new_book(app: Shell, order: Order, result: EncodeResult) -> None:
    path = result.path.resolve()
    app.close_book()
    app.settings.remember(path, BookMemory(inputs=[str(scan.absolute()) for scan in order.scans]))
    app.open_book(path)
    if app.view.scope == "reading":
        app.reading.password = order.password
        SummaryDialog(app, result)


class Arrivals(Scene):
    """The latest pages, side by side."""

    def __init__(self, theme: Theme, parent: tk.Misc) -> None:
        super().__init__(parent)
        self._theme = theme
        self._room = (
            theme.px((TEXT_WIDTH - 2 - _GAP * (_PAGES_SHOWN - 1)) / _PAGES_SHOWN),
            theme.px(_STRIP_HEIGHT - _CAPTION - 4),
        )
        self.pages: list[tuple[int, ImageTk.PhotoImage]] = []
        self.configure(width=theme.px(TEXT_WIDTH), height=theme.px(_STRIP_HEIGHT), takefocus=False)
        self.show(self._items(), theme.palette.surface)

    def add(self, index: int, image: Image.Image) -> None:
        if self.winfo_exists():
            image.thumbnail(self._room, Image.Resampling.LANCZOS)
            self.pages = [*self.pages[1 - _PAGES_SHOWN :], (index, self._theme.photo(image))]
            self.show(self._items(), self._theme.palette.surface)

    def _items(self) -> Iterator[Item]:
        theme, px, (width, height) = self._theme, self._theme.px, self._room
        for slot in range(_PAGES_SHOWN):
            left, top = px(1) + slot * (width + px(_GAP)), px(2)
            if slot >= len(self.pages):
                yield scene.rectangle(scene.GROUND, (left, top, left + width, top + height), fill=theme.palette.hover)
                continue
            index, photo = self.pages[slot]
            x, y = left + (width - photo.width()) // 2, top + (height - photo.height()) // 2
            edge = grown((x, y, x + photo.width(), y + photo.height()), px(1))
            yield scene.rectangle(scene.GROUND, edge, fill=theme.palette.border)
            yield scene.picture(scene.PAGE, (x, y), photo)
            at = left + width // 2, px(_STRIP_HEIGHT - _CAPTION // 2)
            yield scene.text(at, str(index + 1), theme.small, theme.palette.muted, "center")


class SummaryDialog(Dialog):
    def __init__(self, app: Shell, result: EncodeResult) -> None:
        super().__init__(app.theme, "The book is ready")
        self._app = app
        # Where all the scans are in another order, one note says so in place of the many breaks.
        breaks = app.reading.book.number_breaks
        told = tuple(note for _, note in breaks)
        notes = [note for note in result.notes if not note.startswith(told)]
        if len(notes) < len(result.notes):
            self.breaks = add_breaks(self, app, breaks)
        self.add_text(summary(result))
        for note in shortened(notes):
            self.add_text(note, "Muted.TLabel")
        if result.flagged:
            self.add_text(f"{counted(len(result.flagged), 'page')} to review").configure(font=app.theme.bold)
            rows = [
                Row(page, app.reading.names.long(page), " ".join(map(sentence, reasons)))
                for page, reasons in sorted(result.flagged.items())
            ]
            self.places = PageList(self.body, app.theme, "flag", rows, self._review)
            self.places.pack(fill="x")
            self.add_button("Review", partial(self._review, min(result.flagged)))
        self.add_button("Read", self.close, default=True)
        self.present()

    def _review(self, page: int) -> None:
        self.close()
        self._app.reading.viewport.go_to(page)
        start_correcting(self._app, to_review=True)
