"""Draws the scan being corrected, and passes the pointer on to the tools."""

import math
import tkinter as tk
from collections.abc import Iterator
from functools import partial

from PIL import Image, ImageTk

from ebk_reader.correcting import shapes
from ebk_reader.correcting.draft import Draft
from ebk_reader.correcting.editor import Editor
from ebk_reader.correcting.painting import FRAME_COLOUR, SPLIT_COLOUR, ZONE_COLOURS, Painter, Painting
from ebk_reader.correcting.pointer import Pointer
from ebk_reader.correcting.shapes import Outline
from ebk_reader.model.geometry import Point, overlap
from ebk_reader.ui.buttons import CommandButton
from ebk_reader.ui.desk_view import DeskView
from ebk_reader.ui.kit import scene
from ebk_reader.ui.kit.scene import Item
from ebk_reader.ui.kit.widgets import show_floating, update
from ebk_reader.ui.reading.page_view import SHADOW_REACH
from ebk_reader.ui.shell import Shell

_CLICK_SLACK = 3
_HANDLE = 4
_SKEW_GUIDES = 12


class ScanView(DeskView):
    def __init__(self, parent: tk.Misc, app: Shell, editor: Editor, pointer: Pointer) -> None:
        super().__init__(parent, app, editor.viewport)
        self._editor, self._pointer = editor, pointer
        self._painter = Painter()
        self._painting_now = False
        self.painted: tuple[Painting, ImageTk.PhotoImage] | None = None
        self._pressed_at: Point | None = None
        self._hovering: Point | None = None
        self._panning = False
        self.locate_button = CommandButton(self, app, "locate_scans", "Locate the scans…", "Accent.TButton")
        self.canvas.bind("<Button-1>", lambda event: self._press((event.x, event.y)))
        self.canvas.bind("<B1-Motion>", lambda event: self._drag((event.x, event.y)))
        self.canvas.bind("<ButtonRelease-1>", lambda _: self._release())
        self.canvas.bind("<Double-Button-1>", lambda event: self._double_click((event.x, event.y)))
        self.canvas.bind("<Motion>", lambda event: self._hover((event.x, event.y)))

    def refresh(self) -> None:
        if not self.sized:
            return
        draft, view = self._editor.draft, self.viewport
        items = self._scan_items(draft) if draft else self._message()
        ground = self.app.theme.palette.surface if self._editor.problem else self.app.theme.palette.desk
        self.canvas.show(items, ground, (view.x, view.y))
        update(self.locate_button, text="Type the password…" if self._editor.needs_password else "Locate the scans…")
        show_floating(self.locate_button, bool(self._editor.problem), in_=self.canvas, relx=0.5, rely=0.5, anchor="n")
        self.refresh_bars()
        self._show_cursor()

    def _message(self) -> Iterator[Item]:
        theme, view, problem = self.app.theme, self.viewport, self._editor.problem
        at = view.x + view.window[0] // 2, view.y + view.window[1] // 2 - theme.px(16)
        text = f"Correcting needs the original scans.\n\n{problem}" if problem else "Reading the scan…"
        width = min(view.window[0] - theme.px(32), theme.px(420))
        yield scene.text(at, text, theme.body, theme.palette.muted, "s", width=width, justify="center")

    def _scan_items(self, draft: Draft) -> Iterator[Item]:
        theme, editor, place = self.app.theme, self._editor, self.viewport.desk.place(0)
        yield from scene.shadow(place.box, theme.palette.desk, theme.px(SHADOW_REACH))
        yield scene.rectangle(scene.GROUND, place.box, fill=theme.palette.surface)
        if part := overlap(place.desk_to_image(self.viewport.box), (0, 0, *place.image_size)):
            page = (editor.reading.book, editor.page) if editor.shows_page else None
            self._paint(Painting(draft, place.scale, part, theme.scale, page, not (page or editor.place_outline)))
        if self.painted and self.painted[0].draft.geometry is draft.geometry:
            painting, photo = self.painted
            yield scene.picture(scene.PAGE, place.image_to_desk(painting.box)[:2], photo)
        if outline := editor.place_outline:
            yield scene.line(scene.OVERLAY, self._on_desk((*outline, outline[0])), fill=SPLIT_COLOUR, width=theme.px(2))
        yield from self._tags(draft)
        yield from self._head_tags(draft)
        yield from self._tool_marks(draft)

    def _paint(self, painting: Painting) -> None:
        """One at a time: the frame after a painting arrives asks for whatever is wanted by then."""
        if not self._painting_now and not (self.painted and self.painted[0] == painting):
            self._painting_now = True
            failed = partial(self.app.show_error, "The scan cannot be drawn")
            self.app.background.run(partial(self._painter.paint, painting), partial(self._take, painting), failed)

    def _take(self, painting: Painting, image: Image.Image) -> None:
        self._painting_now = False
        self.painted = painting, self.app.theme.photo(image)

    def _on_desk(self, outline: Outline) -> Outline:
        return tuple(map(self.viewport.desk.place(0).page_to_desk, outline))

    def _tags(self, draft: Draft) -> Iterator[Item]:
        """Corrections and the chosen zone are named, so that colour is not the only sign of their kind."""
        theme = self.app.theme
        for zone in draft.zones:
            if draft.is_own(zone) or zone == self._editor.chosen:
                x, y = min(self._on_desk(zone.points), key=sum)
                y -= theme.px(_HANDLE + 2)
                name, width = theme.fitted(zone.kind.capitalize(), str(theme.small), theme.px(200))
                tag = x, y - theme.px(18), x + width + theme.px(14), y
                yield scene.rectangle(scene.OVERLAY, tag, fill=ZONE_COLOURS[zone.kind])
                yield scene.text((x + theme.px(7), y - theme.px(9)), name, theme.small, "#ffffff")

    def _head_tags(self, draft: Draft) -> Iterator[Item]:
        """The scan is shown as it lies, so a turned one says which of its edges will be on top."""
        if not draft.turn and draft.correction.turn is None:
            return
        theme = self.app.theme
        name, width = theme.fitted("Top", str(theme.small), theme.px(200))
        for side in draft.sides:
            x, y = shapes.centre(list(shapes.edges(self._on_desk(draft.frame(side))))[-draft.turn // 90])
            across, down = width / 2 + theme.px(7), theme.px(9)
            yield scene.rectangle(scene.OVERLAY, (x - across, y - down, x + across, y + down), fill=FRAME_COLOUR)
            yield scene.text((x - width / 2, y), name, theme.small, "#ffffff")

    def _tool_marks(self, draft: Draft) -> Iterator[Item]:
        editor, pointer, px = self._editor, self._pointer, self.app.theme.px
        colour = ZONE_COLOURS[editor.chosen.kind if editor.chosen else editor.kind]
        if outline := pointer.held_outline:
            colour = FRAME_COLOUR if editor.tool in ("crop", "corners") else colour
            if editor.preview:
                yield scene.line(scene.OVERLAY, self._on_desk((*outline, outline[0])), fill=colour, width=px(1))
            yield from self._handles(pointer.handles, colour)
        if editor.tool == "skew":
            yield from self._guides(draft)
        if editor.tool in ("skew", "fold"):
            colour = SPLIT_COLOUR
        if pointer.trail:
            loose_end = [self._on_scan(self._hovering)] if editor.tool == "polygon" and self._hovering else []
            path = self._on_desk((pointer.trail[0], *pointer.trail, *loose_end))
            yield scene.line(scene.OVERLAY, path, fill=colour, width=px(2))
            yield from self._handles(tuple(pointer.trail), colour)

    def _handles(self, points: Outline, colour: str) -> Iterator[Item]:
        half, width = self.app.theme.px(_HANDLE), self.app.theme.px(1)
        for x, y in self._on_desk(points):
            box = round(x) - half, round(y) - half, round(x) + half, round(y) + half
            yield scene.rectangle(scene.TOP, box, fill="#ffffff", outline=colour, width=width)

    def _guides(self, draft: Draft) -> Iterator[Item]:
        """Lines at the skew: when it is right, the lines of text run along them."""
        side = self._editor.side
        frame = draft.frame(side)
        (x, y), (left, top, right, bottom) = shapes.centre(frame), shapes.upright(frame)
        for guide in range(1, _SKEW_GUIDES):
            level = y + (bottom - top) * (guide / _SKEW_GUIDES - 0.5)
            ends = (x - (right - left) / 2, level), (x + (right - left) / 2, level)
            yield scene.line(
                scene.OVERLAY, self._on_desk(shapes.rotated(ends, draft.skew(side), (x, y))), fill=FRAME_COLOUR
            )

    def _on_scan(self, point: Point) -> Point:
        return self._editor.on_scan(self.viewport.locate(point)[1])

    def _show_cursor(self) -> None:
        tool = self._editor.tool
        cursor = {"select": "", "split": "sb_h_double_arrow"}.get(tool, "crosshair")
        on_handle = self._hovering and self._pointer.handle_at(self._on_scan(self._hovering)) is not None
        update(self.canvas, cursor="sizing" if on_handle else cursor)

    def _hover(self, point: Point) -> None:
        self._hovering = point
        self._show_cursor()
        if self._pointer.trail:
            self.app.refresh()

    def _press(self, point: Point) -> None:
        self.canvas.focus_set()
        self.start_pan(point)
        self._pressed_at = point
        self._panning = not self._pointer.press(self._on_scan(point))
        self.app.refresh()

    def _drag(self, point: Point) -> None:
        if self._pressed_at and math.dist(point, self._pressed_at) < self.app.theme.px(_CLICK_SLACK):
            return
        self._pressed_at = None
        if self._panning:
            self.pan(point)
        else:
            self._pointer.drag(self._on_scan(point))
        self.app.refresh()

    def _release(self) -> None:
        self._pointer.release()
        self.app.refresh()

    def _double_click(self, point: Point) -> None:
        if not self._pointer.double_click(self._on_scan(point)):
            self._press(point)
        self.app.refresh()
