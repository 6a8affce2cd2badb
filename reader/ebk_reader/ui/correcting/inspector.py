"""Beside the scan: the tool's settings, why the page was flagged, and the way to rebuild."""

import math
import tkinter as tk
from collections.abc import Mapping
from functools import partial
from tkinter import ttk

from PIL import Image

from ebk_reader.correcting.draft import MAX_SKEW, Draft
from ebk_reader.correcting.editor import Editor, Tool
from ebk_reader.correcting.painting import ZONE_COLOURS
from ebk_reader.model.wording import counted, in_plain_words
from ebk_reader.ui.buttons import CommandButton
from ebk_reader.ui.kit.icons import draw_disc
from ebk_reader.ui.kit.palette import Palette
from ebk_reader.ui.kit.widgets import changed, on, rule, set_text, show_in_grid, update
from ebk_reader.ui.shell import Shell

WIDTH = 236
_PADDING = 14
# A lower window has no room for the hint.
_ROOMY_HEIGHT = 540
_HEADINGS_AND_HINTS: Mapping[Tool, tuple[str, str]] = {
    "select": ("Zones", "Click a zone to retype it. Drag it or its handles. Double-click an edge to add a corner."),
    "rectangle": ("New rectangle", "Choose a kind, then drag over the scan."),
    "polygon": ("New polygon", "Click each corner. Double-click, or press Enter, to close it."),
    "crop": ("Crop", "Drag the handles, or draw around what to keep."),
    "split": ("Split", "Drag the line onto the gutter between the two pages."),
    "corners": ("Corners", "Drag each corner onto the leaf's own, to correct the perspective."),
    "fold": ("Fold", "Drag along the gutter, from one end to the other."),
    "skew": ("Straighten", "Drag along a line of text, or type the angle."),
}


class Inspector(ttk.Frame):
    def __init__(self, parent: tk.Misc, app: Shell, editor: Editor) -> None:
        px = app.theme.px
        super().__init__(parent, width=px(WIDTH))
        self._app, self._editor = app, editor
        self.buttons: dict[str, CommandButton] = {}
        self.pack_propagate(False)
        rule(self, px(1)).pack(side="left", fill="y")
        self._foot().pack(side="bottom", fill="x")
        body = ttk.Frame(self, padding=(px(_PADDING), px(12), px(_PADDING), 0))
        body.pack(fill="both", expand=True)
        body.columnconfigure(0, weight=1)
        self._heading = self._label(body, font=app.theme.bold)
        self._hint = self._label(body, style="Small.TLabel")
        self.state_line = self._label(body)
        zones = self._kinds(body)
        splits = self._button_row(body, auto_split="Automatic", no_split="No split")
        self._settings: Mapping[Tool, ttk.Frame] = {
            "select": zones,
            "rectangle": zones,
            "polygon": zones,
            "crop": self._button_row(body, auto_crop="Automatic"),
            "corners": self._button_row(body, auto_corners="Automatic", flatten="Flatten"),
            "split": splits,
            "fold": splits,
            "skew": self._skew_row(body),
        }
        self._button_row(body, apply_to="Apply to other pages…").grid(pady=(px(8), 0))
        rule(body, px(1)).grid(sticky="ew", pady=(px(12), px(8)))
        self._flag_heading = self._flag_row(body)
        self._button_row(body, flick="Compare", accept="This is fine").grid(pady=(px(4), px(8)))
        self.reasons = self._label(body, style="Danger.TLabel")
        self.bind("<Configure>", lambda event: show_in_grid(self._hint, event.height >= px(_ROOMY_HEIGHT)))

    def refresh(self) -> None:
        editor, draft = self._editor, self._editor.draft
        for button in self.buttons.values():
            button.refresh()
        heading, hint = _HEADINGS_AND_HINTS[editor.tool]
        half = editor.side != "whole" and editor.tool in ("crop", "corners", "skew")
        update(self._heading, text=f"{heading}: {editor.side} page" if half else heading)
        update(self._hint, text=hint)
        state = self._state(draft) if draft else ""
        update(self.state_line, text=state)
        show_in_grid(self.state_line, bool(state))
        for frame in set(self._settings.values()):
            show_in_grid(frame, frame is self._settings[editor.tool])
        if draft and changed(self, "skew", draft.skew(editor.side)):
            set_text(self.skew_entry, f"{draft.skew(editor.side):.2f}")
        doubts = editor.doubts
        update(self._flag_heading, text="Looking…" if doubts is None else f"{len(doubts) or 'None'} to review")
        reasons = tuple(dict.fromkeys(doubt.reason for doubt in editor.review))
        if editor.place and (editor.place.box or len(reasons) > 1):
            reasons = (f"place {editor.review.index(editor.place) + 1} of {len(editor.review)}: {editor.place.reason}",)
        update(self.reasons, text="\n".join(reason[:1].upper() + in_plain_words(reason)[1:] for reason in reasons))
        corrected = f"{counted(editor.ledger.scans_corrected, 'scan')} corrected"
        update(self._saved, text="Corrections not saved" if editor.ledger.problem else corrected)

    def _state(self, draft: Draft) -> str:
        page = draft.page(self._editor.side)
        cut, leaf = draft.correction.fold or draft.correction.split, page.corners or page.flatten
        decisions = {"crop": page.crop, "corners": leaf, "skew": page.skew, "split": cut, "fold": cut}
        if self._editor.tool not in decisions:
            return ""
        decision = decisions[self._editor.tool]
        return "As the encoder found it" if decision is None else "Kept whole" if decision == "no" else "As you set it"

    def _label(self, parent: tk.Misc, **options: object) -> ttk.Label:
        px = self._app.theme.px
        label = ttk.Label(parent, wraplength=px(WIDTH - 2 * _PADDING - 6))
        label.configure(options)
        label.grid(sticky="w", pady=(0, px(8)))
        return label

    def _button(self, parent: tk.Misc, name: str, text: str = "", style: str = "Tool.TButton") -> CommandButton:
        self.buttons[name] = CommandButton(parent, self._app, name, text, style)
        return self.buttons[name]

    def _row(self, parent: tk.Misc) -> ttk.Frame:
        row = ttk.Frame(parent)
        row.grid(sticky="ew")
        return row

    def _kinds(self, parent: tk.Misc) -> ttk.Frame:
        theme, row = self._app.theme, self._row(parent)

        def swatch(colour: str, _: Palette) -> Image.Image:
            return draw_disc((theme.px(22), theme.px(12)), colour)

        for kind, colour in ZONE_COLOURS.items():
            button = self._button(row, kind, kind.capitalize(), "Choice.Tool.TButton")
            button.configure(image=theme.image(kind, partial(swatch, colour)), compound="left", takefocus=False)
            button.pack(fill="x")
        return row

    def _button_row(self, parent: tk.Misc, **labels: str) -> ttk.Frame:
        row = self._row(parent)
        for at, (name, label) in enumerate(labels.items()):
            gap = self._app.theme.px(6) if at else 0
            self._button(row, name, label, "Slim.TButton").pack(side="left", fill="both", expand=True, padx=(gap, 0))
        return row

    def _skew_row(self, parent: tk.Misc) -> ttk.Frame:
        row = self._button_row(parent, auto_skew="Automatic")
        self.skew_entry = ttk.Entry(row, width=6, justify="right")
        self.skew_entry.pack(side="left", padx=(self._app.theme.px(6), 0))
        ttk.Label(row, text="°").pack(side="left", padx=self._app.theme.px(3))
        on(self.skew_entry, self._take_skew, "<Return>", "<KP_Enter>")
        return row

    def _flag_row(self, parent: tk.Misc) -> ttk.Label:
        theme, row = self._app.theme, self._row(parent)
        heading = ttk.Label(row, font=theme.bold)
        heading.configure(image=theme.icon("flag"), compound="left")
        for name in ("next_flag", "previous_flag"):
            self._button(row, name).pack(side="right")
        heading.pack(side="left")
        return heading

    def _foot(self) -> ttk.Frame:
        px = self._app.theme.px
        foot = ttk.Frame(self, padding=(px(_PADDING), px(4), px(_PADDING), px(12)))
        self._saved = ttk.Label(foot, style="Small.TLabel")
        self._saved.pack(pady=(0, px(6)))
        self._button(foot, "rebuild", "Rebuild book…", "Accent.TButton").pack(fill="x")
        return foot

    def _take_skew(self) -> None:
        try:
            skew = float(self.skew_entry.get().strip(" °").replace(",", ".").replace("−", "-"))
        except ValueError:
            skew = math.nan
        if abs(skew) <= MAX_SKEW:
            self._app.toast.hide()
            self._editor.set_skew(skew)
            self._app.view.take_focus()
        else:
            self._app.toast.say(f"Type an angle from -{MAX_SKEW:.0f} to {MAX_SKEW:.0f} degrees.")
        changed(self, "skew", None)
        self._app.refresh()
