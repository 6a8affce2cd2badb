"""New scans for the open book."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from ebk_codec import PasswordError
from ebk_reader.model import changes
from ebk_reader.model.edits import Change
from ebk_reader.model.wording import in_plain_words
from ebk_reader.ui.editing.applying import FAILED, apply
from ebk_reader.ui.kit import file_dialogs
from ebk_reader.ui.password import PasswordDialog
from ebk_reader.ui.shell import Shell


def choose_and_insert(app: Shell) -> None:
    types = [*file_dialogs.SCAN_TYPES, ("Books", ".ebk")]
    if paths := file_dialogs.ask_several(app.theme, "Insert scans", _folder(app), types):
        insert(app, app.reading.chosen_pages[-1] + 1, paths)


def choose_and_replace(app: Shell) -> None:
    if path := file_dialogs.ask_open(app.theme, "The page's new scan", _folder(app), file_dialogs.SCAN_TYPES):
        _add(app, [path], partial(changes.replace_page, app.reading.viewport.page, path))


def insert(app: Shell, position: int, paths: Sequence[Path]) -> None:
    _add(app, paths, partial(changes.insert_scans, position, paths))


def _folder(app: Shell) -> Path:
    reading = app.reading
    known = (path if path.is_dir() else path.parent for path in map(Path, [*reading.inserted[::-1], *reading.inputs]))
    return next((folder for folder in known if folder.is_dir()), reading.path.parent)


def _add(
    app: Shell, paths: Sequence[Path], change: Callable[[str | None], Change], password: str | None = None
) -> None:
    reading = app.reading

    def show() -> None:
        reading.inserted = list(dict.fromkeys([*reading.inserted, *(str(path.absolute()) for path in paths)]))
        new = reading.edits.present.redrawn
        reading.choose_pages(new)
        reading.viewport.go_to(new[0])
        if flags := [flag for page in new for flag in reading.book[page].flags]:
            app.toast.say(f"Look at the new page: {in_plain_words(flags[0])}.")

    def failed(error: Exception) -> None:
        if isinstance(error, PasswordError):
            name = paths[0].name if len(paths) == 1 else "One of these files"
            PasswordDialog(app.theme, name, again=password is not None, given=partial(_add, app, paths, change))
        else:
            app.show_error(FAILED, error)

    apply(app, change(password), show, failed)
