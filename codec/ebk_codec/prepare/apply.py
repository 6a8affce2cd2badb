"""Carry out the plan of one page."""

from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np

from ebk_codec.analysis.cells import Cells
from ebk_codec.analysis.page import Known
from ebk_codec.analysis.type_size import TypeMetrics, usual_type
from ebk_codec.container.entries import Source
from ebk_codec.corrections.model import Zone
from ebk_codec.errors import InputError
from ebk_codec.geometry import (
    IDENTITY,
    Box,
    Pixels,
    area,
    box_size,
    grown,
    intersection,
    shifted,
    size_of,
    slices,
)
from ebk_codec.imaging.arrays import Mask
from ebk_codec.imaging.morphology import dilated
from ebk_codec.imaging.polygons import NEARLY_RECTANGULAR, Polygon, corners, drawn, moved, moved_back
from ebk_codec.imaging.resampling import laid_on_page
from ebk_codec.mesh import Mesh
from ebk_codec.prepare.enhancement import enhanced
from ebk_codec.prepare.model import PreparedPage
from ebk_codec.prepare.planning.plan import Cut, Enhancement, PagePlan
from ebk_codec.prepare.planning.resolution import USUAL_TYPE_INCHES
from ebk_codec.scans.model import Scan
from ebk_codec.scans.placeholder import placeholder_scan
from ebk_codec.scans.reading import read_scan

WHITE = (255, 255, 255)
LARGE_TYPE = 32
# In type heights: the outline lies a little outside a plate, where the paper must become white.
PLATE_INSET = 0.4


def prepare_page(plan: PagePlan) -> PreparedPage:
    scan, plan, readable = _read(plan)
    metrics = plan.metrics or usual_type(plan.dpi * USUAL_TYPE_INCHES)
    cut = plan.cut
    zones = tuple(Zone(zone.kind, moved_back(zone.points, cut.to_scan)) for zone in plan.zones)
    pixels = _cleaned(scan, plan, metrics, zones) if plan.cleans_up else _as_scanned(scan, zones)
    untouched = scan.jpeg is not None and (pixels is scan.pixels or np.array_equal(pixels, scan.pixels))
    jpeg = scan.jpeg if untouched else None
    return PreparedPage(
        scan.pixels,
        pixels,
        plan.dpi,
        metrics,
        _source(plan),
        scan.bilevel,
        jpeg,
        zones,
        plan.flags,
        _known(plan),
        cut.scope,
        readable,
        cut.to_scan if isinstance(cut.to_scan, Mesh) else None,
        cut.thumbs,
    )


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


def _known(plan: PagePlan) -> Known:
    cut, enhancement = plan.cut, plan.enhancement
    return Known(
        type_size=plan.skew is not None,
        skew=None if plan.skew is None else plan.skew - plan.undone,
        kind=plan.kind,
        outline=() if cut.printed is None else corners((0, 0, *cut.size), IDENTITY),
        pictures=enhancement.pictures if enhancement else (),
        whitened=enhancement is not None,
        photographed=plan.photographed,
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


def _as_scanned(scan: Scan, zones: tuple[Zone, ...]) -> Pixels:
    if not any(zone.kind == "background" for zone in zones):
        return scan.pixels
    page = scan.pixels.copy()
    paper = 255 if scan.bilevel else np.percentile(page[::4, ::4], 75, axis=(0, 1))
    page[_zoned(zones, ("background",), (0, 0, *size_of(page)), 1)] = paper
    return page


def _cleaned(scan: Scan, plan: PagePlan, metrics: TypeMetrics, zones: tuple[Zone, ...]) -> Pixels:
    cut, enhancement = plan.cut, plan.enhancement
    blank = WHITE if enhancement or scan.bilevel else plan.paper
    page = np.empty((*cut.size[::-1], *scan.pixels.shape[2:]), np.uint8)
    cv2.rectangle(page, (0, 0), cut.size, blank, cv2.FILLED)
    shown = intersection(cut.kept, cut.printed) if enhancement and cut.printed is not None else cut.kept
    if area(shown):
        # Enhancement measures the paper around what is shown, too.
        window = intersection(grown(shown, round(metrics.height), cut.size), cut.kept)
        # Sharpening gives large type back what the cheaper filter takes from it.
        smooth = scan.bilevel or (enhancement is not None and not enhancement.pictures and metrics.height >= LARGE_TYPE)
        pixels = laid_on_page(scan.pixels, cut.to_scan, window, 1, cv2.INTER_LINEAR if smooth else cv2.INTER_CUBIC)
        if enhancement and not scan.bilevel:
            pixels = _enhanced(pixels, window, plan, enhancement, metrics, zones)
        page[slices(shown)] = pixels[slices(shifted(shown, -window[0], -window[1]))]
        if cut.outline:
            _erase(page, ~dilated(drawn([cut.outline], cut.size), 3) | drawn(cut.dirt, cut.size), blank)
    if cut.thumbs:
        _erase(page, drawn(cut.thumbs, cut.size) & ~drawn((zone.points for zone in zones), cut.size), blank)
    if any(zone.kind == "background" for zone in zones):
        _erase(page, _zoned(zones, ("background",), (0, 0, *cut.size), 1), blank)
    return page


def _enhanced(
    pixels: Pixels, window: Box, plan: PagePlan, enhancement: Enhancement, metrics: TypeMetrics, zones: tuple[Zone, ...]
) -> Pixels:
    cells = Cells(pixels, metrics.height)
    cell = cells.side
    pictures = _cells(enhancement.pictures, window, cell)
    paper = _cells([enhancement.paper], window, cell) & ~_cells(plan.cut.thumbs, window, cell)
    if plan.cut.printed is None:
        pictures |= ~dilated(paper, 5)
    if zones:
        pictures &= ~_zoned(zones, ("text", "background"), window, cell)
        pictures |= _zoned(zones, ("photograph", "drawing"), window, cell)

    result = enhanced(pixels, cells, paper, pictures, enhancement.black, metrics.height, glare=plan.photographed)
    if plan.kind == "plate":
        # A plate keeps even its colour cast.
        plates = _cells([picture for picture in enhancement.pictures if _is_rectangular(picture)], window, 1)
        plates = ~dilated(~plates, 2 * PLATE_INSET * metrics.height) & ~_zoned(zones, ("text", "background"), window, 1)
        cv2.copyTo(pixels, plates.view(np.uint8), result)
    return result


def _is_rectangular(polygon: Polygon) -> bool:
    points = np.array(polygon, np.float32)
    _, (width, height), _ = cv2.minAreaRect(points)
    return cv2.contourArea(points) > NEARLY_RECTANGULAR * width * height


def _cells(polygons: Sequence[Polygon], window: Box, cell: int) -> Mask:
    width, height = box_size(window)
    within = [moved(polygon, (1, 0, -window[0], 0, 1, -window[1])) for polygon in polygons]
    return drawn(within, (-(-width // cell), -(-height // cell)), 1 / cell)


def _zoned(zones: tuple[Zone, ...], kinds: tuple[str, ...], window: Box, cell: int) -> Mask:
    """Where the last zone is of one of these kinds."""
    mask = _cells([], window, cell)
    for zone in zones:
        mask[_cells([zone.points], window, cell)] = zone.kind in kinds
    return mask


def _erase(page: Pixels, where: Mask, colour: tuple[int, int, int]) -> None:
    blank = np.empty_like(page)
    cv2.rectangle(blank, (0, 0), size_of(page), colour, cv2.FILLED)
    cv2.copyTo(blank, where.view(np.uint8), page)
