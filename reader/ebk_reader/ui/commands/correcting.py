"""Commands for correcting a scan."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, cast

from ebk_codec import ZoneKind
from ebk_reader.ui.actions import later
from ebk_reader.ui.commands.scopes import CORRECTING, IN_A_BOOK
from ebk_reader.ui.shell import Command, Shell

if TYPE_CHECKING:
    from ebk_reader.correcting.editor import Editor, Tool
    from ebk_reader.ui.correcting.view import CorrectingView


def _corrector(app: Shell) -> "CorrectingView":
    return cast("CorrectingView", app.view)


def _editor(app: Shell) -> "Editor":
    return _corrector(app).editor


def _flattens(app: Shell) -> bool:
    editor = _editor(app)
    return editor.draft is not None and editor.draft.flattens(editor.side)


def _tool(label: str, key: str, tool: "Tool") -> Command:
    def applies(app: Shell) -> bool:
        return tool in ("select", "rectangle", "polygon") or _editor(app).cleans_up

    return Command(
        label, (key,), CORRECTING, lambda a: _editor(a).use(tool), applies, lambda a: _editor(a).tool == tool
    )


def _kind(label: str, key: str, kind: ZoneKind) -> Command:
    def is_current(app: Shell) -> bool:
        editor = _editor(app)
        return (editor.chosen.kind if editor.chosen else editor.kind) == kind

    return Command(label, (key,), CORRECTING, lambda a: _editor(a).retype(kind), checked=is_current)


def _nudges(way: str, dx: int, dy: int) -> dict[str, Command]:
    def command(label: str, key: str, resize: bool) -> Command:
        return Command(label, (key,), CORRECTING, lambda a: _corrector(a).nudge(dx, dy, resize))

    return {
        f"move_{way.lower()}": command(f"Move {way.lower()}", way, False),
        f"resize_{way.lower()}": command(f"Resize {way.lower()}", f"Shift+{way}", True),
    }


def _can_place(app: Shell) -> bool:
    return _editor(app).draft is not None and _editor(app).cleans_up


def _toggle_preview(app: Shell) -> None:
    app.preferences.preview_shown = not app.preferences.preview_shown


# fmt: off
COMMANDS: Mapping[str, Command] = {
    "correct": Command("Correct pages", ("Ctrl+E",), IN_A_BOOK, later("correcting.view", "toggle_correcting"),
                       checked=lambda a: a.view.scope == "correcting"),
    "rebuild": Command("Rebuild book…", ("Ctrl+Enter",), CORRECTING, lambda a: _corrector(a).rebuild()),
    "locate_scans": Command("Locate the scans…", ("Ctrl+L",), CORRECTING, lambda a: _corrector(a).locate_scans()),
    "load_corrections": Command("Load corrections…", ("Ctrl+Shift+O",), CORRECTING,
                                lambda a: _corrector(a).load_corrections()),
    "apply_to": Command("Apply to other pages…", ("Ctrl+Shift+A",), CORRECTING, lambda a: _corrector(a).apply_to(),
                        lambda a: _editor(a).draft),
    "preview": Command("Preview beside the scan", ("F9",), CORRECTING, _toggle_preview,
                       checked=lambda a: a.preferences.preview_shown),
    "undo": Command("Undo", ("Ctrl+Z",), CORRECTING, lambda a: _editor(a).undo(), lambda a: _editor(a).ledger.undoable),
    "redo": Command("Redo", ("Ctrl+Y", "Ctrl+Shift+Z"), CORRECTING, lambda a: _editor(a).redo(),
                    lambda a: _editor(a).ledger.redoable),
    "next_flag": Command("Next place to review", ("F3",), CORRECTING, lambda a: _editor(a).go_to_flagged(1),
                         lambda a: _editor(a).doubts),
    "previous_flag": Command("Previous place to review", ("Shift+F3",), CORRECTING,
                             lambda a: _editor(a).go_to_flagged(-1), lambda a: _editor(a).doubts),
    "accept": Command("This is fine", ("Y",), CORRECTING, lambda a: _editor(a).accept(), lambda a: _editor(a).place),
    "reopen": Command("Review the accepted places again", ("Shift+Y",), CORRECTING, lambda a: _editor(a).reopen(),
                      lambda a: _editor(a).accepted),
    "flick": Command("Compare with the book's page", ("F",), CORRECTING, lambda a: _editor(a).flick(),
                     checked=lambda a: _editor(a).shows_page),
    "select": _tool("Select and move zones", "V", "select"),
    "rectangle": _tool("Draw a rectangle", "R", "rectangle"),
    "polygon": _tool("Draw a polygon", "P", "polygon"),
    "crop": _tool("Crop", "C", "crop"),
    "split": _tool("Split", "S", "split"),
    "corners": _tool("Corners of the leaf", "L", "corners"),
    "fold": _tool("Draw the fold", "D", "fold"),
    "skew": _tool("Straighten", "K", "skew"),
    "text": _kind("Text", "1", "text"),
    "drawing": _kind("Drawing", "2", "drawing"),
    "photograph": _kind("Photograph", "3", "photograph"),
    "background": _kind("Background", "4", "background"),
    "add_zone": Command("Add a zone", ("A", "Insert"), CORRECTING, lambda a: _editor(a).add_zone()),
    "next_zone": Command("Next zone", ("N",), CORRECTING, lambda a: _editor(a).choose_next(1)),
    "previous_zone": Command("Previous zone", ("Shift+N",), CORRECTING, lambda a: _editor(a).choose_next(-1)),
    "delete": Command("Delete zone", ("Delete", "Backspace"), CORRECTING, lambda a: _corrector(a).delete_zone(),
                      lambda a: _editor(a).chosen),
    "close_polygon": Command("Close the polygon", ("Enter",), CORRECTING,
                             lambda a: _corrector(a).pointer.close_polygon()),
    "abandon": Command("Cancel or deselect", ("Esc",), CORRECTING, lambda a: _corrector(a).dismiss()),
    "other_half": Command("Other page of the scan", ("O",), CORRECTING, lambda a: _editor(a).switch_side(),
                          lambda a: _editor(a).side != "whole"),
    "skew_left": Command("More skew", ("[",), CORRECTING, lambda a: _editor(a).turn_skew(1), _can_place),
    "skew_right": Command("Less skew", ("]",), CORRECTING, lambda a: _editor(a).turn_skew(-1), _can_place),
    "auto_skew": Command("Automatic skew", ("Shift+K",), CORRECTING, lambda a: _editor(a).set_skew(None), _can_place),
    "auto_crop": Command("Automatic crop", ("Shift+C",), CORRECTING, lambda a: _editor(a).reset_crop(), _can_place),
    "auto_corners": Command("Automatic corners and flattening", ("Shift+L",), CORRECTING,
                            lambda a: _editor(a).reset_corners(), _can_place),
    "flatten": Command("Flatten the page", ("B",), CORRECTING, lambda a: _editor(a).toggle_flattening(), _can_place,
                       checked=_flattens),
    "turn_scan": Command("Turn the page right", ("T",), CORRECTING, lambda a: _editor(a).turn_scan(1), _can_place),
    "auto_turn": Command("Automatic turn", ("Shift+T",), CORRECTING, lambda a: _editor(a).turn_scan(None), _can_place),
    "auto_split": Command("Automatic split", ("Shift+S",), CORRECTING, lambda a: _editor(a).set_split(None),
                          _can_place),
    "no_split": Command("Keep the scan whole", ("W",), CORRECTING, lambda a: _editor(a).set_split("no"), _can_place),
    "reset_scan": Command("Remove this scan's corrections", ("Shift+Delete",), CORRECTING,
                          lambda a: _editor(a).reset_scan()),
    **_nudges("Left", -1, 0), **_nudges("Right", 1, 0), **_nudges("Up", 0, -1), **_nudges("Down", 0, 1),
}
# fmt: on
