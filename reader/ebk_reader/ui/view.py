"""What the window asks of the view that it holds."""

import tkinter as tk
from collections.abc import Callable
from tkinter import ttk
from typing import ClassVar, Literal, Protocol

from ebk_reader.model.geometry import Box
from ebk_reader.model.viewport import Viewport
from ebk_reader.ui.kit.inline import InlineField

Scope = Literal["start", "reading", "correcting"]


class Pager(Protocol):
    page: int

    @property
    def count(self) -> int: ...

    def can_turn(self, rows: int) -> bool: ...

    def turn(self, rows: int) -> None: ...


class View(ttk.Frame):
    scope: ClassVar[Scope]

    def refresh(self) -> None:
        raise NotImplementedError

    def take_focus(self) -> None:
        raise NotImplementedError

    def finish_typing(self) -> None:
        """Take whatever is being typed in place."""

    def before_command(self) -> None:
        """Finish or drop whatever the pointer left going."""

    def leave(self) -> None:
        """Stop the view's work; it is about to be destroyed."""


class BookView(View):
    """A view with pages to turn and to zoom."""

    pager: Pager
    viewport: Viewport
    field: InlineField | None = None

    def edit_in_place(self, over: tk.Misc, text: str, where: Callable[[], Box], take: Callable[[str], object]) -> None:
        self.finish_typing()
        self.field = InlineField(over, text, where, take)

    def finish_typing(self) -> None:
        if self.field:
            self.field.finish()

    def jump(self, page: int) -> None:
        raise NotImplementedError

    def ask_for_page(self) -> None:
        raise NotImplementedError
