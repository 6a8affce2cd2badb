"""Look at one scan, reduced, and sum up what the book-wide decisions need."""

import math
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from ebk_codec.analysis.page import analyse_scan
from ebk_codec.analysis.page_map import PageMap
from ebk_codec.analysis.type_size import Typesetting
from ebk_codec.corrections.model import PageCorrection, ScanCorrection
from ebk_codec.errors import InputError
from ebk_codec.geometry import Pixels
from ebk_codec.imaging.arrays import shrunk
from ebk_codec.imaging.polygons import levelled_extent
from ebk_codec.options import Options, Split
from ebk_codec.rectify.dewarping.page import flattened
from ebk_codec.rectify.page_survey import PageSurvey, Surveyor
from ebk_codec.rectify.view import View
from ebk_codec.scans.model import ScanSource
from ebk_codec.scans.reading import REDUCTIONS, read_scan
from ebk_codec.scene.borders import Leaf
from ebk_codec.scene.facing import find_facing_page
from ebk_codec.scene.gutter import Gutter, Half
from ebk_codec.scene.orientation.votes import Stance, stance_of
from ebk_codec.scene.spreads import MIN_ASPECT, find_gutter

NO_TYPE = Typesetting()
NO_STANCE = Stance()
PURE = 0.7
# In pixels.
NARROWEST_SPREAD = 4


@dataclass(frozen=True)
class SurveyTask:
    scan: ScanSource
    # Without its zones, so that a survey outlasts a change of them.
    correction: ScanCorrection
    # None for the one that the scan's own type is sure of.
    turn: int | None
    # Most pages like it had to be flattened, so its edges count where it has too little type.
    curved: bool = False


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
    stance: Stance = NO_STANCE
    # The turn in which it was surveyed.
    turn: int = 0

    @property
    def flattened(self) -> list[bool]:
        """For each page that it seems to have."""
        pages = self.halves if self.gutter and self.gutter.verdict in ("told", "sure") else (self.whole,)
        return [page.view.mesh is not None and page.photographed for page in pages or () if page]


def survey_scan(task: SurveyTask, options: Options) -> ScanSurvey:
    if task.scan.problem is not None:
        return ScanSurvey(problem=task.scan.problem)
    try:
        return _survey(task, options)
    except InputError as error:
        if not options.skip_bad:
            raise
        return ScanSurvey(problem=str(error))


def _survey(task: SurveyTask, options: Options) -> ScanSurvey:
    reduced = cache(partial(_read_reduced, task.scan))
    analysis, scale = analyse_scan(task.scan.size, reduced)
    if not options.cleans_up:
        return ScanSurvey(analysis.typesetting.enlarged(scale))
    stance = stance_of(analysis)
    view = View(task.scan.size, stance.turn * stance.is_sure if task.turn is None else task.turn)
    if view.turn:
        analysis, scale = analyse_scan(view.upright_size, lambda factor: view.upright(reduced(factor)))
    pixels, correction = analysis.pixels, view.stood_up(task.correction)
    bilevel = pixels.ndim == 2 and bool(np.isin(pixels[::8, ::8], (0, 255)).mean() > PURE)
    surveyor = Surveyor(view, analysis, scale)
    whole, gutter, halves = _pages(surveyor, correction, options, curved=task.curved, has_type=stance.is_sure)
    return ScanSurvey(surveyor.typesetting, whole, gutter, halves, bilevel, stance=stance, turn=view.turn)


def _pages(
    surveyor: Surveyor, correction: ScanCorrection, options: Options, *, curved: bool, has_type: bool
) -> tuple[PageSurvey, Gutter | None, tuple[PageSurvey, PageSurvey] | None]:
    flat = partial(flattened, surveyor, options=options, by_edges=curved, by_print=has_type)

    def half(gutter: Gutter, side: Half, own: PageCorrection) -> PageSurvey:
        own = own if own.flatten is not None else replace(own, flatten=correction.whole.flatten)
        return flat(surveyor.half(gutter, side, own), own)

    whole, level, leaf = surveyor.whole(correction.whole)
    gutter = _told_gutter(correction, whole)
    if gutter is None and options.crop and options.split != "yes" and (facing := find_facing_page(level)):
        return flat(replace(surveyor.half(*facing, correction.whole), photographed=True), correction.whole), None, None
    if gutter is None and correction.split != "no" and not correction.whole.corners:
        gutter = _found_gutter(level, leaf, whole, options.split)
    if gutter is None or gutter.verdict == "no" or whole.view.upright_size[0] < NARROWEST_SPREAD:
        return flat(whole, correction.whole), gutter, None
    halves = half(gutter, "left", correction.left), half(gutter, "right", correction.right)
    return whole if gutter.verdict in ("told", "sure") else flat(whole, correction.whole), gutter, halves


def _told_gutter(correction: ScanCorrection, whole: PageSurvey) -> Gutter | None:
    if correction.fold is not None:
        top, bottom = sorted(correction.fold, key=lambda point: point[1])
        return Gutter("told", top, bottom) if bottom[1] - top[1] > abs(bottom[0] - top[0]) else None
    if correction.split is None or correction.split == "no":
        return None
    height = whole.view.upright_size[1]
    run = math.tan(math.radians(whole.skew.angle)) * height / 2
    return Gutter("told", (correction.split - run, 0), (correction.split + run, height))


def _found_gutter(level: PageMap, leaf: Leaf, whole: PageSurvey, split: Split) -> Gutter | None:
    if split == "no" or whole.view.upright_size[0] < NARROWEST_SPREAD:
        return None
    if split == "yes":
        return replace(find_gutter(level, leaf), verdict="told")
    # On a cover, what passes for paper may be a line of light lettering.
    left, top, right, bottom = levelled_extent(whole.leaf, whole.skew.angle) if whole.look.kind == "cover" else leaf.box
    return find_gutter(level, leaf) if right - left >= MIN_ASPECT * (bottom - top) else None


def _read_reduced(source: ScanSource, factor: int) -> Pixels:
    while_reading = max(each for each in REDUCTIONS if factor % each == 0)
    return shrunk(read_scan(source, reduce=while_reading).pixels, factor // while_reading)
