"""Look at one scan, reduced, and sum up what the book-wide decisions need."""

import math
from dataclasses import dataclass, replace
from functools import partial

import cv2
import numpy as np

from ebk_codec.analysis.page import PageAnalysis, analyse_scan
from ebk_codec.analysis.page_kind import Look, look_of
from ebk_codec.analysis.page_map import PageMap
from ebk_codec.analysis.skew import NO_LINES, Skew, measure_skew
from ebk_codec.analysis.type_size import Typesetting
from ebk_codec.corrections.model import Corrections, PageCorrection, ScanCorrection
from ebk_codec.errors import InputError
from ebk_codec.geometry import Pixels, Size
from ebk_codec.imaging.arrays import Mask, shrunk
from ebk_codec.imaging.morphology import bounds, dilated
from ebk_codec.imaging.polygons import Polygon, Quad, corners, drawn, levelled_extent, moved, outlines, turned_back
from ebk_codec.options import Options
from ebk_codec.prepare.frame.borders import Leaf, find_leaf
from ebk_codec.prepare.frame.content import find_content
from ebk_codec.prepare.frame.covers import inside_black_border
from ebk_codec.prepare.frame.folds import without_crumbs
from ebk_codec.prepare.frame.spreads import MIN_ASPECT, Gutter, find_gutter
from ebk_codec.scans.model import ScanSource
from ebk_codec.scans.reading import REDUCTIONS, read_scan

NO_TYPE = Typesetting()
# The prominence that lines need before a cover or a full-page picture is turned by them.
CLEAR_LINES = 12
# In letters.
RULE_LENGTH = 20
# Rules need this prominence, and to be within so many degrees of the type, or of the scan's sides where there is none.
CLEAR_RULES = 6
RULES_AGREE = 3
# Half a spread with fewer letters than this, and vague lines, takes the angle of the gutter.
CAPTION_LETTERS = 100
PURE = 0.7
# The fraction of a letter's pixels that have the ink's full depth.
INK_CORE = 0.08
MIN_LETTERS = 20
# In cells, how far a polygon may stray from what it outlines.
OUTLINE_ERROR = 0.7


@dataclass(frozen=True)
class PageSurvey:
    """A scan or one half of it, taken as a page. All points lie on the scan."""

    # The scan, or its half.
    region: Quad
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


@dataclass(frozen=True)
class ScanSurvey:
    typesetting: Typesetting = NO_TYPE
    whole: PageSurvey | None = None
    # Only where the scan may be a double page.
    gutter: Gutter | None = None
    halves: tuple[PageSurvey, PageSurvey] | None = None
    # As far as a reduced scan shows: nearly all of it is pure black or white.
    bilevel: bool = False
    # Why the scan cannot be read, where bad files are skipped.
    problem: str | None = None


def survey_scan(source: ScanSource, options: Options, corrections: Corrections) -> ScanSurvey:
    if source.problem is not None:
        return ScanSurvey(problem=source.problem)
    try:
        analysis, scale = analyse_scan(source.size, partial(_read_reduced, source))
    except InputError as error:
        if not options.skip_bad:
            raise
        return ScanSurvey(problem=str(error))
    if not options.cleans_up:
        return ScanSurvey(analysis.typesetting.enlarged(scale))
    correction = corrections.get((source.name, source.index), ScanCorrection())
    return _Surveyor(source.size, analysis, scale).survey(options, correction)


def _read_reduced(source: ScanSource, factor: int) -> Pixels:
    while_reading = max(each for each in REDUCTIONS if factor % each == 0)
    return shrunk(read_scan(source, reduce=while_reading).pixels, factor // while_reading)


class _Surveyor:
    def __init__(self, size: Size, analysis: PageAnalysis, scale: int) -> None:
        self.size, self.analysis, self.scale = size, analysis, scale
        self.marks, self.letter_size, pixels = analysis.components, analysis.letters.size, analysis.pixels
        self.bilevel = pixels.ndim == 2 and bool(np.isin(pixels[::8, ::8], (0, 255)).mean() > PURE)
        self.map = replace(analysis.map, to_scan=turned_back(0, scale=scale * analysis.cells.side))
        # Rulers, the edges of leaves and the grain of photographs have marks that are not type.
        self.printed = self._marks_in(self.map.paper & ~dilated(~self.map.region, 3))
        self.letters = analysis.letters.possible & self.printed

    def survey(self, options: Options, correction: ScanCorrection) -> ScanSurvey:
        typesetting = self.analysis.typesetting_of(self.letters).enlarged(self.scale)
        measured = self._with_rules(typesetting.skew, self.printed)
        skew = _corrected(measured, correction.whole)
        level = without_crumbs(self.map.levelled(skew.angle))
        leaf = find_leaf(level)
        whole = self._page(level, leaf, corners((0, 0, *self.size), turned_back(0)), skew, measured, self.letters)
        gutter = self._gutter(level, leaf, whole, options, correction)
        if gutter is None or gutter.verdict == "no":
            return ScanSurvey(typesetting, whole, gutter, bilevel=self.bilevel)
        left, right = gutter.halves(self.size)
        halves = self._half(left, gutter, correction.left), self._half(right, gutter, correction.right)
        return ScanSurvey(typesetting, whole, gutter, halves, self.bilevel)

    def _gutter(
        self, level: PageMap, leaf: Leaf, whole: PageSurvey, options: Options, correction: ScanCorrection
    ) -> Gutter | None:
        if correction.split == "no" or self.size[0] < 4:
            return None
        if correction.split is not None:
            height = self.size[1]
            run = math.tan(math.radians(whole.skew.angle)) * height / 2
            return Gutter("told", (correction.split - run, 0), (correction.split + run, height))
        if options.split == "yes":
            return replace(find_gutter(level, leaf), verdict="told")
        # On a cover, what passes for paper may be a line of light lettering.
        left, top, right, bottom = (
            levelled_extent(whole.leaf, whole.skew.angle) if whole.look.kind == "cover" else leaf.box
        )
        is_wide = right - left >= MIN_ASPECT * (bottom - top)
        return find_gutter(level, leaf) if options.split == "auto" and is_wide else None

    def _half(self, region: Quad, gutter: Gutter, correction: PageCorrection) -> PageSurvey:
        printed = self.printed & self._marks_in(drawn([region], self.map.size, 1 / self.map.cell))
        letters = self.letters & printed
        skew = measured = self._with_rules(measure_skew(self.marks.painted(letters), self.letter_size), printed)
        if not skew.found or (skew.prominence < CLEAR_LINES and np.count_nonzero(letters) < CAPTION_LETTERS):
            (x0, y0), (x1, y1) = gutter.top, gutter.bottom
            skew = Skew.given(math.degrees(math.atan2(x1 - x0, y1 - y0)))
        skew = _corrected(skew, correction)
        level = without_crumbs(self.map.levelled(skew.angle, region))
        return self._page(level, find_leaf(level, half=True), region, skew, measured, letters)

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
            region=region,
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
        level = self.map.levelled(skew.angle, region)
        leaf = corners(inside_black_border(level), level.to_scan)
        return PageSurvey(region, skew, leaf, leaf, look, content=leaf)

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
