"""Making a new book: its pages as they arrive, and at the end a summary with the places to review."""

import tkinter as tk
from collections.abc import Callable, Iterator
from functools import partial

from PIL import Image, ImageTk

from ebk_codec import EncodeResult
from ebk_reader.model.geometry import Box, grown
from ebk_reader.model.making import Order, make_book, summary
from ebk_reader.model.settings import BookMemory
from ebk_reader.model.wording import counted, sentence
from ebk_reader.ui.correcting.view import start_correcting
from ebk_reader.ui.kit import scene
from ebk_reader.ui.kit.dialogs import TEXT_WIDTH, Dialog
from ebk_reader.ui.kit.row_list import RowList
from ebk_reader.ui.kit.scene import Item, Scene
from ebk_reader.ui.kit.theme import Theme
from ebk_reader.ui.progress import run_job, shortened
from ebk_reader.ui.shell import Shell

_PAGES_SHOWN = 4
_STRIP_HEIGHT, _CAPTION, _GAP = 164, 22, 10
_ROW_HEIGHT, _ROWS_SHOWN = 46, 4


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
        self.add_text(summary(result))
        for note in shortened(result.notes):
            self.add_text(note, "Muted.TLabel")
        if result.flagged:
            self.add_text(f"{counted(len(result.flagged), 'page')} to review").configure(font=app.theme.bold)
            self.places = _Places(self.body, app, result, self._review)
            self.places.pack(fill="x")
            self.add_button("Review", partial(self._review, min(result.flagged)))
        self.add_button("Read", self.close, default=True)
        self.present()

    def _review(self, page: int) -> None:
        self.close()
        self._app.reading.viewport.go_to(page)
        start_correcting(self._app, to_review=True)


class _Places(RowList):
    chooses_on_arrival = False

    def __init__(self, parent: tk.Misc, app: Shell, result: EncodeResult, review: Callable[[int], None]) -> None:
        super().__init__(
            parent, app.theme, app.theme.px(_ROW_HEIGHT), lambda: self.refresh() if self.winfo_exists() else None
        )
        self._places, self._names, self._review = sorted(result.flagged.items()), app.reading.names, review
        self.canvas.configure(height=self.row_height * min(_ROWS_SHOWN, self.count()))

    def count(self) -> int:
        return len(self._places)

    def choose(self, row: int) -> None:
        self._review(self._places[row][0])

    def draw_row(self, row: int, box: Box, ground: str) -> Iterator[Item]:
        theme, px, (page, reasons) = self.theme, self.theme.px, self._places[row]
        left, y = box[0] + px(36), sum(box[1::2]) // 2
        why, _ = theme.fitted(" ".join(map(sentence, reasons)), str(theme.small), box[2] - left - px(8))
        yield scene.picture(scene.TOP, (box[0] + px(8), y), theme.icon("flag", "muted"), "w")
        yield scene.text((left, y - px(9)), self._names.long(page), theme.body, theme.palette.text)
        yield scene.text((left, y + px(9)), why, theme.small, theme.palette.muted)
