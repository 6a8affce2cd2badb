"""The finished pages, beside the scan that they come from."""

import tkinter as tk
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from PIL import Image, ImageTk

from ebk_reader.correcting.editor import Editor
from ebk_reader.correcting.painting import SPLIT_COLOUR
from ebk_reader.correcting.preview import CloseUp
from ebk_reader.model.geometry import Box, Size, moved, overlap, rounded, scaled_size
from ebk_reader.ui.kit import scene
from ebk_reader.ui.kit.scene import Item, Scene
from ebk_reader.ui.reading.page_view import SHADOW_REACH
from ebk_reader.ui.shell import Shell

_MARGIN, _HEADING, _GUTTER = 16, 34, 6


class _Sight(NamedTuple):
    """What the photos are made for."""

    pages: Sequence[Image.Image]
    size: Size
    close_up: CloseUp | None


class PreviewPane(Scene):
    def __init__(self, parent: tk.Misc, app: Shell, editor: Editor) -> None:
        super().__init__(parent)
        self.configure(takefocus=False)
        self._app, self._editor = app, editor
        self._size: Size = (1, 1)
        self._scaling = False
        self._shown = _Sight((), self._size, None)
        self.photos: list[ImageTk.PhotoImage] = []
        self.bind("<Configure>", self._resize)

    def refresh(self) -> None:
        self._editor.fetch_finished()
        pages = self._editor.finished.pages
        if not pages:
            self._shown, self.photos = _Sight((), self._size, None), []
        elif not self._is_scaled and not self._scaling:
            self._scaling = True
            sight, px = _Sight(pages, self._size, self._editor.close_up), self._app.theme.px
            room = self._size[0] - px(2 * _MARGIN + _GUTTER * (len(pages) - 1)), self._size[1] - px(_HEADING + _MARGIN)
            work = partial(_enlarged, sight, sight.close_up) if sight.close_up else partial(_fitted, pages, room)
            self._app.background.run(work, partial(self._take, sight), lambda _: self._take(sight, []))
        self.show(self._items(), self._app.theme.palette.desk)

    @property
    def _is_scaled(self) -> bool:
        return self._shown.pages is self._editor.finished.pages and self._shown[1:] == (
            self._size,
            self._editor.close_up,
        )

    def _take(self, shown: _Sight, images: list[Image.Image]) -> None:
        self._scaling, self._shown = False, shown
        self.photos = [self._app.theme.photo(image) for image in images]

    def _items(self) -> Iterator[Item]:
        theme, px, finished, (width, height) = self._app.theme, self._app.theme.px, self._editor.finished, self._size
        yield scene.rectangle(scene.TOP, (0, 0, px(1), height), fill=theme.palette.thumb)
        if self._editor.draft is None:
            return
        yield from self._close_up(self._shown.close_up) if self._shown.close_up else self._whole_pages()
        yield scene.rectangle(scene.OVERLAY, (px(1), 0, width, px(_HEADING - 2)), fill=theme.palette.desk)
        yield scene.text((px(_MARGIN), px(_HEADING // 2)), "Finished page", theme.bold, theme.palette.text)
        if problem := finished.problem:
            room = {"width": max(1, width - px(2 * _MARGIN)), "justify": "center"}
            yield scene.text((width // 2, height // 2), problem, theme.body, theme.palette.muted, "center", **room)
        elif not (finished.is_current and self._is_scaled):
            yield scene.text(
                (width - px(_MARGIN), px(_HEADING // 2)), "Updating…", theme.small, theme.palette.accent, "e"
            )

    def _close_up(self, close_up: CloseUp) -> Iterator[Item]:
        (left, top), part = _window_on(self._shown, close_up)
        if part and self.photos:
            yield scene.picture(scene.PAGE, (part[0] - left, part[1] - top), self.photos[0])
            place = moved(rounded(close_up.place, close_up.scale), -left, -top)
            yield scene.rectangle(scene.OVERLAY, place, outline=SPLIT_COLOUR, width=self._app.theme.px(2))

    def _whole_pages(self) -> Iterator[Item]:
        theme, px, (width, height) = self._app.theme, self._app.theme.px, self._size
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


def _window_on(sight: _Sight, close_up: CloseUp) -> tuple[tuple[int, int], Box | None]:
    """On the scaled page: the pane's corner, and the part that is in the pane."""
    (x, y), (width, height) = close_up.centre, sight.size
    left, top = round(x * close_up.scale - width / 2), round(y * close_up.scale - height / 2)
    page = scaled_size(sight.pages[close_up.at].size, close_up.scale)
    return (left, top), overlap((left, top, left + width, top + height), (0, 0, *page))


def _enlarged(sight: _Sight, close_up: CloseUp) -> list[Image.Image]:
    page, (_, part) = sight.pages[close_up.at], _window_on(sight, close_up)
    if part is None:
        return []
    (left, top, right, bottom), (width, height) = part, scaled_size(page.size, close_up.scale)
    box = (
        left * page.width / width,
        top * page.height / height,
        right * page.width / width,
        bottom * page.height / height,
    )
    return [page.resize((right - left, bottom - top), Image.Resampling.BICUBIC, box, reducing_gap=2)]


def _fitted(pages: Sequence[Image.Image], room: Size) -> list[Image.Image]:
    scale = min(room[0] / sum(page.width for page in pages), room[1] / max(page.height for page in pages))
    return [page.resize(scaled_size(page.size, scale), Image.Resampling.LANCZOS, reducing_gap=2) for page in pages]
