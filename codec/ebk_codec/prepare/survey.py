"""Look at one scan, reduced, and sum up what the book-wide decisions need."""

from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from ebk_codec.analysis.page import analyse_scan
from ebk_codec.analysis.type_size import Typesetting
from ebk_codec.corrections.model import ScanCorrection
from ebk_codec.errors import InputError
from ebk_codec.geometry import Pixels
from ebk_codec.imaging.arrays import shrunk
from ebk_codec.options import Options
from ebk_codec.prepare.frame.spreads import Gutter
from ebk_codec.prepare.page_survey import PageSurvey, Surveyor
from ebk_codec.prepare.upright.stance import Stance, stance_of
from ebk_codec.prepare.view import View
from ebk_codec.scans.model import ScanSource
from ebk_codec.scans.reading import REDUCTIONS, read_scan

NO_TYPE = Typesetting()
NO_STANCE = Stance()
PURE = 0.7


@dataclass(frozen=True)
class SurveyTask:
    scan: ScanSource
    # Without its zones, so that a survey outlasts a change of them.
    correction: ScanCorrection
    # None for the one that the scan's own type is sure of.
    turn: int | None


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
    surveyor = Surveyor(view, analysis, scale, options)
    whole, gutter = surveyor.whole(correction)
    halves = surveyor.halves(gutter, correction) if gutter and gutter.verdict != "no" else None
    if gutter is None or gutter.verdict not in ("told", "sure"):
        whole = surveyor.flattened(whole, correction.whole)
    return ScanSurvey(surveyor.typesetting, whole, gutter, halves, bilevel, stance=stance, turn=view.turn)


def _read_reduced(source: ScanSource, factor: int) -> Pixels:
    while_reading = max(each for each in REDUCTIONS if factor % each == 0)
    return shrunk(read_scan(source, reduce=while_reading).pixels, factor // while_reading)
