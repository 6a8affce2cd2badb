"""Where pages lie on the desk: the scrollable plane, in screen pixels, that the window looks at."""

from bisect import bisect_right
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Literal

from ebk_reader.model.geometry import (
    Box,
    Point,
    Size,
    gaps,
    moved,
    scaled_size,
    turned,
    turned_box,
    turned_size,
)

Fit = Literal["window", "width"]

# In pixels of a 96 dpi screen.
MARGIN = 16
GUTTER = 2


@dataclass(frozen=True, slots=True)
class Placement:
    """A page on the desk. Its "image" is the page rendered at `scale`, before it is turned."""

    page: int
    size: Size
    scale: float
    turns: int
    left: int
    top: int

    @property
    def image_size(self) -> Size:
        return scaled_size(self.size, self.scale)

    @property
    def box(self) -> Box:
        return self.image_to_desk((0, 0, *self.image_size))

    def image_to_desk(self, box: Box) -> Box:
        return moved(turned_box(box, self.image_size, self.turns), self.left, self.top)

    def desk_to_image(self, box: Box) -> Box:
        return turned_box(moved(box, -self.left, -self.top), turned_size(self.image_size, self.turns), -self.turns)

    def page_to_desk(self, point: Point) -> Point:
        x, y = turned((point[0] * self.scale, point[1] * self.scale), self.image_size, self.turns)
        return x + self.left, y + self.top

    def desk_to_page(self, point: Point) -> Point:
        x, y = turned(
            (point[0] - self.left, point[1] - self.top), turned_size(self.image_size, self.turns), -self.turns
        )
        return x / self.scale, y / self.scale


@dataclass(frozen=True)
class Plan:
    """Everything but the pages that decides an arrangement."""

    window: Size
    # Screen pixels to a page pixel, or what each row is fitted to.
    scale: float | Fit
    turns: int
    facing: bool
    rtl: bool
    ui_scale: float


def rows_of(count: int, facing: bool, spreads: Collection[int] = (), cover_alone: bool | None = None) -> list[range]:
    """The pages of each row. `spreads` are the first pages of those pairs that were scanned together.

    These face each other, and else the cover stands alone, so that odd pages fall where they were printed.
    """
    if not facing:
        return [range(page, page + 1) for page in range(count)]
    if cover_alone is not None and cover_alone == (0 in spreads):
        # The reader has overruled the scans.
        spreads = ()
    rows: list[range] = []
    while (first := rows[-1].stop if rows else 0) < count:
        is_alone = first not in spreads and (first + 1 in spreads or (first == 0 and cover_alone is not False))
        rows.append(range(first, min(first + (1 if is_alone else 2), count)))
    return rows


class Arrangement:
    """Rows of pages, one under another. Each row is fitted by itself, so one fold-out does not shrink the book."""

    def __init__(self, sizes: Sequence[Size], rows: Sequence[range], plan: Plan) -> None:
        self.rows = rows
        self.margin = round(MARGIN * plan.ui_scale)
        self._sizes, self._plan = sizes, plan
        self._gutter = round(GUTTER * plan.ui_scale)
        self._measured: dict[tuple[Size, ...], tuple[float, int, int]] = {}
        _, widths, heights = zip(*map(self._measure, rows), strict=True)
        spare = max(0, plan.window[1] - sum(heights) - self.margin * (len(rows) + 1))
        steps = (height + self.margin for height in heights)
        self._tops: list[int] = list(accumulate(steps, initial=self.margin + spare // 2))
        self.size: Size = max(plan.window[0], max(widths) + 2 * self.margin), max(plan.window[1], self._tops[-1])

    def row_of(self, page: int) -> int:
        return bisect_right(self.rows, page, key=lambda row: row.start) - 1

    def row_at(self, y: float) -> int:
        return max(0, min(bisect_right(self._tops, y + self.margin / 2) - 1, len(self.rows) - 1))

    def span(self, row: int) -> tuple[int, int]:
        """The row's top and bottom."""
        return self._tops[row], self._tops[row + 1] - self.margin

    def place_row(self, row: int) -> Iterator[Placement]:
        pages = self.rows[row]
        scale, width, height = self._measure(pages)
        left = (self.size[0] - width) // 2
        for page in reversed(pages) if self._plan.rtl else pages:
            shown = turned_size(scaled_size(self._sizes[page], scale), self._plan.turns)
            top = self._tops[row] + (height - shown[1]) // 2
            yield Placement(page, self._sizes[page], scale, self._plan.turns, left, top)
            left += shown[0] + self._gutter

    def place(self, page: int) -> Placement:
        return next(placement for placement in self.place_row(self.row_of(page)) if placement.page == page)

    def between(self, top: float, bottom: float) -> list[Placement]:
        return [page for row in range(self.row_at(top), self.row_at(bottom) + 1) for page in self.place_row(row)]

    def nearest(self, point: Point) -> Placement:
        return min(self.place_row(self.row_at(point[1])), key=lambda placement: gaps(placement.box, point)[0])

    def _measure(self, pages: range) -> tuple[float, int, int]:
        """A row's scale, width and height. Most rows of a book are alike, so each kind is worked out once."""
        sizes = tuple(self._sizes[pages.start : pages.stop])
        if sizes not in self._measured:
            shown = [turned_size(size, self._plan.turns) for size in sizes]
            scale = self._scale_for(shown)
            widths, heights = zip(*(scaled_size(size, scale) for size in shown), strict=True)
            self._measured[sizes] = scale, sum(widths) + self._gutter * (len(sizes) - 1), max(heights)
        return self._measured[sizes]

    def _scale_for(self, sizes: list[Size]) -> float:
        plan = self._plan
        if not isinstance(plan.scale, str):
            return plan.scale
        width, spent = sum(size[0] for size in sizes), 2 * self.margin
        if plan.facing and len(self._sizes) > 1:
            # A page alone is as large as it would be with a partner. The extra pixel is for rounding two pages up.
            width, spent = width * 2 // len(sizes), spent + self._gutter + 1
        across = max(1, plan.window[0] - spent) / width
        down = max(1, plan.window[1] - 2 * self.margin) / max(size[1] for size in sizes)
        return across if plan.scale == "width" else min(across, down)
