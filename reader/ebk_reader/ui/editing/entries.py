"""Changing an entry of the contents."""

from ebk_reader.model import changes
from ebk_reader.ui.editing.applying import apply
from ebk_reader.ui.shell import Shell


def link(app: Shell, at: int) -> None:
    apply(app, changes.link_entry(app.reading.toc[at], at, app.reading.viewport.page))


def indent(step: int, app: Shell, at: int) -> None:
    apply(app, changes.indent_entry(app.reading.toc[at], at, step))


def remove(app: Shell, at: int) -> None:
    apply(app, changes.remove_entry(app.reading.toc[at], at))
