"""Surveys a page again once it is flat."""

import math
from dataclasses import replace

import cv2
import numpy as np

from ebk_codec.analysis.cells import Cells
from ebk_codec.analysis.paper import LINED
from ebk_codec.corrections.model import PageCorrection
from ebk_codec.geometry import Pixels, size_of, slices
from ebk_codec.imaging.boxes import as_box
from ebk_codec.imaging.polygons import Polygon, drawn, moved_back
from ebk_codec.imaging.resampling import laid_on_page
from ebk_codec.mesh import Mesh
from ebk_codec.options import Options
from ebk_codec.prepare.flattening.fit import Flattening, flatten, squared
from ebk_codec.prepare.flattening.leaf import leaf_around
from ebk_codec.prepare.page_survey import PageSurvey, Surveyor

# A flat page has at most this many times the pixels of its scan.
MOST_GROWTH = 4


def flattened(
    surveyor: Surveyor, page: PageSurvey, correction: PageCorrection, options: Options, *, by_edges: bool
) -> PageSurvey:
    """The same `page`, if it is best left alone."""
    analysis, scale, flattening = surveyor.analysis, surveyor.scale, None
    may_flatten = correction.skew is None and options.deskew and options.dewarp
    if may_flatten if correction.flatten is None else correction.flatten:
        told = replace(page, paper=correction.corners or page.paper)
        flattening = flatten(analysis, scale, told, insist=bool(correction.flatten), by_edges=by_edges)
    if correction.corners:
        flattening = squared(correction.corners, flattening)
    if flattening is None or math.prod(flattening.size) > MOST_GROWTH * math.prod(page.view.size):
        return page
    width, height = (max(1, side // scale) * scale for side in flattening.size)
    pixels = laid_on_page(analysis.pixels, flattening.mesh, (0, 0, width, height), scale, cv2.INTER_CUBIC)
    photographed = flattening.photographed or page.photographed or by_edges

    def surveyed(mesh: Mesh, pixels: Pixels) -> PageSurvey:
        flat = Surveyor(replace(page.view, mesh=mesh), analysis.of(pixels), scale)
        return flat.flat_page(replace(page, scope=moved_back(page.scope, mesh), photographed=photographed))

    if options.crop and photographed:
        leaf = surveyed(*_without_ground(pixels, flattening, page.scope, scale, analysis.metrics.height))
        # What was taken for the leaf may be the picture on it, whose sky then passes for paper.
        if page.look.kind == "text" or leaf.look.kind != "text" or leaf.skew.prominence > LINED:
            return leaf
    return surveyed(flattening.mesh, pixels)


def _without_ground(
    pixels: Pixels, flattening: Flattening, scope: Polygon, scale: int, type_height: float
) -> tuple[Mesh, Pixels]:
    """What the leaf lies on would mislead the analysis."""
    if flattening.text is None:
        return flattening.mesh, pixels
    cells = Cells(pixels, type_height)
    seen = drawn([moved_back(scope, flattening.mesh)], size_of(cells.means), 1 / (cells.side * scale))
    text = np.divide(flattening.text, cells.side * scale) + np.array([-1, -1, 1, 1]) * cells.type_height / 2
    box = cells.to_image(leaf_around(cells, seen, as_box(text)))
    return flattening.mesh.from_corner(box[0] * scale, box[1] * scale), np.ascontiguousarray(pixels[slices(box)])
