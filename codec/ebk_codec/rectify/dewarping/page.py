"""Surveys a page again once it is flat."""

import math
from dataclasses import replace

import cv2
import numpy as np

from ebk_codec.analysis.cells import Cells
from ebk_codec.analysis.paper import LINED
from ebk_codec.corrections.model import PageCorrection
from ebk_codec.geometry import Box, Pixels, size_of, slices
from ebk_codec.imaging.boxes import as_box
from ebk_codec.imaging.polygons import drawn, moved_back
from ebk_codec.imaging.resampling import laid_on_page
from ebk_codec.mesh import Mesh
from ebk_codec.options import Options
from ebk_codec.rectify.dewarping.fit import flatten, squared
from ebk_codec.rectify.dewarping.leaf import leaf_around
from ebk_codec.rectify.page_survey import PageSurvey, Surveyor

# A flat page has at most this many times the pixels of its scan.
MOST_GROWTH = 4


def flattened(
    surveyor: Surveyor,
    page: PageSurvey,
    correction: PageCorrection,
    options: Options,
    *,
    by_edges: bool,
    by_print: bool,
) -> PageSurvey:
    """The same `page`, if it is best left alone."""
    analysis, scale, flattening = surveyor.analysis, surveyor.scale, None
    may_flatten = correction.skew is None and options.deskew and options.dewarp
    if may_flatten if correction.flatten is None else correction.flatten:
        told = replace(page, paper=correction.corners or page.paper)
        flattening = flatten(
            analysis, scale, told, insist=bool(correction.flatten), by_edges=by_edges, by_print=by_print
        )
    if correction.corners:
        flattening = squared(correction.corners, flattening)
    if flattening is None or math.prod(flattening.size) > MOST_GROWTH * math.prod(page.view.size):
        return page
    width, height = (max(1, side // scale) * scale for side in flattening.size)
    pixels = laid_on_page(analysis.pixels, flattening.mesh, (0, 0, width, height), scale, cv2.INTER_CUBIC)
    photographed = flattening.photographed or page.photographed or by_edges

    whole = replace(page, scope=moved_back(page.scope, flattening.mesh), photographed=photographed)
    if options.crop and photographed and flattening.text:
        leaf = _without_ground(surveyor, whole, flattening.mesh, pixels, flattening.text)
        # What was taken for the leaf may be the picture on it, whose sky then passes for paper.
        if page.look.kind == "text" or leaf.look.kind != "text" or leaf.skew.prominence > LINED:
            return leaf
    return Surveyor(replace(page.view, mesh=flattening.mesh), analysis.of(pixels), scale).flat_page(whole)


def _without_ground(surveyor: Surveyor, page: PageSurvey, mesh: Mesh, pixels: Pixels, text: Box) -> PageSurvey:
    """What the leaf lies on would mislead the analysis."""
    cells, scale = Cells(pixels, surveyor.analysis.metrics.height), surveyor.scale
    cell, size = cells.side * scale, size_of(cells.means)
    text = as_box(np.divide(text, cell) + np.array([-1, -1, 1, 1]) * cells.type_height / 2)
    leaf, own = leaf_around(cells, drawn([page.scope], size, 1 / cell), text)
    left, right = own[0] * cell if own[0] else -math.inf, own[2] * cell if own[2] < size[0] else math.inf
    box = cells.to_image(leaf)
    x, y = box[0] * scale, box[1] * scale
    scope = tuple((min(max(across, left), right) - x, down - y) for across, down in page.scope)
    analysis = surveyor.analysis.of(np.ascontiguousarray(pixels[slices(box)]))
    flat = Surveyor(replace(page.view, mesh=mesh.from_corner(x, y)), analysis, scale)
    return flat.flat_page(
        replace(page, scope=scope, is_part=page.is_part or math.isfinite(left) or math.isfinite(right))
    )
