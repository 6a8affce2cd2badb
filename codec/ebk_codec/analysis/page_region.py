"""The page region: the book's paper and all that is printed on it, as opposed to the scanner's surround."""

from dataclasses import dataclass, field
from functools import cached_property

import cv2
import numpy as np

from ebk_codec.analysis.cells import Cells
from ebk_codec.analysis.paper import Paper, paper_between
from ebk_codec.imaging.arrays import Floats, Mask, as_floats, luma
from ebk_codec.imaging.components import Components
from ebk_codec.imaging.morphology import box_mask, dilated, opened
from ebk_codec.imaging.polygons import convex_hull

# In type heights, how far in from the region's outline the edge of the paper leaves marks.
RIM = 1.2

# In type heights: a bar is this long, and this thick in BAR_FRACTION of its area; what is broader is the surround.
SHORTEST_BAR = 3
BAR_THICKNESS = 0.3
BAR_FRACTION = 0.2
BROADEST_BAR = 3
# One that stops short of the image's edge comes within so many type heights of it, and spans this fraction of it.
BAR_REACH = 1.5
BAR_SPAN = 0.4
# Bars too thick for strokes: their fraction of the image's greatest brightness, and their thickness in type heights.
BLACK = 0.3
BLACK_THICKNESS = 0.8
# A region has reached a side of the image if it covers this fraction of it.
SIDE_REACHED = 0.3
# In square type heights, the most type that may lie beyond bars that end the region.
TYPE_BEYOND_BARS = 2

# Pieces are level with each other within this fraction of their size.
LEVEL_PIECES = 0.08
# A blank page has this fraction of the main piece's area, and fills this fraction of its box.
PAGE_AREA = 0.4
PAGE_FILL = 0.65
# A piece has type in this fraction of its area and of the main piece's type; with MUCH_TYPE of that, it may lie
# anywhere.
SOME_TYPE = (0.004, 0.01)
MUCH_TYPE = 0.25


@dataclass(frozen=True)
class PageRegion:
    """In cells."""

    mask: Mask = field(repr=False)
    # Dark strips, thicker than any rule, that come near the image's edge: the edge of the cover, or a clamp.
    bars: Mask = field(repr=False)

    @cached_property
    def depth(self) -> Floats:
        """How far inside the region's convex outline each cell lies; 0 on the surround."""
        inside = np.pad(convex_hull(self.mask), 1).view(np.uint8)
        return as_floats(cv2.distanceTransform(inside, cv2.DIST_C, 3)[1:-1, 1:-1])


def find_page_region(cells: Cells, paper: Paper, marks: Components, letters: Mask) -> PageRegion:
    """Everything that the surround cannot reach from the image's edge. `letters` are the cells that hold one."""
    bars, height = _bars(marks, cells), cells.type_height
    if paper.plate is not None:
        return PageRegion(convex_hull(paper.plate | paper.main), bars)
    region = _enclosed(paper, letters)
    sides_reached = sum(side.mean() > SIDE_REACHED for side in (region[0], region[-1], region[:, 0], region[:, -1]))
    if sides_reached >= 2 and bars.any():
        # The surround may be as light as the paper, with only the cover's edge between. But so may a printed frame be.
        within_bars = _enclosed(paper_between(paper.edges | bars, cells), letters)
        if np.count_nonzero(letters & region & ~dilated(within_bars | bars, height)) < TYPE_BEYOND_BARS * height**2:
            region = within_bars
    return PageRegion(region, bars)


def _enclosed(paper: Paper, letters: Mask) -> Mask:
    foreign = Components(~paper.mask)
    pieces = Components(~foreign.mask(foreign.at_the_edge()), connectivity=4)
    if not len(pieces):
        return np.ones_like(letters)
    return pieces.mask(_of_the_book(pieces, int(pieces.overlap(paper.main).argmax()), letters))


def _of_the_book(pieces: Components, main: int, letters: Mask) -> Mask:
    """The main piece, and those that a black gutter or a bar across the page has parted from it."""
    written = pieces.overlap(letters)
    level = np.abs(pieces.boxes - pieces.boxes[main]) < LEVEL_PIECES * pieces.longer[main]
    above, beside = level[:, ::2].all(axis=1), level[:, 1::2].all(axis=1)
    page_like = (pieces.area > PAGE_AREA * pieces.area[main]) & (pieces.densities > PAGE_FILL)
    has_type = written > np.maximum(SOME_TYPE[0] * pieces.area, SOME_TYPE[1] * written[main])
    chosen = (beside & page_like) | ((beside | above) & has_type) | (written > MUCH_TYPE * written[main] + 1)
    return np.asarray(chosen | pieces.only(main))


def _bars(marks: Components, cells: Cells) -> Mask:
    height = cells.type_height
    chosen = marks.longer > SHORTEST_BAR * height * cells.side
    if chosen.any():
        thick = opened(marks.mask(chosen), max(3, BAR_THICKNESS * height * cells.side))
        chosen &= marks.overlap(thick) > BAR_FRACTION * marks.area
    strips = marks.mask(chosen, cells.side)
    if not chosen.any():
        return strips
    black = opened(luma(cells.means) < BLACK * int(cells.means.max()), BLACK_THICKNESS * height)
    parts = Components(dilated(strips | black, 3))
    reach, (width, length) = round(BAR_REACH * height), parts.size
    outlying = parts.overlap(~box_mask(black.shape, (reach, reach, width - reach, length - reach))) > 0
    is_bar = parts.at_the_edge() | outlying & (parts.longer > BAR_SPAN * min(parts.size))
    # What is broad is the surround itself, or the dense lines of an engraving.
    hatched = dilated(opened(dilated(strips, 3), 2 * BROADEST_BAR * height), height)
    return parts.mask(is_bar) & ~opened(black, BROADEST_BAR * height) & ~hatched
