"""A scan as the proofreader sees it: laid on its page and otherwise untouched, with the marks that matter."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from ebk_codec.container.records import PageRecord
from ebk_codec.geometry import Pixels, area, intersection, size_of, slices, union
from ebk_codec.imaging.arrays import Mask, as_pixels, luma, shrunk
from ebk_codec.imaging.boxes import as_box, quantile
from ebk_codec.imaging.morphology import closed, dilated, morphed, opened
from ebk_codec.imaging.polygons import as_polygon, corners, levelled_extent, moved_back, overlap, widened
from ebk_codec.imaging.resampling import laid_on_page
from ebk_codec.mesh import on_page
from ebk_codec.proofreader.areas import Ground
from ebk_codec.proofreader.faded import are_faded
from ebk_codec.proofreader.grid import PAPER, Grid, grey_of, stroke_width
from ebk_codec.proofreader.hues import coloured_marks, colourfulness
from ebk_codec.proofreader.leaf import columns_of, find_leaf, rows_of
from ebk_codec.proofreader.marks import STRONG, Crests, Relief
from ebk_codec.proofreader.runs import print_like

# In strokes: how far beyond the cut of a spread a word is followed, and how far from its crest a stroke has ended.
BEYOND_CUT = 20
REACH = 1.25
# Bare paper has this fraction of the brightness of the brightest.
BARE = 0.9
# In a shadow, contrast is relative to no less than this fraction of the paper's brightness, nor these levels.
DIM = 0.6
DIMMEST = 60
# A mark has this contrast, and this fraction of the print's; less if it is part of a letter.
LEAST_CONTRAST = 0.05
FAINTEST = 0.19
FAINTEST_IN_LETTER = 0.13
# A crest is the fringe of a neighbour that is this many times as deep.
FRINGE = 1.8
# In cells, the widest gap in a word.
LETTER_GAP = 7
# In cells, the reach of marks too broad to be strokes. A pale one makes this fraction of its rise within a stroke.
BROAD_REACH = 4
CRISP = 0.8
# One that runs straight for so many cells is a tinted bar, which is seen at this fraction of the print's contrast.
BAR, FAINTEST_BAR = 25, 0.1
# Marks are dense where this fraction of the cells in such a square have print.
DENSE = 0.5
DENSE_SQUARE = 7
# Type is light where a square of this many cells is darker than paper, and lies no more than this fraction of the way
# from its darkest to its lightest. It has this contrast.
POLARITY_SQUARE = 11
MOSTLY_DARK = 0.4
LEAST_LIGHT = 0.2


@dataclass(frozen=True)
class Reliefs:
    """An image three ways: for strokes and light strokes in samples, and for broad marks in cells."""

    strokes: Relief
    light: Relief
    broad: Relief

    @classmethod
    def of(cls, samples: Pixels, grid: Grid, dimmest: float) -> "Reliefs":
        reach = max(2, round(REACH * grid.stroke / grid.step))
        broad = Relief(shrunk(samples, grid.across), BROAD_REACH, dimmest)
        return cls(Relief(samples, reach, dimmest), Relief(~samples, reach, dimmest), broad)


class Original:
    """Masks are in cells."""

    def __init__(self, scan: Pixels, record: PageRecord) -> None:
        """Of the `record`, only the page's size and place count, and what was left out of it on purpose."""
        self.scan, self.to_scan = scan, record.to_scan
        self.bilevel = bool(np.isin(scan[::5, ::5], (0, 255)).all())
        own = self._lay_on_page(record)
        grid = self.grid
        samples = grid.calmed(shrunk(self.grey, grid.step))
        self.paper_level = quantile(samples[::4, ::4], 0.9)
        self.dimmest = max(DIMMEST, DIM * self.paper_level)
        self.reliefs = Reliefs.of(samples, grid, self.dimmest)
        self.ground = Ground.of(self.cells)
        self.bare = luma(self.ground.colours) > BARE * self.paper_level
        self.dark = luma(self.ground.colours) < DIM * self.paper_level

        crests = self.reliefs.strokes.crests()
        crests = crests[crests.at(self.owed, grid.across) & (crests.heights >= LEAST_CONTRAST)]
        is_clear = crests.heights >= self.reliefs.strokes.grain_at(crests)
        clear = crests[is_clear]
        marked = clear[clear.heights >= STRONG * self._usual_height(clear, self.frame)].cells(grid.across)
        self.leaf = find_leaf(
            self.reliefs.broad.grey, self.ground.colours, marked, own=own, frame=self.frame, owed=self.owed
        )
        # The contrast of the page's usual stroke.
        self.print = self._usual_height(clear, self.leaf.printed if self.leaf.printed.any() else self.leaf.paper)
        self.strong = clear[clear.heights >= STRONG * self.print]
        printed = self.strong.cells(grid.across)
        on_paper = crests.at(self.leaf.paper & self.frame, grid.across)
        is_faded = are_faded(crests, is_clear & on_paper, self.strong, self.grey, grid)
        crests = replace(crests, heights=np.maximum(crests.heights, is_faded * np.float32(STRONG * self.print)))
        # Where the ground can be seen between the marks.
        self.plain = ~dilated(cv2.blur(printed * np.uint8(255), (DENSE_SQUARE,) * 2) > 255 * DENSE, 3)
        self.strokes = self._strokes(crests, is_clear, printed)
        self.broad = self._broad_marks(printed)
        self.light = self._light_marks()
        self.hues = colourfulness(self.cells)
        on_leaf = self.leaf.printed | self.leaf.inland
        self.coloured = coloured_marks(self.hues * on_leaf, dilated(printed, 3))

    def _lay_on_page(self, record: PageRecord) -> Mask:
        """Returns the page's own part of the scan."""
        width, height = record.size
        whole = moved_back(corners((0, 0, *size_of(self.scan))), self.to_scan)
        scope, grey = record.scope or whole, grey_of(self.scan)
        # Around the leaf there may be a lamp, or the grain of a desk.
        framed = intersection(as_box(np.array(levelled_extent(record.source.frame, 0))), (0, 0, *size_of(grey)))
        leaf = grey[slices(framed)] if area(framed) else grey
        stroke = stroke_width(leaf.T if record.source.turn % 180 else leaf, record.size)
        around = overlap(widened(levelled_extent(scope, 0), BEYOND_CUT * stroke), levelled_extent(whole, 0))
        window = intersection(as_box(np.array(around)), (-width, -height, 2 * width, 2 * height))
        self.grid = grid = Grid.over(union([window, (0, 0, width, height)]), stroke)
        self.grey = laid_on_page(grey, self.to_scan, grid.window)
        self.cells = laid_on_page(shrunk(self.scan, grid.cell), self.to_scan, grid.window, grid.cell)
        self.frame = grid.cells_in([as_polygon(on_page(record.source.frame, self.to_scan))])
        on_scan = grid.cells_in([whole])
        # All of the scan that was not erased on purpose.
        self.owed = ~dilated(~on_scan, 3) & ~dilated(grid.cells_in_layers(record.erased), 5)
        return on_scan & grid.cells_in([scope])

    def _usual_height(self, crests: Crests, among: Mask) -> float:
        """Of those on paper, unless there are none."""
        crests = crests[crests.at(among, self.grid.across)]
        on_paper = self.reliefs.strokes.ground.ravel()[crests.places] >= PAPER * self.paper_level
        return (crests[on_paper] if on_paper.any() else crests).usual_height()

    def _strokes(self, crests: Crests, is_clear: Mask, printed: Mask) -> Crests:
        """What is part of a letter need not stand clear of the show-through around it."""
        in_letter = crests.at(closed(printed, LETTER_GAP, 1), self.grid.across)
        # What looks faint on a bilevel scan is dust, or the dither of a stain.
        faintest = STRONG if self.bilevel else np.where(is_clear & in_letter, FAINTEST_IN_LETTER, FAINTEST)
        marks = crests[(is_clear | in_letter) & (crests.heights >= faintest * self.print)]
        # The blur beside a stroke has crests that run into it.
        marks = marks[self.reliefs.strokes.deepest_beside(marks.places) < FRINGE * marks.depths]
        return print_like(marks, self.reliefs.strokes, self.print, self.leaf, self.grid)

    def _broad_marks(self, printed: Mask) -> Crests:
        """Bold type, and pale marks with crisp edges that stand apart from the print, as show-through does not."""
        broad, strokes, across = self.reliefs.broad, self.reliefs.strokes, self.grid.across
        on_leaf = self.leaf.printed | (self.leaf.inland & self.leaf.paper & self.frame)
        marks = _clear_of_grain(broad, on_leaf & ~dilated(self.strokes.cells(across), 3), 1)
        rises = morphed(as_pixels(cv2.subtract(strokes.ground, strokes.grey)), cv2.MORPH_DILATE, 5 * across)
        rows, columns = (each * across + across // 2 for each in marks.points)
        levels = broad.ground.ravel()[marks.places] - broad.grey.ravel()[marks.places]
        is_crisp = (rises[rows, columns] >= CRISP * levels) & ~marks.at(dilated(printed, 7))
        crisp = dilated(marks[is_crisp].cells(1), 3)
        is_bar = marks.at(opened(crisp, BAR, 1) | opened(crisp, 1, BAR))
        faintest = np.where(is_crisp & (not self.bilevel), np.where(is_bar, FAINTEST_BAR, FAINTEST), 1)
        return marks[(marks.heights >= faintest * self.print) & (is_bar | marks.at(self.leaf.printed))]

    def _light_marks(self) -> Crests:
        """Among the print, in lines of their own, or like letters."""
        cells, across = self.reliefs.broad.grey, self.grid.across
        darkest, lightest = (morphed(cells, each, POLARITY_SQUARE) for each in (cv2.MORPH_ERODE, cv2.MORPH_DILATE))
        mostly_dark = cv2.addWeighted(darkest, 1 - MOSTLY_DARK, lightest, MOSTLY_DARK, 0)
        mean = cv2.blur(cells, (POLARITY_SQUARE,) * 2)
        is_dark = (mean < mostly_dark) & (mean < PAPER * max(self.paper_level, 2 * DIMMEST))
        is_dark = opened(is_dark & self.owed & self.frame, 3)
        marks = _clear_of_grain(self.reliefs.light, is_dark, across)
        marks = marks[marks.heights >= max(STRONG * self.print, LEAST_LIGHT)]
        lit = marks.cells(across)
        lines = dilated(rows_of(lit) | columns_of(lit) & self.leaf.inland, 5)
        leaf = replace(self.leaf, printed=self.leaf.printed | lines, paper=self.leaf.paper | lines)
        return print_like(marks, self.reliefs.light, self.print, leaf, self.grid)


def _clear_of_grain(relief: Relief, among: Mask, across: int) -> Crests:
    crests = relief.crests() if among.any() else Crests.none(relief.grey.shape)
    crests = crests[crests.at(among, across)]
    return crests[crests.heights >= np.maximum(LEAST_CONTRAST, relief.grain_at(crests))] if len(crests) else crests
