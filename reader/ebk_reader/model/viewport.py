"""The window's view of the desk: which page, how large, and how far scrolled."""

from bisect import bisect_right
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Literal

from ebk_reader.model.arrangement import Arrangement, Fit, Placement, Plan, rows_of
from ebk_reader.model.geometry import Box, Point, Rect, Size, around, clamp, corners, overlap

Layout = Literal["single", "continuous", "facing", "facing_continuous"]

# Zoom 1 shows the page at its printed size.
ZOOM_STEPS = (0.1, 0.15, 0.25, 0.33, 0.5, 0.67, 0.75, 0.9, 1, 1.1, 1.25, 1.5, 1.75, 2, 2.5, 3, 4, 6, 8, 12, 16)
SCREEN_DPI = 96
# A step closer than this to the present zoom would look like no step at all.
_LEAST_ZOOM_STEP = 1.03
# The share of the window that a screenful moves by, so that the last lines stay in view.
_SCREENFUL = 0.9
# The find bar floats over this much of the window's top, in pixels of a 96 dpi screen.
_HEADROOM = 48


@dataclass(frozen=True)
class Place:
    """A page, and the share of it that lies above the window."""

    page: int
    down: float = 0.0


class Viewport:
    def __init__(self, sizes: Sequence[Size], dpi: float, ui_scale: float = 1.0) -> None:
        self.sizes = sizes
        self.window: Size = (800, 600)
        self.zoom: float | Fit = "window"
        self.layout: Layout = "continuous"
        self.turns = 0
        self.rtl = False
        self.cover_alone: bool | None = None
        self._spreads: Collection[int] = ()
        self.page = self.x = self.y = 0
        self._ui_scale = ui_scale
        self._actual_scale = SCREEN_DPI * ui_scale / dpi
        self._rows = rows_of(len(sizes), facing=False)
        self._arrange()

    @property
    def count(self) -> int:
        return len(self.sizes)

    @property
    def facing(self) -> bool:
        return self.layout.startswith("facing")

    @property
    def continuous(self) -> bool:
        return self.layout.endswith("continuous")

    @property
    def box(self) -> Box:
        """The part of the desk that is in the window."""
        return self.x, self.y, self.x + self.window[0], self.y + self.window[1]

    @property
    def magnification(self) -> float:
        """The zoom as a number, even where the page is fitted."""
        return self.desk.place(self.page).scale / self._actual_scale

    @property
    def place(self) -> Place:
        top, bottom = self.desk.span(self.desk.row_of(self.page))
        return Place(self.page, (self.y + self.desk.margin - top) / (bottom - top))

    def visible(self) -> list[Placement]:
        return [page for page in self.desk.between(self.box[1], self.box[3]) if overlap(page.box, self.box)]

    def locate(self, point: Point) -> tuple[int, Point]:
        """The page nearest to a point of the window, and the point in that page's pixels."""
        on_desk = point[0] + self.x, point[1] + self.y
        placement = self.desk.nearest(on_desk)
        return placement.page, placement.desk_to_page(on_desk)

    def to_window(self, page: int, point: Point) -> Point:
        x, y = self.desk.place(page).page_to_desk(point)
        return x - self.x, y - self.y

    def go_to(self, page: int, down: float = 0.0) -> None:
        self.page = max(0, min(page, self.count - 1))
        if not self.continuous:
            self._arrange()
        top, bottom = self.desk.span(self.desk.row_of(self.page))
        self._move(self.x, top - self.desk.margin + down * (bottom - top))

    def can_turn(self, rows: int) -> bool:
        return 0 <= self._row + rows < len(self._rows)

    def turn(self, rows: int) -> None:
        """Go on or back by pages, or by pairs where they face."""
        if self.can_turn(rows):
            self.go_to(self._rows[self._row + rows].start)

    def scroll(self, dx: float, dy: float) -> bool:
        """False where there was no room to move."""
        before = self.x, self.y
        self._move(self.x + dx, self.y + dy)
        if self.y != before[1]:
            self._follow_scrolling()
        return (self.x, self.y) != before

    def read_on(self, dy: float) -> None:
        """Scroll, and from the end of a page that is shown alone, go on to the next."""
        direction = 1 if dy > 0 else -1
        if not self.scroll(0, dy) and not self.continuous and self.can_turn(direction):
            self.go_to(self._rows[self._row + direction].start, 0.0 if dy > 0 else 1.0)

    def screenful(self, direction: int) -> None:
        if self.zoom == "window":
            self.turn(direction)
        else:
            self.read_on(direction * self.window[1] * _SCREENFUL)

    def reveal(self, page: int, rect: Rect) -> None:
        """Bring part of a page into the window and clear of the find bar, moving only if it is not there."""
        if not self.continuous and page not in self.desk.rows[0]:
            self.go_to(page)
        left, top, right, bottom = around(self.to_window(page, corner) for corner in corners(rect))
        if left < 0 or right > self.window[0]:
            self._move(self.x + (left + right - self.window[0]) / 2, self.y)
        if top < _HEADROOM * self._ui_scale or bottom > self.window[1]:
            if self.zoom == "window":
                self.go_to(page)
            else:
                self._move(self.x, self.y + top - self.window[1] / 3)
        self.page = page

    @property
    def extent(self) -> tuple[float, float]:
        """The part of the whole book that is in the window, in shares, as a scroll bar shows it."""
        first, last = self.y / self.desk.size[1], (self.y + self.window[1]) / self.desk.size[1]
        if self.continuous:
            return first, last
        return (self._row + first) / len(self._rows), (self._row + last) / len(self._rows)

    def scroll_to_share(self, share: float) -> None:
        if not self.continuous:
            row = int(clamp(share * len(self._rows), 0, len(self._rows) - 1))
            share = share * len(self._rows) - row
            self.go_to(self._rows[row].start)
        self.scroll(0, share * self.desk.size[1] - self.y)

    def resize(self, window: Size) -> None:
        self.window = window
        self._rearrange(self.place.down)

    def set_layout(self, layout: Layout) -> None:
        self.layout = layout
        self._pair_up(0.0)

    def set_sizes(self, sizes: Sequence[Size], page: int, down: float) -> None:
        self.sizes, self.page, self._spreads = sizes, min(page, len(sizes) - 1), ()
        self._pair_up(down)

    def set_spreads(self, spreads: Collection[int]) -> None:
        if spreads != self._spreads:
            self._spreads = spreads
            self._pair_up(self.place.down)

    @property
    def shows_cover_alone(self) -> bool:
        return 0 not in self._spreads if self.cover_alone is None else self.cover_alone

    def toggle_cover(self) -> None:
        self.cover_alone = not self.shows_cover_alone
        self._pair_up(0.0)

    def set_rtl(self, rtl: bool) -> None:
        self.rtl = rtl
        self._rearrange(self.place.down)

    def rotate(self, turns: int) -> None:
        self.turns = (self.turns + turns) % 4
        self._rearrange()

    def fit(self, fit: Fit) -> None:
        self.zoom = fit
        self._rearrange(max(0.0, self.place.down) if fit == "width" else 0.0)

    def zoom_to(self, zoom: float, pivot: Point | None = None) -> None:
        """What lies under `pivot`, by default the window's middle, stays there as far as the desk allows."""
        point = pivot or (self.window[0] / 2, self.window[1] / 2)
        page, on_page = self.locate(point)
        present = self.magnification
        self.zoom = clamp(zoom, min(ZOOM_STEPS[0], present), max(ZOOM_STEPS[-1], present))
        self._arrange()
        x, y = self.desk.place(page).page_to_desk(on_page)
        self._move(x - point[0], y - point[1])
        if self.page not in (placement.page for placement in self.visible()):
            self.page = page

    def zoom_step(self, direction: int) -> None:
        present = self.magnification
        if direction > 0:
            self.zoom_to(next((step for step in ZOOM_STEPS if step > present * _LEAST_ZOOM_STEP), present))
        else:
            self.zoom_to(next((step for step in ZOOM_STEPS[::-1] if step < present / _LEAST_ZOOM_STEP), present))

    @property
    def _row(self) -> int:
        return bisect_right(self._rows, self.page, key=lambda row: row.start) - 1

    def _pair_up(self, down: float) -> None:
        self._rows = rows_of(self.count, self.facing, self._spreads, self.cover_alone)
        self._rearrange(down)

    def _arrange(self) -> None:
        scale = self.zoom if isinstance(self.zoom, str) else self.zoom * self._actual_scale
        plan = Plan(self.window, scale, self.turns, self.facing, self.rtl, self._ui_scale)
        self.desk = Arrangement(self.sizes, self._rows if self.continuous else [self._rows[self._row]], plan)

    def _rearrange(self, down: float = 0.0) -> None:
        self._arrange()
        self.x = (self.desk.size[0] - self.window[0]) // 2
        self.go_to(self.page, down)

    def _move(self, x: float, y: float) -> None:
        self.x = round(clamp(x, 0, self.desk.size[0] - self.window[0]))
        self.y = round(clamp(y, 0, self.desk.size[1] - self.window[1]))

    def _follow_scrolling(self) -> None:
        """The current page is the one in the middle of the window; at either end of the book, the outermost."""
        _, top, _, bottom = self.box
        row = self.desk.row_at(top if top == 0 else bottom if bottom == self.desk.size[1] else (top + bottom) / 2)
        if self.page not in self.desk.rows[row]:
            self.page = self.desk.rows[row].start
