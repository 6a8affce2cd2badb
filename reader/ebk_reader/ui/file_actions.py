"""Opening and repairing books."""

from functools import partial
from pathlib import Path

import ebk_codec
from ebk_reader.model.edits import unused_name
from ebk_reader.model.making import BOOK_SUFFIX
from ebk_reader.model.wording import counted
from ebk_reader.ui.kit import dialogs, file_dialogs
from ebk_reader.ui.progress import run_job
from ebk_reader.ui.shell import Shell

BOOK_TYPES = (("Books", BOOK_SUFFIX),)


def last_folder(app: Shell) -> Path | None:
    return next((path.parent for path, _ in app.settings.recent() if path.parent.is_dir()), None)


def choose_book(app: Shell) -> None:
    if path := file_dialogs.ask_open(app.theme, "Open a book", last_folder(app), BOOK_TYPES):
        app.leaving(partial(app.open_book, path))


def repair_book(app: Shell) -> None:
    app.leaving(partial(_repair, app))


def _repair(app: Shell) -> None:
    reading = app.reading
    path = file_dialogs.ask_save(app.theme, "Save the repaired book", unused_name(reading.path, "repaired"), BOOK_TYPES)
    if path is None:
        return

    def done(lost: list[int]) -> None:
        app.settings.remember(path.resolve(), reading.memory)
        app.open_book(path)
        loss = f"Something of {counted(len(lost), 'page')} could not be saved. A rebuild from the scans brings it back."
        dialogs.tell(app.theme, "The book is repaired", loss if lost else "Every page is whole.")

    run_job(
        app,
        f"Repairing {reading.path.name}",
        lambda progress, cancel: ebk_codec.repair(reading.path, path, force=True, progress=progress, cancel=cancel),
        done,
        partial(app.show_error, "The book was not repaired"),
    )
