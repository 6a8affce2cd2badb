"""The view for correcting: toolbar, the scan with its zones, and the inspector."""

from functools import partial
from pathlib import Path

import ebk_codec
from ebk_codec import EbkError
from ebk_reader.correcting.editor import Editor
from ebk_reader.correcting.ledger import Ledger
from ebk_reader.correcting.pointer import Pointer
from ebk_reader.ui.correcting.inspector import Inspector
from ebk_reader.ui.correcting.rebuilding import RebuildDialog
from ebk_reader.ui.correcting.scan_view import ScanView
from ebk_reader.ui.kit import dialogs, file_dialogs
from ebk_reader.ui.kit.widgets import changed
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
    Tools("~ correct"),
)
# In pixels of a 96 dpi screen, so that zooming in gives finer steps.
_NUDGE = 3


def start_correcting(app: Shell) -> None:
    try:
        ledger = Ledger(app.reading.path)
    except EbkError as error:
        app.show_error("The corrections file needs mending first", error)
    else:
        app.switch_view(partial(CorrectingView, ledger=ledger))


class CorrectingView(BookView):
    scope = "correcting"

    def __init__(self, app: Shell, ledger: Ledger) -> None:
        super().__init__(app.root)
        self.app = app
        self.pager = self.editor = Editor(app.reading, ledger, app.theme.scale)
        self.viewport = self.editor.viewport
        self.pointer: Pointer = Pointer(self.editor, app.theme.scale)
        self.toolbar = Toolbar(self, app, TOOLS)
        self.scan = ScanView(self, app, self.editor, self.pointer)
        self.inspector = Inspector(self, app, self.editor)
        self.toolbar.pack(fill="x")
        self.inspector.pack(side="right", fill="y")
        self.scan.pack(fill="both", expand=True)

    def refresh(self) -> None:
        self.editor.fetch()
        if changed(self, "task", (self.editor.page, self.editor.tool)):
            self.pointer.trail = []
        self.scan.refresh()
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
        RebuildDialog(self.app, self.editor)

    def locate_scans(self) -> None:
        theme, folder, title = self.app.theme, self.editor.reading.path.parent, "Locate the scans"
        dialogs.ask(
            theme,
            title,
            "Was the book made from a folder of scans, or from one file such as a PDF?",
            A_file=lambda: self._use_scans(file_dialogs.ask_open(theme, title, folder, file_dialogs.SCAN_TYPES)),
            A_folder=lambda: self._use_scans(file_dialogs.ask_folder(theme, title, folder)),
        )

    def load_corrections(self) -> None:
        """Add those of another file, such as the one that `ebk encode --zones` was given."""
        folder = self.editor.reading.path.parent
        if path := file_dialogs.ask_open(self.app.theme, "Load corrections", folder, (("Corrections", ".toml"),)):
            self.editor.chosen = None
            self.editor.ledger.change(ebk_codec.read_corrections(path), self.editor.page)
            self.app.refresh()

    def _use_scans(self, path: Path | None) -> None:
        if path:
            self.editor.use_scans(path)
            self.app.refresh()
