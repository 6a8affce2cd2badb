"""Finds the pages of one reduced scan: the gutter, and for each page its skew or surface, its leaf and its content."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import cv2
import numpy as np

from ebk_codec.analysis.page import PageAnalysis
from ebk_codec.analysis.page_kind import Look, look_of
from ebk_codec.analysis.page_map import PageMap
from ebk_codec.analysis.skew import NO_LINES, Skew, measure_skew
from ebk_codec.analysis.type_size import Typesetting
from ebk_codec.corrections.model import PageCorrection, ScanCorrection
from ebk_codec.imaging.arrays import Mask
from ebk_codec.imaging.morphology import bounds, dilated
from ebk_codec.imaging.polygons import (
    Polygon,
    Quad,
    corners,
    drawn,
    levelled_extent,
    moved,
    moved_back,
    outlines,
    turned_back,
)
from ebk_codec.imaging.resampling import laid_on_page
from ebk_codec.options import Options
from ebk_codec.prepare.flattening.fit import flatten, squared
from ebk_codec.prepare.frame.borders import Leaf, find_leaf
from ebk_codec.prepare.frame.content import find_content
from ebk_codec.prepare.frame.covers import inside_black_border
from ebk_codec.prepare.frame.folds import without_crumbs
from ebk_codec.prepare.frame.spreads import MIN_ASPECT, Gutter, find_gutter
from ebk_codec.prepare.view import View

# The prominence that lines need before a cover or a full-page picture is turned by them.
CLEAR_LINES = 12
# In letters.
RULE_LENGTH = 20
# Rules need this prominence, and to be within so many degrees of the type, or of the scan's sides where there is none.
CLEAR_RULES = 6
RULES_AGREE = 3
# Half a spread with fewer letters than this, and vague lines, takes the angle of the gutter.
CAPTION_LETTERS = 100
# A flat page has at most this many times the pixels of its scan.
MOST_GROWTH = 4
# The fraction of a letter's pixels that have the ink's full depth.
INK_CORE = 0.08
MIN_LETTERS = 20
# In cells, how far a polygon may stray from what it outlines.
OUTLINE_ERROR = 0.7


@dataclass(frozen=True)
class PageSurvey:
    """A scan or one half of it, taken as a page. All points lie in its view."""

    view: View
    # The scan, or its half: by its corners, and more exactly.
    region: Quad
    scope: Polygon
    skew: Skew
    # The paper: as a rectangle, and more exactly.
    leaf: Quad
    outline: Polygon
    look: Look
    # The brightness of full ink as a fraction of the paper's; None where there is too little type to tell.
    ink: float | None = None
    content: Quad | None = None
    body: Quad | None = None
    pictures: tuple[Polygon, ...] = ()
    dirt: tuple[Polygon, ...] = ()
    doubtful_strip: bool = False


class Surveyor:
    def __init__(self, view: View, analysis: PageAnalysis, scale: int, options: Options) -> None:
        """The analysis is of the `view`, reduced by `scale`."""
        self.view, self.analysis, self.scale, self.options = view, analysis, scale, options
        self.marks, self.letter_size = analysis.components, analysis.letters.size
        self.map = replace(analysis.map, to_scan=turned_back(0, scale=scale * analysis.cells.side))
        # Rulers, the edges of leaves and the grain of photographs have marks that are not type.
        self.printed = self._marks_in(self.map.paper & ~dilated(~self.map.region, 3))
        self.letters = analysis.letters.possible & self.printed

    @cached_property
    def typesetting(self) -> Typesetting:
        return self.analysis.typesetting_of(self.letters).enlarged(self.scale)

    def whole(self, correction: ScanCorrection) -> tuple[PageSurvey, Gutter | None]:
        measured = self._with_rules(self.typesetting.skew, self.printed)
        skew = _corrected(measured, correction.whole)
        level = without_crumbs(self.map.levelled(skew.angle))
        leaf = find_leaf(level)
        page = self._page(level, leaf, corners((0, 0, *self.view.upright_size)), skew, measured, self.letters)
        return page, self._gutter(level, leaf, page, correction)

    def halves(self, gutter: Gutter, correction: ScanCorrection) -> tuple[PageSurvey, PageSurvey]:
        left, right = (
            self._half(
                region, gutter, own if own.flatten is not None else replace(own, flatten=correction.whole.flatten)
            )
            for region, own in zip(
                gutter.halves(self.view.upright_size), (correction.left, correction.right), strict=True
            )
        )
        return left, right

    def flattened(self, page: PageSurvey, correction: PageCorrection, *, half: bool = False) -> PageSurvey:
        """The survey of the page once it is flat; or the same one, if it is best left alone."""
        flattening, options = None, self.options
        if correction.flatten or (
            correction.flatten is None and correction.skew is None and options.deskew and options.dewarp
        ):
            leaf, insist = correction.corners or page.outline, bool(correction.flatten)
            flattening = flatten(self.analysis, self.scale, leaf, page.region, page.skew, insist=insist)
        if correction.corners:
            flattening = squared(correction.corners, flattening)
        if flattening is None or math.prod(flattening.size) > MOST_GROWTH * math.prod(self.view.size):
            return page
        mesh, scale = flattening.mesh, self.scale
        width, height = (max(1, side // scale) * scale for side in flattening.size)
        pixels = laid_on_page(self.analysis.pixels, mesh, (0, 0, width, height), scale, cv2.INTER_CUBIC)
        flat = Surveyor(replace(self.view, mesh=mesh), self.analysis.of(pixels), scale, options)
        # The scan's edges are drawn out beyond it.
        scope = moved_back(page.region, mesh)
        level = without_crumbs(flat.map.within(scope))
        letters = flat.letters & flat._marks_in(level.seen)
        measured = measure_skew(flat.marks.painted(letters), flat.letter_size, refine=False)
        skew = replace(Skew.given(page.skew.angle), vertical=page.skew.vertical)
        found = flat._page(level, find_leaf(level, half=half), corners((0, 0, width, height)), skew, measured, letters)
        return replace(found, scope=scope, skew=skew)

    def _gutter(self, level: PageMap, leaf: Leaf, whole: PageSurvey, correction: ScanCorrection) -> Gutter | None:
        (width, height), split = self.view.upright_size, self.options.split
        if correction.fold is not None and width >= 4:
            (x0, y0), (x1, y1) = sorted(correction.fold, key=lambda point: point[1])
            if y1 - y0 > abs(x1 - x0):
                return Gutter("told", (x0, y0), (x1, y1))
        if correction.split == "no" or correction.whole.corners or width < 4:
            return None
        if correction.split is not None:
            run = math.tan(math.radians(whole.skew.angle)) * height / 2
            return Gutter("told", (correction.split - run, 0), (correction.split + run, height))
        if split == "yes":
            return replace(find_gutter(level, leaf), verdict="told")
        # On a cover, what passes for paper may be a line of light lettering.
        left, top, right, bottom = (
            levelled_extent(whole.leaf, whole.skew.angle) if whole.look.kind == "cover" else leaf.box
        )
        is_wide = right - left >= MIN_ASPECT * (bottom - top)
        return find_gutter(level, leaf) if split == "auto" and is_wide else None

    def _half(self, region: Quad, gutter: Gutter, correction: PageCorrection) -> PageSurvey:
        printed = self.printed & self._marks_in(drawn([region], self.map.size, 1 / self.map.cell))
        letters = self.letters & printed
        skew = measured = self._with_rules(measure_skew(self.marks.painted(letters), self.letter_size), printed)
        if not skew.found or (skew.prominence < CLEAR_LINES and np.count_nonzero(letters) < CAPTION_LETTERS):
            (x0, y0), (x1, y1) = gutter.top, gutter.bottom
            skew = replace(Skew.given(math.degrees(math.atan2(x1 - x0, y1 - y0))), vertical=skew.vertical)
        skew = _corrected(skew, correction)
        level = without_crumbs(self.map.levelled(skew.angle, region))
        page = self._page(level, find_leaf(level, half=True), region, skew, measured, letters)
        return self.flattened(page, correction, half=True)

    def _page(self, level: PageMap, leaf: Leaf, region: Quad, skew: Skew, measured: Skew, letters: Mask) -> PageSurvey:
        look = look_of(level, leaf.box, leaf.pictures, measured)
        if look.kind == "cover":
            # The streaks of a photograph pass for rules.
            return self._cover(region, skew if skew.prominence >= CLEAR_LINES and not skew.of_rules else NO_LINES, look)
        content = find_content(level, leaf)
        box = bounds(content.mask)
        outline = outlines(content.paper, 1.0)
        pictures = outlines(dilated(leaf.pictures & ~content.dirt, 3), OUTLINE_ERROR)
        dirt = outlines(dilated(content.dirt, 5) & ~content.mask, OUTLINE_ERROR)
        return PageSurvey(
            view=self.view,
            region=region,
            scope=region,
            skew=skew,
            leaf=corners(leaf.box, level.to_scan),
            outline=moved(outline[0], level.to_scan) if outline else region,
            look=look,
            ink=self._ink_level(letters),
            content=box and corners(box, level.to_scan),
            body=content.body and corners(content.body, level.to_scan),
            pictures=tuple(moved(picture, level.to_scan) for picture in pictures),
            dirt=tuple(moved(stroke, level.to_scan) for stroke in dirt),
            doubtful_strip=leaf.doubtful_strip,
        )

    def _with_rules(self, skew: Skew, printed: Mask) -> Skew:
        """Where the lines of type are vague, as in handwriting and diagrams, rules and frames tell the angle better."""
        rules = printed & (self.marks.longer > RULE_LENGTH * self.letter_size)
        if skew.prominence >= CLEAR_LINES or not rules.any():
            return skew
        ruled = measure_skew(self.marks.painted(rules), self.letter_size)
        agrees = abs(ruled.angle - skew.angle) < RULES_AGREE
        better = agrees and ruled.prominence > max(skew.prominence, CLEAR_RULES)
        return replace(ruled, vertical=skew.vertical, of_rules=True) if better else skew

    def _cover(self, region: Quad, skew: Skew, look: Look) -> PageSurvey:
        level = self.map.levelled(0 if self.view.mesh else skew.angle, region)
        leaf = corners(inside_black_border(level), level.to_scan)
        return PageSurvey(self.view, region, region, skew, leaf, leaf, look, content=leaf)

    def _ink_level(self, letters: Mask) -> float | None:
        """From the histogram of the pixels of letters alone, which dust and pictures cannot mislead."""
        if letters.sum() < MIN_LETTERS:
            return None
        depths = cv2.calcHist([self.analysis.foreground.depth], [0], self.marks.painted(letters), [256], [0, 256])
        counts = np.cumsum(depths.ravel())
        return round(1 - int(np.searchsorted(counts, (1 - INK_CORE) * counts[-1])) / 255, 3)

    def _marks_in(self, cells: Mask) -> Mask:
        """Which marks have their middle in these cells of the unturned map."""
        return cells[self.analysis.cells.middles(self.marks.boxes)]


def _corrected(skew: Skew, correction: PageCorrection) -> Skew:
    if correction.skew is not None:
        return Skew.given(correction.skew)
    if correction.crop is not None:
        (x0, y0), (x1, y1), _, _ = correction.crop
        return Skew.given(math.degrees(math.atan2(y0 - y1, x1 - x0)))
    return skew
