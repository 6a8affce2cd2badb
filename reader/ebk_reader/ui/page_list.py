"""A dialog's list of pages that need a look, each with its reason."""

import tkinter as tk
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from ebk_reader.model.geometry import Box
from ebk_reader.ui.kit import scene
from ebk_reader.ui.kit.dialogs import TEXT_WIDTH
from ebk_reader.ui.kit.row_list import RowList
from ebk_reader.ui.kit.scene import Item
from ebk_reader.ui.kit.theme import Theme

_ROW_HEIGHT, _ROWS_SHOWN = 62, 3


class Row(NamedTuple):
    page: int
    heading: str
    reason: str


class PageList(RowList):
    chooses_on_arrival = False

    def __init__(
        self, parent: tk.Misc, theme: Theme, icon: str, rows: Sequence[Row], go_to: Callable[[int], object]
    ) -> None:
        super().__init__(parent, theme, theme.px(_ROW_HEIGHT), lambda: self.refresh() if self.winfo_exists() else None)
        self._icon, self._rows, self._go_to = icon, rows, go_to
        height = self.row_height * min(_ROWS_SHOWN, len(rows))
        self.canvas.configure(width=theme.px(TEXT_WIDTH), height=height, cursor="hand2")

    def count(self) -> int:
        return len(self._rows)

    def choose(self, row: int) -> None:
        self._go_to(self._rows[row].page)

    def draw_row(self, row: int, box: Box, ground: str) -> Iterator[Item]:
        theme, px, (_, heading, reason) = self.theme, self.theme.px, self._rows[row]
        left, y = box[0] + px(36), box[1] + px(15)
        room = max(1, box[2] - left - px(8))
        # Two lines, less what a broken line leaves empty.
        reason, _ = theme.fitted(reason, str(theme.small), room * 9 // 5)
        yield scene.picture(scene.TOP, (box[0] + px(8), y), theme.icon(self._icon, "danger"), "w")
        yield scene.text((left, y), heading, theme.bold, theme.palette.text)
        yield scene.text((left, y + px(10)), reason, theme.small, theme.palette.text, "nw", width=room)
