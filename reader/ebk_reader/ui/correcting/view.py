"""The view for correcting: toolbar, the scan with its zones, and the inspector."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import ebk_codec
from ebk_codec import EbkError
from ebk_reader.correcting.editor import Editor
from ebk_reader.correcting.ledger import Ledger
from ebk_reader.correcting.pointer import Pointer
from ebk_reader.ui.correcting.inspector import Inspector
from ebk_reader.ui.correcting.preview_pane import PreviewPane
from ebk_reader.ui.correcting.rebuilding import offer_rebuild
from ebk_reader.ui.correcting.scan_view import ScanView
from ebk_reader.ui.correcting.spreading import ApplyDialog
from ebk_reader.ui.kit import dialogs, file_dialogs
from ebk_reader.ui.kit.widgets import changed, show_in_grid
from ebk_reader.ui.password import PasswordDialog
from ebk_reader.ui.reading.view import ReadingView
from ebk_reader.ui.shell import Shell
from ebk_reader.ui.toolbar import Toolbar, Tools
from ebk_reader.ui.view import BookView

TOOLS = (
    Tools("select rectangle polygon"),
    Tools("| crop split skew", 1),
    Tools("corners fold turn_scan", 7),
    Tools("| undo", 2),
    Tools("redo delete", 5),
    Tools("~"),
    Tools("first", 6),
    Tools("previous page next"),
    Tools("last", 6),
    Tools("| zoom_out zoom zoom_in", 4),
    Tools("fit_window", 3),
    Tools("~"),
    Tools("preview", 3),
    Tools("correct"),
)
# In pixels of a 96 dpi screen, so that zooming in gives finer steps.
_NUDGE = 3
# Of the width that the two have together.
_SCAN_SHARE, _PREVIEW_SHARE = 11, 9


def toggle_correcting(app: Shell) -> None:
    app.switch_view(ReadingView) if app.view.scope == "correcting" else start_correcting(app)


def start_correcting(app: Shell, *, to_review: bool = False) -> None:
    try:
        ledger = Ledger(app.reading.path, app.reading.book.corrections)
    except EbkError as error:
        app.show_error("The corrections file needs mending first", error)
    else:
        app.switch_view(partial(CorrectingView, ledger=ledger, to_review=to_review))


class CorrectingView(BookView):
    scope = "correcting"

    def __init__(self, app: Shell, ledger: Ledger, to_review: bool) -> None:
        super().__init__(app.root)
        self.app = app
        self.pager = self.editor = Editor(app.reading, ledger, app.theme.scale, to_review=to_review)
        self.viewport = self.editor.viewport
        self.pointer: Pointer = Pointer(self.editor, app.theme.scale)
        self.toolbar = Toolbar(self, app, TOOLS)
        self.scan = ScanView(self, app, self.editor, self.pointer)
        self.inspector = Inspector(self, app, self.editor)
        self.preview = PreviewPane(self, app, self.editor)
        self.toolbar.grid(row=0, column=0, columnspan=3, sticky="ew")
        for column, part in enumerate((self.scan, self.preview, self.inspector)):
            part.grid(row=1, column=column, sticky="nsew")
        self.rowconfigure(1, weight=1)
        self.columnconfigure(0, weight=_SCAN_SHARE)

    def refresh(self) -> None:
        self.editor.fetch()
        if changed(self, "task", (self.editor.page, self.editor.tool)):
            self.pointer.trail = []
        self.scan.refresh()
        previews = self.app.preferences.preview_shown and not self.editor.problem
        show_in_grid(self.preview, previews)
        if changed(self, "previews", previews):
            self.columnconfigure(1, weight=_PREVIEW_SHARE * previews)
        if previews:
            self.preview.refresh()
        self.toolbar.refresh()
        self.inspector.refresh()
        if changed(self, "unsaved", self.editor.ledger.problem) and self.editor.ledger.problem:
            self.app.toast.say(f"The corrections are not saved. {self.editor.ledger.problem}")

    def take_focus(self) -> None:
        self.scan.canvas.focus_set()

    def before_command(self) -> None:
        self.scan.glide.stop()
        self.pointer.drop_drag()

    def leave(self) -> None:
        self.scan.glide.stop()
        self.editor.close()
        if self.editor.page != self.editor.reading.viewport.page:
            self.editor.reading.viewport.go_to(self.editor.page)

    def ask_for_page(self) -> None:
        self.toolbar.page_field.edit()

    def jump(self, page: int) -> None:
        self.editor.go_to(page)

    def nudge(self, dx: int, dy: int, resize: bool) -> None:
        """With nothing to move, the arrow keys scroll and turn pages."""
        step = self.app.theme.px(_NUDGE) / self.viewport.desk.place(0).scale
        if self.editor.nudge(dx * step, dy * step, resize):
            return
        if dy or self.viewport.desk.size[0] > self.viewport.window[0]:
            self.scan.scroll_by_key(dx, dy)
        else:
            self.editor.turn(dx)

    def delete_zone(self) -> None:
        draft, zone = self.editor.draft, self.editor.chosen
        self.editor.delete_zone()
        if draft and zone and not draft.is_own(zone):
            self.app.toast.say("That zone is now background: a rebuild will show bare paper there.")

    def dismiss(self) -> None:
        editor = self.editor
        if self.pointer.trail:
            self.pointer.trail = []
        elif editor.chosen or editor.tool != "select":
            editor.chosen, editor.tool = None, "select"
        elif self.app.frame.full_screen:
            self.app.frame.set_full_screen(False)
        self.take_focus()

    def rebuild(self) -> None:
        offer_rebuild(self.app, self.editor)

    def apply_to(self) -> None:
        if draft := self.editor.draft:
            ApplyDialog(self.app, self.editor, draft.correction)

    def locate_scans(self) -> None:
        theme, folder, title = self.app.theme, self.editor.reading.path.parent, "Locate the scans"
        if self.editor.needs_password:
            again = self.editor.reading.password is not None
            PasswordDialog(theme, "The PDF of the scans", again=again, given=self._use_password)
            return
        dialogs.ask(
            theme,
            title,
            "Was the book made from a folder of scans, or from files such as a PDF?",
            Files=lambda: self._use_scans(file_dialogs.ask_several(theme, title, folder, file_dialogs.SCAN_TYPES)),
            A_folder=lambda: self._use_scans(list(filter(None, [file_dialogs.ask_folder(theme, title, folder)]))),
        )

    def load_corrections(self) -> None:
        """Add those of another file, such as the one that `ebk encode --zones` was given."""
        folder = self.editor.reading.path.parent
        if path := file_dialogs.ask_open(self.app.theme, "Load corrections", folder, (("Corrections", ".toml"),)):
            self.editor.chosen = None
            self.editor.ledger.change(ebk_codec.read_corrections(path), self.editor.page)
            self.app.refresh()

    def _use_scans(self, paths: Sequence[Path]) -> None:
        if paths:
            self.editor.use_scans(paths)
            self.app.refresh()

    def _use_password(self, password: str) -> None:
        self.editor.use_password(password)
        self.app.refresh()
