"""Carries out the plan of one page."""

from dataclasses import replace
from itertools import dropwhile

import numpy as np

from ebk_codec.analysis.page import Priors
from ebk_codec.analysis.page_region import BARE
from ebk_codec.analysis.type_size import usual_type
from ebk_codec.container.entries import Source
from ebk_codec.container.page_format import as_stored
from ebk_codec.container.records import PageRecord, Restoration
from ebk_codec.corrections.model import Zone
from ebk_codec.errors import InputError
from ebk_codec.geometry import Pixels, Size
from ebk_codec.imaging.arrays import Mask
from ebk_codec.imaging.morphology import dilated, near_outside
from ebk_codec.imaging.polygons import Polygon, box_around, corners, drawn, moved, moved_back, outlines
from ebk_codec.mesh import Mesh
from ebk_codec.rectify.model import PreparedPage
from ebk_codec.rectify.planning.plan import Cut, PagePlan
from ebk_codec.rectify.planning.resolution import USUAL_TYPE_INCHES
from ebk_codec.rectify.widening import widened
from ebk_codec.restore.light import LITTLE_PAPER
from ebk_codec.restore.page import Restored, leaf_of, restored_page, working_height
from ebk_codec.scans.model import Scan
from ebk_codec.scans.placeholder import placeholder_scan
from ebk_codec.scans.reading import read_scan
from ebk_codec.scene.cut_off import cut_off_print
from ebk_codec.scene.parts import find_scene

# The leaf's outline is drawn in so many cells to the type height.
OUTLINE_CELLS = 8
# In type heights, the rim that is wiped where nothing is printed. Notes and folio numbers lie just inside it.
RIM = 0.5


def prepare_page(plan: PagePlan, *, lossless: bool = False) -> PreparedPage:
    scan, plan, readable = _read(plan)
    metrics = plan.metrics or usual_type(plan.dpi * USUAL_TYPE_INCHES)
    is_exact = not readable or (not plan.cleans_up and (lossless or scan.bilevel))
    height = working_height(metrics.height, plan.size)
    is_picture = not is_exact and _is_picture(plan, scan)
    record, cut_off = _record(plan, None if is_exact else height, is_picture=is_picture), list[Polygon]()
    if plan.cleans_up:
        cut_off = cut_off_print(scan.pixels, record, height)
        if cut_off and not plan.cut.by_hand:
            plan, cut_off = widened(plan, cut_off, height), []
            record = _record(plan, height, is_picture=is_picture)
    pixels, gain = (
        Restored(_exact(scan, record)) if is_exact else restored_page(scan.pixels, record, bilevel=scan.bilevel)
    )
    jpeg = scan.jpeg if pixels is scan.pixels else None
    priors = _priors(plan, pixels)
    return PreparedPage(
        pixels,
        record,
        metrics,
        scan.bilevel,
        jpeg,
        _zones(plan),
        priors,
        readable,
        tuple(map(box_around, cut_off)),
        gain,
    )


def _is_picture(plan: PagePlan, scan: Scan) -> bool:
    """The sky of a full-page picture may be as even as paper. Only the book's own paper can tell them apart."""
    if plan.kind != "cover":
        return False
    return plan.paper is None or bool(np.mean(find_scene(scan.pixels).parts == BARE) < LITTLE_PAPER)


def _record(plan: PagePlan, type_height: int | None, *, is_picture: bool) -> PageRecord:
    """With its numbers rounded as the file has them, so that a proof makes the very same restored page."""
    cut, zones, restoration = plan.cut, _zones(plan), None
    if type_height:
        pictures = tuple(zone.points for zone in zones if zone.kind in ("photograph", "drawing"))
        # Under a camera the light must be followed wherever paper shows, also among pictures.
        pictures += (corners((0, 0, *cut.size)),) * is_picture + plan.pictures * (not plan.photographed)
        black, leaf = plan.black * plan.whitens, _leaf(cut, plan.scan.size, type_height)
        restoration = Restoration(type_height, plan.whitens, black, plan.paper, plan.photographed, leaf, pictures)
    # A later zone of another kind takes back what it covers.
    erased = [*((True, thumb) for thumb in cut.thumbs), *((zone.kind == "background", zone.points) for zone in zones)]
    record = PageRecord(
        cut.size,
        plan.dpi,
        _source(plan),
        flags=plan.flags,
        scope=cut.scope,
        erased=tuple(dropwhile(lambda each: not each[0], erased)),
        mesh=cut.to_scan if isinstance(cut.to_scan, Mesh) else None,
        restoration=restoration,
    )
    return as_stored(record)


def _zones(plan: PagePlan) -> tuple[Zone, ...]:
    return tuple(Zone(zone.kind, moved_back(zone.points, plan.cut.to_scan)) for zone in plan.zones)


def _leaf(cut: Cut, scan: Size, type_height: int) -> tuple[Polygon, ...]:
    """Less the edges of leaves, and its rim where nothing is printed there."""
    if not cut.outline:
        return ()
    cell = max(1, type_height // OUTLINE_CELLS)
    # With a border, so that the outlines can run outside the page.
    size = -(-cut.size[0] // cell) + 4, -(-cut.size[1] // cell) + 4

    def cells(*polygons: Polygon) -> Mask:
        return drawn((moved(each, (1 / cell, 0, 2, 0, 1 / cell, 2)) for each in polygons if each), size)

    outline, kept = cells(cut.outline), dilated(cells(corners(cut.kept)), 3)
    # What runs off the scan must get no white line around it.
    leaf = kept & (
        outline | (dilated(outline, 7) & near_outside(cells(moved_back(corners((0, 0, *scan)), cut.to_scan)), 7))
    )
    if cut.printed is not None:
        rim = near_outside(leaf, 2 * RIM * type_height / cell) & ~dilated(cells(corners(cut.printed)), 3)
        leaf &= ~rim & ~cells(*cut.dirt)
    leaf |= cells(*cut.regained)
    found = outlines(leaf, 1.0) or [((0.0, 0.0),) * 3]
    return tuple(moved(each, (cell, 0, -2 * cell, 0, cell, -2 * cell)) for each in found)


def _exact(scan: Scan, record: PageRecord) -> Pixels:
    if not record.erased:
        return scan.pixels
    page = scan.pixels.copy()
    page[~leaf_of(record)] = 255 if scan.bilevel else np.percentile(page[::4, ::4], 75, axis=(0, 1))
    return page


def _source(plan: PagePlan) -> Source:
    to_scan, kept = plan.cut.to_scan, plan.cut.kept
    return Source(
        plan.scan.name,
        plan.skew or 0.0,
        corners(kept, to_scan),
        plan.scan.index,
        plan.half,
        to_scan.nearest_affine((0, 0, *plan.size)) if isinstance(to_scan, Mesh) else to_scan,
        plan.turn,
        dewarped=isinstance(to_scan, Mesh),
    )


def _priors(plan: PagePlan, pixels: Pixels) -> Priors:
    return Priors(
        type_size=plan.skew is not None,
        skew=None if plan.skew is None else plan.skew - plan.undone,
        kind=plan.kind,
        # A page that is not cropped still has its surround.
        scene=find_scene(pixels).parts if plan.cut.printed is None and plan.kind != "cover" else None,
        pictures=plan.pictures if plan.whitens else (),
        whitened=plan.whitens and plan.kind != "cover" and bool(np.quantile(pixels[::9, ::9], 0.8) == 255),
        photographed=plan.photographed,
        sharpens=plan.whitens,
    )


def _read(plan: PagePlan) -> tuple[Scan, PagePlan, bool]:
    """The scan, its plan and True; or, where it cannot be read and may be skipped, a page that says so."""
    problem = plan.scan.problem
    if problem is None:
        try:
            scan = read_scan(plan.scan, keep_values=not plan.cleans_up)
            return scan, replace(plan, flags=(*plan.flags, scan.damage)) if scan.damage else plan, True
        except InputError as error:
            if not plan.skip_bad:
                raise
            problem = str(error)
    scan = placeholder_scan(plan.scan, problem, plan.size)
    flag = f"a placeholder stands in for this page: {problem}"
    plan = replace(plan, cut=Cut.whole(plan.size), skew=0.0, turn=0, undone=0.0, zones=(), cleans_up=False)
    return scan, replace(plan, flags=(flag,)), False
