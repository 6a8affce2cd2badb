"""The finished pages, beside the scan that they come from."""

import tkinter as tk
from collections.abc import Iterator, Sequence
from functools import partial

from PIL import Image, ImageTk

from ebk_reader.correcting.editor import Editor
from ebk_reader.model.geometry import Size, scaled_size
from ebk_reader.ui.kit import scene
from ebk_reader.ui.kit.scene import Item, Scene
from ebk_reader.ui.reading.page_view import SHADOW_REACH
from ebk_reader.ui.shell import Shell

_MARGIN, _HEADING, _GUTTER = 16, 34, 6


class PreviewPane(Scene):
    def __init__(self, parent: tk.Misc, app: Shell, editor: Editor) -> None:
        super().__init__(parent)
        self.configure(takefocus=False)
        self._app, self._editor = app, editor
        self._size: Size = (1, 1)
        self._scaling = False
        # The pages and the size that the photos were made for.
        self._shown: tuple[Sequence[Image.Image], Size] = (), self._size
        self.photos: list[ImageTk.PhotoImage] = []
        self.bind("<Configure>", self._resize)

    def refresh(self) -> None:
        self._editor.fetch_finished()
        pages = self._editor.finished.pages
        if not pages:
            self._shown, self.photos = ((), self._size), []
        elif not self._is_scaled and not self._scaling:
            self._scaling = True
            px, take = self._app.theme.px, partial(self._take, (pages, self._size))
            room = self._size[0] - px(2 * _MARGIN + _GUTTER * (len(pages) - 1)), self._size[1] - px(_HEADING + _MARGIN)
            self._app.background.run(partial(_fitted, pages, room), take, lambda _: take([]))
        self.show(self._items(), self._app.theme.palette.desk)

    @property
    def _is_scaled(self) -> bool:
        return self._shown[0] is self._editor.finished.pages and self._shown[1] == self._size

    def _take(self, shown: tuple[Sequence[Image.Image], Size], images: list[Image.Image]) -> None:
        self._scaling, self._shown = False, shown
        self.photos = [self._app.theme.photo(image) for image in images]

    def _items(self) -> Iterator[Item]:
        theme, px, finished, (width, height) = self._app.theme, self._app.theme.px, self._editor.finished, self._size
        yield scene.rectangle(scene.GROUND, (0, 0, px(1), height), fill=theme.palette.thumb)
        if self._editor.draft is None:
            return
        yield scene.text((px(_MARGIN), px(_HEADING // 2)), "Finished page", theme.bold, theme.palette.text)
        if problem := finished.problem:
            room = {"width": max(1, width - px(2 * _MARGIN)), "justify": "center"}
            yield scene.text((width // 2, height // 2), problem, theme.body, theme.palette.muted, "center", **room)
        elif not (finished.is_current and self._is_scaled):
            yield scene.text(
                (width - px(_MARGIN), px(_HEADING // 2)), "Updating…", theme.small, theme.palette.accent, "e"
            )
        left = (width - sum(photo.width() + px(_GUTTER) for photo in self.photos) + px(_GUTTER)) // 2
        for photo in self.photos[:: -1 if self._editor.reading.book.metadata.get("direction") == "rtl" else 1]:
            top = (height + px(_HEADING - _MARGIN) - photo.height()) // 2
            box = left, top, left + photo.width(), top + photo.height()
            yield from scene.shadow(box, theme.palette.desk, px(SHADOW_REACH))
            yield scene.picture(scene.PAGE, box[:2], photo)
            left = box[2] + px(_GUTTER)

    def _resize(self, event: "tk.Event[tk.Canvas]") -> None:
        self._size = event.width, event.height
        self._app.refresh()


def _fitted(pages: Sequence[Image.Image], room: Size) -> list[Image.Image]:
    scale = min(room[0] / sum(page.width for page in pages), room[1] / max(page.height for page in pages))
    return [page.resize(scaled_size(page.size, scale), Image.Resampling.LANCZOS, reducing_gap=2) for page in pages]
