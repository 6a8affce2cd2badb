"""What becomes of files that are dropped on the window."""

from functools import partial
from pathlib import Path

from ebk_reader.model.making import is_a_book
from ebk_reader.ui.kit import dialogs
from ebk_reader.ui.kit.dropping import Point, accept_drops
from ebk_reader.ui.reading.view import ReadingView
from ebk_reader.ui.shell import Shell


def take_drops(app: Shell) -> None:
    accept_drops(app.root, partial(_drop, app), partial(_hover, app))


def _hover(app: Shell, at: Point | None) -> None:
    if isinstance(app.view, ReadingView):
        app.view.point_at_gap(at)


def _drop(app: Shell, paths: list[Path], at: Point) -> None:
    """A book opens. Scans go into the open book, but a folder only if it is dropped among the thumbnails."""
    if dialogs.is_held(app.root):
        return
    view = app.view
    view.before_command()
    gap = view.gap_at(at) if isinstance(view, ReadingView) else None
    if book := next(filter(is_a_book, paths), None):
        app.leaving(partial(app.open_book, book))
    elif isinstance(view, ReadingView) and (gap is not None or not any(path.is_dir() for path in paths)):
        from ebk_reader.ui.editing.scans import insert

        insert(app, app.reading.viewport.page + 1 if gap is None else gap, paths)
    else:
        from ebk_reader.ui.making.form import new_book

        new_book(app, paths)
