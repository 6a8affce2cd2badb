"""Offering the changes that were unsaved when the reader last ended."""

from pathlib import Path

from ebk_reader.model.edits import Edits
from ebk_reader.model.journal import Journal, Record
from ebk_reader.model.wording import counted
from ebk_reader.ui.kit.dialogs import Dialog
from ebk_reader.ui.progress import run_job
from ebk_reader.ui.shell import Shell


def offer(app: Shell, book: Path | None) -> bool:
    """The latest changes to this book, or to any. Says whether there were some."""
    for journal in Journal.left_behind(app.settings.journals):
        if journal.record and book in (None, Path(journal.record.book)):
            RecoveryDialog(app, journal, journal.record)
            return True
        journal.release()
    return False


class RecoveryDialog(Dialog):
    def __init__(self, app: Shell, journal: Journal, record: Record) -> None:
        super().__init__(app.theme, "Recover your changes?")
        self._app, self._journal = app, journal
        self.add_text(
            f"The reader ended while “{record.title}” had {counted(len(record.names), 'change')} not saved; "
            f"the last was to {record.names[-1]}."
        )
        self.add_text(record.book, "Muted.TLabel")
        if record.is_stale:
            self.add_text("That file has been changed or moved since.", "Danger.TLabel")
        self.add_button("Later", self.cancel)
        self.add_button("Discard", self._discard)
        self.add_button("Recover", self._recover, default=True)
        self.present()

    def cancel(self) -> None:
        self._journal.release()
        self.close()

    def _discard(self) -> None:
        self._journal.drop()
        self.close()

    def _recover(self) -> None:
        self.close()
        journal = self._journal
        run_job(self._app, "Recovering", journal.restore, self._take, self._failed, lambda _: journal.release())

    def _take(self, edits: Edits) -> None:
        self._app.show_book(edits, journal=self._journal)
        self._app.toast.say("Your changes are back, and still unsaved.")

    def _failed(self, error: Exception) -> None:
        self._journal.release()
        self._app.show_error("The changes were not recovered, and are kept", error)
