"""Look at one scan, reduced, and sum up what the book-wide decisions need."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ebk_codec.analysis.letters import Marks, find_working_marks
from ebk_codec.analysis.page_map import PageMap, map_scan
from ebk_codec.analysis.picture_regions import find_pictures
from ebk_codec.analysis.skew import NO_LINES, Skew, measure_skew
from ebk_codec.analysis.type_size import Typesetting, typesetting_of
from ebk_codec.corrections.model import Corrections, PageCorrection, ScanCorrection
from ebk_codec.errors import InputError
from ebk_codec.geometry import Pixels, Size
from ebk_codec.imaging.arrays import Mask, shrunk
from ebk_codec.imaging.morphology import bounds, dilated
from ebk_codec.imaging.polygons import Polygon, Quad, corners, drawn, moved, outlines, turned_back
from ebk_codec.options import Options
from ebk_codec.prepare.frame.borders import Leaf, find_leaf
from ebk_codec.prepare.frame.content import find_content
from ebk_codec.prepare.frame.covers import inside_black_border
from ebk_codec.prepare.frame.folds import without_crumbs
from ebk_codec.prepare.frame.spreads import MIN_ASPECT, Gutter, find_gutter
from ebk_codec.prepare.page_kind import Look, look_of
from ebk_codec.scans.model import ScanSource
from ebk_codec.scans.reading import REDUCTIONS, read_scan

NO_TYPE = Typesetting()
# The prominence that lines need before a cover or a full-page picture is turned by them.
CLEAR_LINES = 12
# A rule is this many letters long. Rules need this prominence, and to be within so many degrees of the type,
# or of the scan's sides where there is none.
RULE_LENGTH = 20
CLEAR_RULES = 6
RULES_AGREE = 3
# Half a spread with fewer letters than this, and vague lines, takes the angle of the gutter.
CAPTION_LETTERS = 100
PURE = 0.7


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
        pixels, marks, scale = find_working_marks(source.size, partial(_read_reduced, source))
    except InputError as error:
        if not options.skip_bad:
            raise
        return ScanSurvey(problem=str(error))
    if not options.cleans_up:
        return ScanSurvey(typesetting_of(marks, scale))
    correction = corrections.get((source.name, source.index), ScanCorrection())
    return _Surveyor(source.size, pixels, marks, scale).survey(options, correction)


def _read_reduced(source: ScanSource, factor: int) -> Pixels:
    while_reading = max(each for each in REDUCTIONS if factor % each == 0)
    return shrunk(read_scan(source, reduce=while_reading).pixels, factor // while_reading)


class _Surveyor:
    def __init__(self, size: Size, pixels: Pixels, marks: Marks, scale: int) -> None:
        self.size, self.marks, self.scale = size, marks, scale
        self.bilevel = pixels.ndim == 2 and bool(np.isin(pixels[::8, ::8], (0, 255)).mean() > PURE)
        self.map = map_scan(pixels, marks, scale)
        # Rulers, the edges of leaves and the grain of photographs have marks that are not type.
        pictures = find_pictures(self.map, (0, 0, *self.map.size))
        bare = self.map.sheet & ~dilated(~self.map.sheet, 3) & ~pictures
        self.printed = self._marks_in(bare)
        self.letters = marks.letters & self.printed

    def survey(self, options: Options, correction: ScanCorrection) -> ScanSurvey:
        typesetting = typesetting_of(self.marks, self.scale, self.letters)
        measured = self._with_rules(typesetting.skew, self.printed)
        skew = _corrected(measured, correction.whole)
        level = without_crumbs(self.map.levelled(skew.angle))
        leaf = find_leaf(level)
        whole = self._page(level, leaf, corners((0, 0, *self.size), turned_back(0)), skew, measured, self.letters)
        gutter = self._gutter(level, leaf, skew, options, correction)
        if gutter is None or gutter.verdict == "no":
            return ScanSurvey(typesetting, whole, gutter, bilevel=self.bilevel)
        left, right = gutter.halves(self.size)
        halves = self._half(left, gutter, correction.left), self._half(right, gutter, correction.right)
        return ScanSurvey(typesetting, whole, gutter, halves, self.bilevel)

    def _gutter(
        self, level: PageMap, leaf: Leaf, skew: Skew, options: Options, correction: ScanCorrection
    ) -> Gutter | None:
        if correction.split == "no" or self.size[0] < 4:
            return None
        if correction.split is not None:
            height = self.size[1]
            run = math.tan(math.radians(skew.angle)) * height / 2
            return Gutter("told", (correction.split - run, 0), (correction.split + run, height))
        if options.split == "yes":
            return replace(find_gutter(level, leaf), verdict="told")
        left, top, right, bottom = leaf.box
        return (
            find_gutter(level, leaf)
            if options.split == "auto" and right - left >= MIN_ASPECT * (bottom - top)
            else None
        )

    def _half(self, region: Quad, gutter: Gutter, correction: PageCorrection) -> PageSurvey:
        printed = self.printed & self._marks_in(drawn([region], self.map.size, 1 / self.map.cell))
        letters = self.letters & printed
        skew = measured = self._with_rules(measure_skew(self.marks.mask(letters), self.marks.letter_size), printed)
        if not skew.found or (skew.prominence < CLEAR_LINES and np.count_nonzero(letters) < CAPTION_LETTERS):
            (x0, y0), (x1, y1) = gutter.top, gutter.bottom
            skew = Skew.given(math.degrees(math.atan2(x1 - x0, y1 - y0)))
        skew = _corrected(skew, correction)
        level = without_crumbs(self.map.levelled(skew.angle, region))
        return self._page(level, find_leaf(level), region, skew, measured, letters)

    def _page(self, level: PageMap, leaf: Leaf, region: Quad, skew: Skew, measured: Skew, letters: Mask) -> PageSurvey:
        look = look_of(level, leaf, self.marks, letters, measured)
        if look.kind == "cover":
            return self._cover(region, skew if skew.prominence >= CLEAR_LINES else NO_LINES, look)
        content = find_content(level, leaf)
        box = bounds(content.mask)
        outline = outlines(content.paper, 1.0)
        pictures = outlines(dilated(leaf.pictures & ~content.dirt, 3), 0.7)
        dirt = outlines(dilated(content.dirt, 5) & ~content.mask, 0.7)
        return PageSurvey(
            region=region,
            skew=skew,
            leaf=corners(leaf.box, level.to_scan),
            outline=moved(outline[0], level.to_scan) if outline else region,
            look=look,
            content=box and corners(box, level.to_scan),
            body=content.body and corners(content.body, level.to_scan),
            pictures=tuple(moved(picture, level.to_scan) for picture in pictures),
            dirt=tuple(moved(stroke, level.to_scan) for stroke in dirt),
            doubtful_strip=leaf.doubtful_strip,
        )

    def _with_rules(self, skew: Skew, printed: Mask) -> Skew:
        """Where the lines of type are vague, as in handwriting and diagrams, rules and frames tell the angle better."""
        rules = printed & (self.marks.stats[:, 2:4].max(axis=1) > RULE_LENGTH * self.marks.letter_size)
        if skew.prominence >= CLEAR_LINES or not rules.any():
            return skew
        ruled = measure_skew(self.marks.mask(rules), self.marks.letter_size)
        agrees = abs(ruled.angle - skew.angle) < RULES_AGREE
        better = agrees and ruled.prominence > max(skew.prominence, CLEAR_RULES)
        return replace(ruled, vertical=skew.vertical) if better else skew

    def _cover(self, region: Quad, skew: Skew, look: Look) -> PageSurvey:
        level = self.map.levelled(skew.angle, region)
        leaf = corners(inside_black_border(level), level.to_scan)
        return PageSurvey(region, skew, leaf, leaf, look, content=leaf)

    def _marks_in(self, cells: Mask) -> Mask:
        """Which marks have their middle in these cells of the unturned map."""
        middles = (self.marks.stats[:, :2] + self.marks.stats[:, 2:4] // 2) // round(self.map.cell / self.scale)
        return np.asarray(cells[middles[:, 1], middles[:, 0]])


def _corrected(skew: Skew, correction: PageCorrection) -> Skew:
    if correction.skew is not None:
        return Skew.given(correction.skew)
    if correction.crop is not None:
        (x0, y0), (x1, y1), _, _ = correction.crop
        return Skew.given(math.degrees(math.atan2(y0 - y1, x1 - x0)))
    return skew
