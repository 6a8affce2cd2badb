"""Every command, with its label, keys and effect. Menus, toolbars, tooltips and the keyboard are all made from this.

Where two commands share a key, the first that is available gets it.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING, cast

from ebk_codec import ZoneKind
from ebk_reader.model.arrangement import Fit
from ebk_reader.model.selection import PointerTool
from ebk_reader.model.settings import Panel
from ebk_reader.model.tiles import Paper
from ebk_reader.model.viewport import Layout, Viewport
from ebk_reader.ui import actions
from ebk_reader.ui.reading import copying
from ebk_reader.ui.reading.view import ReadingView
from ebk_reader.ui.shell import Command, Shell
from ebk_reader.ui.view import Scope

if TYPE_CHECKING:
    from ebk_reader.correcting.editor import Editor, Tool
    from ebk_reader.ui.correcting.view import CorrectingView

ANYWHERE: tuple[Scope, ...] = ("start", "reading", "correcting")
IN_A_BOOK: tuple[Scope, ...] = ("reading", "correcting")
READING: tuple[Scope, ...] = ("reading",)
CORRECTING: tuple[Scope, ...] = ("correcting",)


# A command runs only in the views that it names.
def _reader(app: Shell) -> ReadingView:
    return cast(ReadingView, app.view)


def _corrector(app: Shell) -> "CorrectingView":
    return cast("CorrectingView", app.view)


def _viewport(app: Shell) -> Viewport:
    return app.book_view.viewport


def _editor(app: Shell) -> "Editor":
    return _corrector(app).editor


def _turn(label: str, key: str, rows: int) -> Command:
    return Command(
        label, (key,), IN_A_BOOK, lambda a: a.book_view.pager.turn(rows), lambda a: a.book_view.pager.can_turn(rows)
    )


def _fit(label: str, key: str, fit: Fit) -> Command:
    return Command(
        label, (key,), IN_A_BOOK, lambda a: _viewport(a).fit(fit), checked=lambda a: _viewport(a).zoom == fit
    )


def _layout(label: str, key: str, layout: Layout) -> Command:
    return Command(
        label, (key,), READING, lambda a: a.reading.set_layout(layout), checked=lambda a: _viewport(a).layout == layout
    )


def _paper(label: str, key: str, paper: Paper) -> Command:
    def run(app: Shell) -> None:
        app.preferences.paper = paper

    return Command(label, (key,), ANYWHERE, run, checked=lambda a: a.preferences.paper == paper)


def _panel(label: str, key: str, panel: Panel) -> Command:
    def is_shown(app: Shell) -> bool:
        return _reader(app).panel_shown and app.preferences.panel == panel

    return Command(label, (key,), READING, lambda a: _reader(a).show_panel(panel), checked=is_shown)


def _pointer(label: str, key: str, tool: PointerTool) -> Command:
    def run(app: Shell) -> None:
        app.reading.tool = tool

    return Command(label, (key,), READING, run, checked=lambda a: a.reading.tool == tool)


def _scroll(label: str, keys: tuple[str, ...], dx: int, dy: int) -> Command:
    return Command(label, keys, READING, lambda a: _reader(a).pages.scroll_by_key(dx, dy))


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


# fmt: off
COMMANDS: Mapping[str, Command] = {
    "open": Command("Open…", ("Ctrl+O",), ANYWHERE, actions.choose_book),
    "new": Command("New book from scans…", ("Ctrl+N",), ANYWHERE, actions.new_book),
    "export": Command("Export to PDF or text…", ("Ctrl+P",), READING, actions.export_book),
    "save_picture": Command("Save picture…", ("Ctrl+S",), READING, copying.save_picture),
    "close": Command("Close book", ("Ctrl+W",), IN_A_BOOK, lambda a: a.close_book()),
    "quit": Command("Quit", ("Ctrl+Q",), ANYWHERE, lambda a: a.quit()),

    "copy": Command("Copy", ("Ctrl+C", "Ctrl+Insert"), READING, copying.copy, lambda a: a.reading.selection),
    "copy_text": Command("Copy text", ("Ctrl+Shift+X",), READING, copying.copy_text),
    "copy_picture": Command("Copy picture", ("Ctrl+Shift+C",), READING, copying.copy_picture),
    "select_page": Command("Select the page's text", ("Ctrl+A",), READING, copying.select_page),
    "select_picture": Command("Select next picture", ("P",), READING, copying.select_next_picture),
    "text_tool": _pointer("Drag selects text", "T", "text"),
    "hand_tool": _pointer("Drag moves the page", "H", "hand"),
    "region_tool": _pointer("Drag selects a region", "R", "region"),
    "find": Command("Find…", ("Ctrl+F", "/"), READING, lambda a: _reader(a).find_bar.open()),
    "find_next": Command("Next match", ("F3",), READING, lambda a: _reader(a).find_bar.step(1)),
    "find_previous": Command("Previous match", ("Shift+F3",), READING, lambda a: _reader(a).find_bar.step(-1)),
    "dismiss": Command("Close or deselect", ("Esc",), READING, lambda a: _reader(a).dismiss()),
    "context_menu": Command("Context menu", ("Shift+F10", "Menu"), READING, lambda a: _reader(a).pages.show_menu()),

    "zoom_in": Command("Zoom in", ("Ctrl++", "+"), IN_A_BOOK, lambda a: _viewport(a).zoom_step(1)),
    "zoom_out": Command("Zoom out", ("Ctrl+-", "-"), IN_A_BOOK, lambda a: _viewport(a).zoom_step(-1)),
    "fit_window": _fit("Fit window", "Ctrl+0", "window"),
    "actual_size": Command("Actual size", ("Ctrl+1",), IN_A_BOOK, lambda a: _viewport(a).zoom_to(1),
                           checked=lambda a: _viewport(a).zoom == 1),
    "fit_width": _fit("Fit width", "Ctrl+2", "width"),
    "single": _layout("Single page", "Ctrl+6", "single"),
    "continuous": _layout("Continuous", "Ctrl+7", "continuous"),
    "facing": _layout("Facing pages", "Ctrl+8", "facing"),
    "facing_continuous": _layout("Facing pages, continuous", "Ctrl+9", "facing_continuous"),
    "rtl": Command("Right to left", ("Ctrl+Shift+L",), READING, lambda a: _viewport(a).set_rtl(not _viewport(a).rtl),
                   checked=lambda a: _viewport(a).rtl),
    "rotate": Command("Rotate right", ("Ctrl+R",), READING, lambda a: _viewport(a).rotate(1)),
    "rotate_left": Command("Rotate left", ("Ctrl+Shift+R",), READING, lambda a: _viewport(a).rotate(-1)),
    "scanned": _paper("Paper as scanned", "Alt+1", "scanned"),
    "white": _paper("White paper", "Alt+2", "white"),
    "sepia": _paper("Sepia paper", "Alt+3", "sepia"),
    "night": Command("Night", ("Alt+4", "Ctrl+D"), ANYWHERE, lambda a: a.frame.toggle_night(),
                     checked=lambda a: a.preferences.paper == "night"),
    "smooth": Command("Smooth text", ("Ctrl+M",), READING, lambda a: a.reading.toggle_smoothing(),
                      checked=lambda a: a.preferences.smooth),
    "panel": Command("Side panel", ("F9",), READING, lambda a: _reader(a).toggle_panel(),
                     checked=lambda a: _reader(a).panel_shown),
    "thumbnails": _panel("Thumbnails", "F5", "thumbnails"),
    "contents": _panel("Contents", "F6", "contents"),
    "results": _panel("Search results", "F7", "results"),
    "bookmarks": _panel("Bookmarks", "F8", "bookmarks"),
    "full_screen": Command("Full screen", ("F11",), ANYWHERE,
                           lambda a: a.frame.set_full_screen(not a.frame.full_screen),
                           checked=lambda a: a.frame.full_screen),

    "first": Command("First page", ("Home", "Ctrl+Home"), IN_A_BOOK, lambda a: a.book_view.jump(0)),
    "previous": _turn("Previous page", "PgUp", -1),
    "next": _turn("Next page", "PgDn", 1),
    "last": Command("Last page", ("End", "Ctrl+End"), IN_A_BOOK, lambda a: a.book_view.jump(len(a.reading.book) - 1)),
    "go_to": Command("Go to page…", ("Ctrl+G", "G"), IN_A_BOOK, lambda a: a.book_view.ask_for_page()),
    "back": Command("Back", ("Alt+Left", "Backspace"), READING, lambda a: a.reading.history.back(),
                    lambda a: a.reading.history.behind),
    "forward": Command("Forward", ("Alt+Right", "Shift+Backspace"), READING, lambda a: a.reading.history.forward(),
                       lambda a: a.reading.history.ahead),
    "bookmark": Command("Bookmark this page", ("Ctrl+B",), READING,
                        lambda a: a.reading.toggle_bookmark(_viewport(a).page),
                        checked=lambda a: _viewport(a).page in a.reading.bookmarks),
    "screen_down": Command("Down a screen", ("Space",), READING, lambda a: _viewport(a).screenful(1)),
    "screen_up": Command("Up a screen", ("Shift+Space",), READING, lambda a: _viewport(a).screenful(-1)),
    "scroll_down": _scroll("Scroll down", ("Down", "J"), 0, 1),
    "scroll_up": _scroll("Scroll up", ("Up", "K"), 0, -1),
    "scroll_left": _scroll("Scroll or turn left", ("Left",), -1, 0),
    "scroll_right": _scroll("Scroll or turn right", ("Right",), 1, 0),

    "correct": Command("Correct pages", ("Ctrl+E",), IN_A_BOOK, actions.toggle_correcting,
                       checked=lambda a: a.view.scope == "correcting"),
    "rebuild": Command("Rebuild book…", ("Ctrl+Enter",), CORRECTING, lambda a: _corrector(a).rebuild()),
    "locate_scans": Command("Locate the scans…", ("Ctrl+L",), CORRECTING, lambda a: _corrector(a).locate_scans()),
    "load_corrections": Command("Load corrections…", ("Ctrl+Shift+O",), CORRECTING,
                                lambda a: _corrector(a).load_corrections()),
    "undo": Command("Undo", ("Ctrl+Z",), CORRECTING, lambda a: _editor(a).undo(), lambda a: _editor(a).ledger.undoable),
    "redo": Command("Redo", ("Ctrl+Y", "Ctrl+Shift+Z"), CORRECTING, lambda a: _editor(a).redo(),
                    lambda a: _editor(a).ledger.redoable),
    "next_flag": Command("Next place to review", ("F3",), CORRECTING, lambda a: _editor(a).go_to_flagged(1),
                         lambda a: _editor(a).flags),
    "previous_flag": Command("Previous place to review", ("Shift+F3",), CORRECTING,
                             lambda a: _editor(a).go_to_flagged(-1), lambda a: _editor(a).flags),
    "flick": Command("Show the finished page", ("F",), CORRECTING, lambda a: _editor(a).flick(),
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

    "leave_full_screen": Command("Leave full screen", ("Esc",), ("start",), lambda a: a.frame.set_full_screen(False)),
    "keys": Command("Keys", ("F1",), ANYWHERE, actions.show_keys),
}
# fmt: on

# Groups of commands, between which a menu draws lines. A menu shows only those of the present view.
RECENT = "recent"
MENUS: Mapping[str, tuple[str, ...]] = {
    "File": (
        f"open {RECENT} new",
        "export save_picture",
        "locate_scans load_corrections",
        "correct rebuild",
        "close quit",
    ),
    "Edit": (
        "copy copy_text copy_picture",
        "select_page select_picture",
        "find find_next find_previous",
        "text_tool hand_tool region_tool",
        "undo redo",
        "select rectangle polygon",
        "add_zone next_zone previous_zone delete",
        "text drawing photograph background",
    ),
    "Scan": (
        "turn_scan auto_turn",
        "crop auto_crop",
        "corners flatten auto_corners",
        "split fold no_split auto_split other_half",
        "skew skew_left skew_right auto_skew",
        "reset_scan",
    ),
    "View": (
        "zoom_in zoom_out actual_size fit_window fit_width",
        "single continuous facing facing_continuous rtl",
        "rotate rotate_left",
        "scanned white sepia night smooth",
        "panel full_screen",
    ),
    "Go": (
        "first previous next last go_to",
        "back forward",
        "next_flag previous_flag flick",
        "bookmark",
        "thumbnails contents results bookmarks",
    ),
    "Help": ("keys",),
}
CONTEXT_MENU = (
    "copy_text copy_picture save_picture",
    "select_page",
    "bookmark back",
    "text_tool hand_tool region_tool",
)
