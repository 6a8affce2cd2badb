"""The views in which a command runs."""

from typing import cast

from ebk_reader.ui.reading.view import ReadingView
from ebk_reader.ui.shell import Shell
from ebk_reader.ui.view import Scope

ANYWHERE: tuple[Scope, ...] = ("start", "reading", "correcting")
IN_A_BOOK: tuple[Scope, ...] = ("reading", "correcting")
READING: tuple[Scope, ...] = ("reading",)
CORRECTING: tuple[Scope, ...] = ("correcting",)


def reader(app: Shell) -> ReadingView:
    """A command runs only in the views that it names."""
    return cast(ReadingView, app.view)
