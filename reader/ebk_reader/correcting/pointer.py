"""What pressing, dragging and releasing do with each tool. Points are on the scan."""

import math
from collections.abc import Callable
from functools import partial

from ebk_codec import Zone
from ebk_reader.correcting import shapes
from ebk_reader.correcting.draft import Draft
from ebk_reader.correcting.editor import Editor
from ebk_reader.correcting.shapes import Outline
from ebk_reader.model.geometry import Point

# In pixels of a 96 dpi screen: how near a press must be to a handle, and how long a line must be to give an angle.
REACH = 7
_LEAST_LINE = 30


class Pointer:
    def __init__(self, editor: Editor, ui_scale: float = 1.0) -> None:
        self._editor, self._ui_scale = editor, ui_scale
        # The corners of the polygon being drawn, or the ends of the line that sets the skew or the fold.
        self.trail: list[Point] = []
        self._drag: Callable[[Point], None] | None = None
        self._chosen_before: Zone | None = None

    @property
    def held_outline(self) -> Outline | None:
        """What has handles now."""
        editor = self._editor
        if editor.draft and editor.tool in ("crop", "corners"):
            return editor.draft.frame(editor.side)
        return editor.chosen.points if editor.chosen else None

    @property
    def handles(self) -> Outline:
        outline = self.held_outline or ()
        return outline if self._editor.tool == "corners" else shapes.handles(outline)

    def handle_at(self, point: Point) -> int | None:
        outline = self.held_outline
        handle = shapes.handle_near(outline, point, self._on_scan(REACH)) if outline else None
        return handle if handle is None or handle < len(self.handles) else None

    def press(self, point: Point) -> bool:
        """False where the press met nothing, so that the drag may pan."""
        editor, draft = self._editor, self._editor.draft
        if draft is None:
            return False
        handle, self._chosen_before = self.handle_at(point), editor.chosen
        if handle is None:
            editor.side = draft.side_at(point)
        match editor.tool:
            case "select":
                self._grab_zone(draft, point, handle)
            case "rectangle":
                self._drag = partial(self._draw_zone, draft, point)
            case "polygon":
                self._add_corner(point)
            case "crop":
                self._drag = partial(self._crop, draft, point, handle)
            case "corners":
                self._drag = partial(self._move_corner, draft, point)
                self._drag(point)
            case "split":
                self._drag = lambda to: self._show(draft.with_split(to[draft.across]))
                self._drag(point)
            case "fold":
                self._drag = partial(self._draw_fold, draft, point)
            case "skew":
                self._drag = partial(self._draw_skew, draft, point)
        return self._drag is not None or editor.tool != "select" or editor.chosen is not None

    def drag(self, point: Point) -> None:
        if self._drag:
            self._drag(point)

    def release(self) -> None:
        editor = self._editor
        if self._drag:
            self._drag, self.trail = None, []
        if editor.preview:
            editor.commit(editor.preview)
            if editor.tool == "rectangle":
                editor.tool = "select"

    def double_click(self, point: Point) -> bool:
        """Close a polygon, or add or remove a corner. False where it was only the second of two presses."""
        editor = self._editor
        if editor.tool == "polygon":
            self.close_polygon()
            return True
        if zone := editor.chosen:
            outline = shapes.with_corner_toggled(zone.points, point, self._on_scan(REACH))
            if outline != zone.points and shapes.has_area(outline):
                editor.put_zone(zone, Zone(zone.kind, outline))
                return True
        return False

    def close_polygon(self) -> None:
        outline = tuple(self.trail)
        if len(outline) >= 3 and shapes.has_area(outline):
            self.trail = []
            self._editor.put_zone(None, Zone(self._editor.kind, outline))

    def drop_drag(self) -> None:
        """Leave things as they were before the press."""
        if self._drag:
            self._editor.chosen, self._editor.preview = self._chosen_before, None
            self._drag, self.trail = None, []

    def _on_scan(self, length: float) -> float:
        return length * self._ui_scale / self._editor.viewport.desk.place(0).scale

    def _show(self, draft: Draft, chosen: Zone | None = None) -> None:
        self._editor.preview, self._editor.chosen = draft, chosen

    def _grab_zone(self, draft: Draft, start: Point, handle: int | None) -> None:
        editor = self._editor
        if not (editor.chosen and shapes.is_on_edge(editor.chosen.points, start, self._on_scan(REACH))):
            editor.chosen = self._chosen_before = draft.zone_at(start)
        if editor.chosen:
            self._drag = partial(self._change_zone, draft, editor.chosen, start, handle)

    def _change_zone(self, draft: Draft, zone: Zone, start: Point, handle: int | None, to: Point) -> None:
        if handle is None:
            outline = shapes.shifted(zone.points, to[0] - start[0], to[1] - start[1])
        else:
            outline = shapes.with_handle_at(zone.points, handle, to)
        if shapes.has_area(outline):
            self._show(draft.with_zone(zone, Zone(zone.kind, outline)), Zone(zone.kind, outline))

    def _rectangle(self, draft: Draft, start: Point, to: Point) -> Outline | None:
        """Square to the page, which may lie askew on the scan."""
        outline = shapes.rectangle(start, to, shapes.angle_of(draft.frame(self._editor.side)))
        return outline if min(math.dist(*edge) for edge in shapes.edges(outline)) >= shapes.LEAST_SIDE else None

    def _draw_zone(self, draft: Draft, start: Point, to: Point) -> None:
        if outline := self._rectangle(draft, start, to):
            zone = Zone(self._editor.kind, outline)
            self._show(draft.with_zone(None, zone), zone)

    def _add_corner(self, point: Point) -> None:
        if self.trail and math.dist(point, self.trail[0]) <= self._on_scan(REACH):
            self.close_polygon()
        elif not self.trail or math.dist(point, self.trail[-1]) > self._on_scan(REACH):
            self.trail.append(point)

    def _crop(self, draft: Draft, start: Point, handle: int | None, to: Point) -> None:
        side = self._editor.side
        if handle is None:
            outline = self._rectangle(draft, start, to)
        else:
            outline = shapes.with_handle_at(shapes.squared(draft.frame(side)), handle, to)
        if outline:
            self._show(draft.with_crop(side, outline))

    def _move_corner(self, draft: Draft, start: Point, to: Point) -> None:
        """The one nearest the press, since a corner that was guessed wrongly may lie off the scan."""
        side = self._editor.side
        frame = draft.frame(side)
        nearest = min(range(4), key=lambda corner: math.dist(frame[corner], start))
        if (moved := draft.with_corners(side, (*frame[:nearest], to, *frame[nearest + 1 :]))) is not draft:
            self._show(moved)

    def _draw_fold(self, draft: Draft, start: Point, to: Point) -> None:
        self.trail = [start, to]
        if math.dist(start, to) >= self._on_scan(_LEAST_LINE) and (folded := draft.with_fold(start, to)) is not draft:
            self._show(folded)

    def _draw_skew(self, draft: Draft, start: Point, to: Point) -> None:
        """The line may follow a line of text or an upright edge, in either direction."""
        self.trail = [start, to]
        if math.dist(start, to) >= self._on_scan(_LEAST_LINE):
            self._show(draft.with_skew(self._editor.side, (shapes.angle_of((start, to)) + 45) % 90 - 45))
