"""Turn the surveys of a book's pages into plans: the turn, the cut, the contrast, and what to warn of."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from statistics import median

from ebk_codec.analysis.page_map import NEGLIGIBLE_ANGLE
from ebk_codec.analysis.skew import NO_LINES, USUAL_ANGLE
from ebk_codec.analysis.type_size import scaled
from ebk_codec.corrections.model import PageCorrection, ScanCorrection
from ebk_codec.geometry import IDENTITY, Affine, Box, Colour, Rect, Size, intersection, inverted
from ebk_codec.imaging.polygons import (
    Quad,
    around,
    as_polygon,
    as_quad,
    levelled_extent,
    moved,
    overlap,
    subdivided,
    turned_back,
    widened,
)
from ebk_codec.limits import MAX_PAGE_PIXELS, MAX_PAGE_SIDE
from ebk_codec.mesh import on_page, on_scan
from ebk_codec.options import Options
from ebk_codec.rectify.page_survey import CLEAR_LINES, PageSurvey
from ebk_codec.rectify.planning.page_size import Placement, place_pages
from ebk_codec.rectify.planning.plan import Cut, PagePlan
from ebk_codec.rectify.planning.resolution import USUAL_TYPE_INCHES
from ebk_codec.rectify.survey import ScanSurvey
from ebk_codec.rectify.view import View
from ebk_codec.scene.gutter import Half

# Degrees. Resampling blurs, and makes greys of a bilevel scan, so there a larger angle is left as it is.
NEGLIGIBLE_BILEVEL_ANGLE = 0.2
# Lines n letters long give the angle to about this many degrees over n.
ANGLE_ERROR = 4.0
# In type heights, around what was found on a page.
PRINTED_MARGIN = 1.0
# The widest shadow between a leaf and the fold, as a fraction of the leaf's width.
GUTTER_WIDTH = 0.15
# Ink paler than this fraction of its paper is not stretched all the way to black.
PALEST_BLACK = 0.55
# A page whose ink is this much darker than the book's sets its own black.
OTHER_INK = 0.1
# What passes for a plate's paper, but has less than this fraction of the book's brightness, is part of the picture.
OTHER_PAPER = 0.85
FEW_PAGES = 3
# Leaves that differ in height by less than the first ratio are left as they are; by more than the second, of two books.
ZOOMS = (1.02, 1.8)


@dataclass(frozen=True)
class PageProposal:
    """A page before the book has had its say."""

    plan: PagePlan
    # None where the scan cannot be read.
    survey: PageSurvey | None
    correction: PageCorrection
    batch: int
    bilevel: bool = False
    split_by_hand: bool = False

    @property
    def crop(self) -> Quad | None:
        """What the user keeps, in the page's view."""
        crop = self.correction.corners or self.correction.crop
        mesh = self.survey and self.survey.view.mesh
        return as_quad(as_polygon(on_page(crop, mesh))) if crop and mesh else crop

    @property
    def type_height(self) -> float:
        if self.plan.metrics:
            return self.plan.metrics.height
        return USUAL_TYPE_INCHES * math.sqrt(self.plan.scan.size[0] * self.plan.scan.size[1]) / 7


def proposals_of(
    plan: PagePlan, survey: ScanSurvey, correction: ScanCorrection, batch: int, split: bool, mostly_split: bool
) -> list[PageProposal]:
    """The scan's pages, from left to right."""
    plan = replace(plan, cleans_up=True, turn=survey.turn)
    correction = View(plan.scan.size, survey.turn).stood_up(correction)
    gutter = survey.gutter
    if not split or survey.halves is None or gutter is None:
        if survey.spread or (gutter is not None and (gutter.verdict == "likely" or mostly_split)):
            plan = replace(plan, flags=(*plan.flags, "may be a double page, but was kept whole"))
        return [PageProposal(plan, survey.whole, correction.whole, 2 * batch, survey.bilevel)]
    if gutter.verdict == "possible":
        plan = replace(plan, flags=(*plan.flags, "was split like the other scans, though no gutter shows"))
    by_hand = correction.split is not None or correction.fold is not None
    sides: tuple[tuple[Half, PageCorrection], ...] = (("left", correction.left), ("right", correction.right))
    return [
        PageProposal(
            replace(plan, half=half), page, own, 2 * batch + 1, survey.bilevel, gutter.verdict == "told" and by_hand
        )
        for (half, own), page in zip(sides, survey.halves, strict=True)
    ]


def settle_proposals(proposals: Sequence[PageProposal], options: Options) -> list[PagePlan]:
    readable = {
        index: (proposal, proposal.survey) for index, proposal in enumerate(proposals) if proposal.survey is not None
    }
    usual_papers = _usual(readable.values(), lambda survey: sum(survey.page_class.paper))
    for index, (proposal, survey) in readable.items():
        if survey.page_class.kind == "plate" and sum(survey.page_class.paper) < OTHER_PAPER * usual_papers.get(
            proposal.batch, 0
        ):
            readable[index] = proposal, _as_cover(survey, proposal.correction)
    angles = {index: _angle(proposal, survey, options) for index, (proposal, survey) in readable.items()}
    placements = {
        index: _placement(proposal, survey, angles[index], index, options)
        for index, (proposal, survey) in readable.items()
    }
    zooms = _zooms(
        {
            index: placements[index]
            for index, (_, survey) in readable.items()
            if _is_whole_photograph(survey, placements[index])
        }
    )
    placements = {index: placement.scaled(zooms.get(index, 1)) for index, placement in placements.items()}
    usual_inks = _usual(readable.values(), lambda survey: survey.ink)
    papers = _book_papers(readable.values())
    # One page that curls on the glass is no photograph.
    cameras = _usual(readable.values(), lambda survey: float(survey.photographed))

    plans = [proposal.plan for proposal in proposals]
    for (index, (proposal, survey)), page in zip(readable.items(), place_pages(list(placements.values())), strict=True):
        size, zoom = (int(page[2] - page[0]), int(page[3] - page[1])), zooms.get(index, 1)
        to_view = turned_back(angles[index], (page[0] / zoom, page[1] / zoom), 1 / zoom)
        if max(size) > MAX_PAGE_SIDE or size[0] * size[1] > MAX_PAGE_PIXELS:
            plans[index] = replace(proposal.plan, turn=0, skew=survey.skew.angle)
            continue
        to_page = inverted(to_view)
        cut = replace(
            _cut(proposal, survey, placements[index], page, to_page, crops=options.crop),
            to_scan=survey.view.page_to_scan(to_view, size),
            scope=moved(survey.scope, to_page) if survey.is_part else (),
            by_hand=proposal.crop is not None or proposal.split_by_hand,
        )
        plans[index] = replace(
            proposal.plan,
            cut=cut,
            metrics=proposal.plan.metrics and scaled(proposal.plan.metrics, zoom),
            skew=survey.skew.angle,
            undone=survey.skew.angle if survey.view.mesh else angles[index],
            photographed=survey.photographed and cameras.get(proposal.batch, 1) > 0,
            kind=survey.page_class.kind,
            whitens=options.enhance,
            black=_black(survey, usual_inks.get(proposal.batch)),
            paper=papers.get(proposal.batch) if survey.page_class.kind != "cover" or index else None,
            pictures=tuple(moved(picture, to_page) for picture in survey.pictures),
            flags=proposal.plan.flags + _flags(proposal, survey, options),
        )
    return plans


def _usual(
    pages: Iterable[tuple[PageProposal, PageSurvey]], measure: Callable[[PageSurvey], float | None]
) -> dict[int, float]:
    """For each batch, the median over its pages of running text."""
    values = defaultdict(list)
    for proposal, survey in pages:
        if survey.page_class.running_text and (value := measure(survey)) is not None:
            values[proposal.batch].append(value)
    return {batch: median(each) for batch, each in values.items()}


def _is_whole_photograph(survey: PageSurvey, placement: Placement) -> bool:
    """A camera saw both the head and the foot of its leaf."""
    rows = [y for _, y in on_scan(survey.leaf, survey.view.mesh or IDENTITY).tolist()]
    is_whole = min(rows) - placement.type_height > 0 and max(rows) + placement.type_height < survey.view.upright_size[1]
    return is_whole and not placement.own_size and (survey.photographed or survey.slanted)


def _zooms(photographs: dict[int, Placement]) -> dict[int, float]:
    """What makes the leaves of like photographs equally high, and so their type equally large."""
    heights = defaultdict(list)
    for placement in photographs.values():
        heights[placement.batch].append(placement.leaf_size[1])
    # Most are enlarged, which loses nothing.
    usual = {batch: sorted(each)[3 * len(each) // 4] for batch, each in heights.items()}
    zooms = {
        index: usual[placement.batch] / max(1.0, placement.leaf_size[1]) for index, placement in photographs.items()
    }
    return {index: zoom for index, zoom in zooms.items() if ZOOMS[0] < max(zoom, 1 / zoom) < ZOOMS[1]}


def _book_papers(pages: Iterable[tuple[PageProposal, PageSurvey]]) -> dict[int, Colour]:
    """For each batch in which a few pages show their paper, its median colour."""
    colours = defaultdict(list)
    for proposal, survey in pages:
        if survey.page_class.kind != "cover":
            colours[proposal.batch].append(survey.page_class.paper)
    medians = {batch: map(median, zip(*each, strict=True)) for batch, each in colours.items() if len(each) >= FEW_PAGES}
    return {batch: (round(red), round(green), round(blue)) for batch, (red, green, blue) in medians.items()}


def _as_cover(survey: PageSurvey, correction: PageCorrection) -> PageSurvey:
    skew, page_class = (
        NO_LINES if correction == PageCorrection() else survey.skew,
        replace(survey.page_class, kind="cover"),
    )
    return replace(survey, skew=skew, page_class=page_class, content=survey.leaf, body=None, dirt=())


def _angle(proposal: PageProposal, survey: PageSurvey, options: Options) -> float:
    """The turn to undo."""
    skew = survey.skew
    if survey.view.mesh:
        return 0.0
    if proposal.correction.skew is not None or proposal.correction.crop is not None:
        return skew.angle
    if survey.page_class.kind == "plate" and skew.prominence < CLEAR_LINES:
        return 0.0
    negligible = NEGLIGIBLE_BILEVEL_ANGLE if proposal.bilevel else NEGLIGIBLE_ANGLE
    if not options.deskew or not skew.found or abs(skew.angle) < max(negligible, ANGLE_ERROR / max(skew.reach, 1)):
        return 0.0
    return skew.angle


def _placement(proposal: PageProposal, survey: PageSurvey, angle: float, index: int, options: Options) -> Placement:
    region, half = levelled_extent(survey.region, angle), proposal.plan.half
    zones = [
        overlap(levelled_extent(survey.view.seen(as_polygon(subdivided(zone.points))), angle), region)
        for zone in proposal.plan.zones
        if zone.kind != "background"
    ]
    wanted = [zone for zone in zones if zone[0] < zone[2] and zone[1] < zone[3]]
    if survey.content:
        wanted.append(overlap(levelled_extent(survey.content, angle), region))
    content = around(*wanted) if wanted else None
    if proposal.crop is not None:
        leaf = overlap(levelled_extent(proposal.crop, angle), widened(region, max(proposal.plan.size)))
    else:
        leaf = overlap(levelled_extent(survey.leaf, angle), region) if options.crop else region
        leaf = around(
            leaf if survey.page_class.kind == "cover" else _out_to_the_fold(leaf, survey.region, angle, half), *wanted
        )
    return Placement(
        leaf=leaf,
        content=content,
        body=survey.body and levelled_extent(survey.body, angle),
        type_height=proposal.type_height,
        batch=proposal.batch,
        bound_left=half == "right" if half else index % 2 == 0,
        trimmed=any(abs(own - whole) > proposal.type_height for own, whole in zip(leaf, region, strict=True)),
        own_size=proposal.crop is not None or not options.crop or survey.page_class.kind == "cover",
        dpi=proposal.plan.dpi if proposal.plan.dpi == round(proposal.plan.scan.dpi or 0) else None,
    )


def _out_to_the_fold(leaf: Rect, region: Quad, angle: float, half: Half | None) -> Rect:
    """The gutter's shadow is erased, but the margin that it lies on counts towards the page's width."""
    left, top, right, bottom = leaf
    reach = GUTTER_WIDTH * (right - left)
    ends = levelled_extent(region[1:3] if half == "left" else region[::3], angle)
    fold = (ends[0] + ends[2]) / 2
    if half == "left" and 0 < fold - right < reach:
        right = fold
    elif half == "right" and 0 < left - fold < reach:
        left = fold
    return left, top, right, bottom


def _cut(
    proposal: PageProposal, survey: PageSurvey, placement: Placement, page: Rect, to_page: Affine, *, crops: bool
) -> Cut:
    size = int(page[2] - page[0]), int(page[3] - page[1])
    cut = replace(Cut.whole(size), kept=_on_page(placement.leaf, page, size))
    if proposal.crop is not None:
        return cut
    if placement.own_size:
        return replace(cut, outline=moved(survey.outline if crops else survey.scope, to_page))
    cut = replace(cut, thumbs=tuple(moved(thumb, to_page) for thumb in survey.thumbs))
    margin = PRINTED_MARGIN * proposal.type_height
    printed = _on_page(widened(placement.content, margin), page, size) if placement.content else (0, 0, 0, 0)
    if any(zone.kind != "background" for zone in proposal.plan.zones):
        # Zones may claim what was taken for the surround.
        return replace(cut, outline=moved(survey.scope, to_page), printed=printed)
    dirt = tuple(moved(stroke, to_page) for stroke in survey.dirt)
    return replace(cut, outline=moved(survey.outline, to_page), printed=printed, dirt=dirt)


def _on_page(extent: Rect, page: Rect, size: Size) -> Box:
    left, top, right, bottom = (round(side - page[at % 2]) for at, side in enumerate(extent))
    return intersection((left, top, right, bottom), (0, 0, *size))


def _black(survey: PageSurvey, usual_ink: float | None) -> float:
    """Like pages share one black, so that a page of pencil notes or show-through is not made bold."""
    own = survey.ink
    if usual_ink is None:
        black = own if own is not None and survey.page_class.running_text else min(own or 0.0, PALEST_BLACK / 2)
    else:
        black = own if own is not None and own < usual_ink - OTHER_INK else usual_ink
    return min(black, PALEST_BLACK)


def _flags(proposal: PageProposal, survey: PageSurvey, options: Options) -> tuple[str, ...]:
    flags = list(survey.doubts) if options.crop and proposal.crop is None else []
    if options.deskew and proposal.correction == PageCorrection() and abs(survey.skew.angle) > USUAL_ANGLE - 4:
        flags.append(f"was turned by {abs(survey.skew.angle):.0f} degrees, which is unusually far")
    return tuple(flags)
