"""The lists of search results and of bookmarks."""

import tkinter as tk
from collections.abc import Iterator

from ebk_codec import Hit
from ebk_reader.model.contents import ContentsTree
from ebk_reader.model.geometry import Box
from ebk_reader.ui.kit import scene
from ebk_reader.ui.kit.row_list import RowList
from ebk_reader.ui.kit.scene import Item
from ebk_reader.ui.kit.widgets import on
from ebk_reader.ui.shell import Shell

_ROW_HEIGHT = 50
_INSET = 8
_FIRST_LINE, _SECOND_LINE = 15, 33


class Results(RowList):
    def __init__(self, parent: tk.Misc, app: Shell) -> None:
        super().__init__(parent, app.theme, app.theme.px(_ROW_HEIGHT), app.refresh)
        self._reading = app.reading
        self._find_keys = app.commands["find"].shortcut(app.theme.system)

    def count(self) -> int:
        return len(self._reading.search.hits) if self._reading.search else 0

    def empty_message(self) -> str:
        search = self._reading.search
        return search.verdict if search else f"Press {self._find_keys} to search the book."

    def choose(self, row: int) -> None:
        if self._reading.search:
            self._reading.search.choose(row)

    def refresh(self) -> None:
        self.follow(self._reading.search.current if self._reading.search else None)
        super().refresh()

    def draw_row(self, row: int, box: Box, ground: str) -> Iterator[Item]:
        if search := self._reading.search:
            theme, hit = self.theme, search.hits[row]
            left, right = box[0] + theme.px(_INSET), box[2] - theme.px(_INSET)
            page = self._reading.names.long(hit.page)
            yield scene.text((left, box[1] + theme.px(_FIRST_LINE)), page, theme.small, theme.palette.muted)
            yield from self._context(hit, left, right, box[1] + theme.px(_SECOND_LINE))

    def _context(self, hit: Hit, left: int, right: int, y: int) -> Iterator[Item]:
        """The match in bold, with as much as fits on either side."""
        theme = self.theme
        before, found, after = _cut_at_match(hit)
        found, width = theme.fitted(found, str(theme.bold), right - left)
        spare = right - left - width
        before, indent = theme.fitted(before, str(theme.body), spare * 2 // 5, True)
        if before.startswith("…") and " " in before:
            before, indent = theme.fitted("…" + before.partition(" ")[2], str(theme.body), spare)
        after, _ = theme.fitted(after, str(theme.body), spare - indent)
        yield scene.text((left, y), before, theme.body, theme.palette.text)
        yield scene.text((left + indent, y), found, theme.bold, theme.palette.text)
        yield scene.text((left + indent + width, y), after, theme.body, theme.palette.text)


class Bookmarks(RowList):
    def __init__(self, parent: tk.Misc, app: Shell) -> None:
        super().__init__(parent, app.theme, app.theme.px(_ROW_HEIGHT), app.refresh)
        self._reading = app.reading
        self._sections = ContentsTree(self._reading.toc)
        self._bookmark_keys = app.commands["bookmark"].shortcut(app.theme.system)
        on(self.canvas, self._remove, "<Delete>")

    def count(self) -> int:
        return len(self._reading.bookmarks)

    def empty_message(self) -> str:
        return f"Press {self._bookmark_keys} to bookmark the page you are on."

    def choose(self, row: int) -> None:
        self._reading.jump(self._reading.bookmarks[row])

    def refresh(self) -> None:
        if self._sections.entries is not self._reading.toc:
            self._sections = ContentsTree(self._reading.toc)
        marks, page = self._reading.bookmarks, self._reading.viewport.page
        self.follow(marks.index(page) if page in marks else None)
        super().refresh()

    def draw_row(self, row: int, box: Box, ground: str) -> Iterator[Item]:
        theme, page = self.theme, self._reading.bookmarks[row]
        section = self._sections.row_for(page)
        title = self._reading.title if section is None else self._sections.entries[section].title
        left = box[0] + theme.px(34)
        title, _ = theme.fitted(title, str(theme.small), box[2] - left - theme.px(_INSET))
        yield scene.picture(
            scene.TOP, (box[0] + theme.px(7), sum(box[1::2]) // 2), theme.icon("bookmarked", "accent"), "w"
        )
        yield scene.text(
            (left, box[1] + theme.px(_FIRST_LINE)), self._reading.names.long(page), theme.body, theme.palette.text
        )
        yield scene.text((left, box[1] + theme.px(_SECOND_LINE)), title, theme.small, theme.palette.muted)

    def _remove(self) -> None:
        if self.cursor is not None and self.cursor < self.count():
            self._reading.toggle_bookmark(self._reading.bookmarks[self.cursor])
            self.request_refresh()


def _cut_at_match(hit: Hit) -> tuple[str, str, str]:
    """The context may hold the words twice; the match is the one nearest to its middle."""
    context, middle = hit.context, (len(hit.context) - len(hit.text)) / 2
    starts = [start for start in range(len(context)) if context.startswith(hit.text, start)]
    if not starts:
        return "", hit.text, ""
    start = min(starts, key=lambda start: abs(start - middle))
    return context[:start], hit.text, context[start + len(hit.text) :]
