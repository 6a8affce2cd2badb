"""Deleting, turning and moving the chosen pages."""

from ebk_reader.model import changes
from ebk_reader.ui.editing.applying import apply
from ebk_reader.ui.shell import Shell


def delete(app: Shell) -> None:
    apply(app, changes.delete_pages(app.reading.chosen_pages))


def turn(degrees: int, app: Shell) -> None:
    apply(app, changes.turn_pages(app.reading.chosen_pages, degrees))


def step(pages: int, app: Shell) -> None:
    move(app, app.reading.chosen_pages[0] + pages)


def move(app: Shell, position: int) -> None:
    pages = app.reading.chosen_pages
    if pages != list(range(position, position + len(pages))):
        apply(app, changes.move_pages(pages, position))
