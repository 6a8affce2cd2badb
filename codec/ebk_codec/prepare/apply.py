"""Carry out the plan of one page."""

import math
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
    inverted,
    shifted,
    size_of,
    slices,
)
from ebk_codec.imaging.arrays import Mask, as_pixels
from ebk_codec.imaging.morphology import dilated
from ebk_codec.imaging.polygons import NEARLY_RECTANGULAR, Polygon, corners, drawn, moved, pixel_matrix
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
    zones = tuple(Zone(zone.kind, moved(zone.points, inverted(cut.to_scan))) for zone in plan.zones)
    pixels = _cleaned(scan, plan, metrics, zones) if plan.cleans_up else scan.pixels
    source = Source(
        plan.scan.name, plan.skew or 0.0, corners(cut.kept, cut.to_scan), plan.scan.index, plan.half, cut.to_scan
    )
    untouched = scan.jpeg is not None and (pixels is scan.pixels or np.array_equal(pixels, scan.pixels))
    jpeg = scan.jpeg if untouched else None
    return PreparedPage(
        scan.pixels,
        pixels,
        plan.dpi,
        metrics,
        source,
        scan.bilevel,
        jpeg,
        zones,
        plan.flags,
        _known(plan),
        cut.scope,
        readable,
    )


def _known(plan: PagePlan) -> Known:
    cut, enhancement = plan.cut, plan.enhancement
    turn = math.degrees(math.atan2(cut.to_scan[1], cut.to_scan[0]))
    return Known(
        type_size=plan.skew is not None,
        skew=None if plan.skew is None else plan.skew - turn,
        kind=plan.kind,
        outline=() if cut.printed is None else corners((0, 0, *cut.size), IDENTITY),
        pictures=enhancement.pictures if enhancement else (),
        whitened=enhancement is not None,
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
    return scan, replace(plan, cut=Cut.whole(plan.size), skew=0.0, zones=(), flags=(flag,), cleans_up=False), False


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
        pixels = _resampled(scan, cut, window, cv2.INTER_LINEAR if smooth else cv2.INTER_CUBIC)
        if enhancement and not scan.bilevel:
            pixels = _enhanced(pixels, window, plan, enhancement, metrics, zones)
        page[slices(shown)] = pixels[slices(shifted(shown, -window[0], -window[1]))]
        if cut.outline:
            _erase(page, ~dilated(drawn([cut.outline], cut.size), 3) | drawn(cut.dirt, cut.size), blank)
    if any(zone.kind == "background" for zone in zones):
        _erase(page, _zoned(zones, ("background",), (0, 0, *cut.size), 1), blank)
    return page


def _resampled(scan: Scan, cut: Cut, window: Box, interpolation: int) -> Pixels:
    """By back transformation: each pixel of the page is looked up on the scan, once."""
    a, b, c, d, e, f = cut.to_scan
    c, f = c + a * window[0] + b * window[1], f + d * window[0] + e * window[1]
    on_scan = shifted((0, 0, *box_size(window)), round(c), round(f))
    if b == 0 and intersection(on_scan, (0, 0, *size_of(scan.pixels))) == on_scan:
        return scan.pixels[slices(on_scan)]
    flags = cv2.WARP_INVERSE_MAP | interpolation
    matrix = pixel_matrix((a, b, c, d, e, f))
    return as_pixels(
        cv2.warpAffine(scan.pixels, matrix, box_size(window), flags=flags, borderMode=cv2.BORDER_REPLICATE)
    )


def _enhanced(
    pixels: Pixels, window: Box, plan: PagePlan, enhancement: Enhancement, metrics: TypeMetrics, zones: tuple[Zone, ...]
) -> Pixels:
    cells = Cells(pixels, metrics.height)
    cell = cells.side
    pictures = _cells(enhancement.pictures, window, cell)
    paper = _cells([enhancement.paper], window, cell)
    if plan.cut.printed is None:
        pictures |= ~dilated(paper, 5)
    if zones:
        pictures &= ~_zoned(zones, ("text", "background"), window, cell)
        pictures |= _zoned(zones, ("photograph", "drawing"), window, cell)

    result = enhanced(pixels, cells, paper, pictures, enhancement.black, metrics.height)
    if plan.kind == "plate" and not zones:
        # A plate keeps even its colour cast.
        plates = _cells([picture for picture in enhancement.pictures if _is_rectangular(picture)], window, 1)
        cv2.copyTo(pixels, (~dilated(~plates, 2 * PLATE_INSET * metrics.height)).view(np.uint8), result)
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
