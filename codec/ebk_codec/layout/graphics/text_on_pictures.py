"""Finds text on pictures by its edges, and lifts it off them."""

from collections.abc import Iterator
from dataclasses import dataclass

import cv2
import numpy as np

from ebk_cext.blocks import group_boxes, join_pairs
from ebk_cext.moments import grey_histogram, threshold_histogram
from ebk_codec.analysis.type_size import TypeMetrics
from ebk_codec.container.entries import Role, TextFrame
from ebk_codec.geometry import Box, Pixels, area, box_size, grown, intersection, shifted, size_of, slices, union
from ebk_codec.imaging.arrays import Mask, as_pixels, luma, shrunk
from ebk_codec.imaging.boxes import Values, as_box, as_boxes, heights, merged, shared_areas, widened, widths
from ebk_codec.imaging.components import Components
from ebk_codec.layout.blocks import classify_blocks
from ebk_codec.layout.graphics.lettering import Lettering, read_strip
from ebk_codec.layout.model import LiftedText
from ebk_codec.layout.text.smearing import LEAST_LETTER, row_neighbours

PIXELS_PER_TYPE_HEIGHT = 22
# A step of about 40 grey levels, in the units of `_edge_strength`.
WEAKEST_EDGE = 24
# In type heights.
TALLEST_LETTER = 8.0
HEADING = 1.3
# In pixels: lower letters cannot be told from texture.
LOWEST_LINE = 7
# The track of background round a line, as a fraction of its height.
TRACK = 0.14
# As multiples of the letters' height.
WIDEST_SPACE = 1.3
SIZE_CHANGE = 2.4
SHORTEST_LINE = 1.6
MOST_CANDIDATES = 400
# Round a line of fewer letters, no more than this fraction of the picture may be edges.
MANY_LETTERS = 14
MOST_BUSY = 0.05
# An edge has this fraction of the letters' contrast. Lines that have this fraction in common are one.
BUSY_STEP = 0.2
SAME_LINE = 0.2
# The edges of a letter fill this fraction of its box.
LEAST_DENSITY = 0.15


@dataclass(frozen=True)
class _Strip:
    line: Box
    box: Box
    lettering: Lettering


def lift_text(pixels: Pixels, picture: Box, metrics: TypeMetrics) -> list[tuple[TextFrame, LiftedText]]:
    """The text on one picture of the page. Each frame has the box of its lifted text."""
    crop = pixels[slices(picture)]
    strips: list[_Strip] = []
    for line in _candidate_lines(crop, metrics.height):
        if any(
            area(intersection(line, strip.line)) > SAME_LINE * min(area(line), area(strip.line)) for strip in strips
        ):
            continue
        box = grown(line, max(2, round(TRACK * min(box_size(line)))), size_of(crop))
        lettering = read_strip(np.ascontiguousarray(crop[slices(box)]), box_size(line)[1])
        if lettering:
            strips.append(_Strip(line, box, lettering))
    strips = [each for each in strips if each.lettering.letters >= MANY_LETTERS or _is_quiet_around(crop, each, strips)]
    return [_lifted(crop, frame, picture, metrics) for frame in _frames(strips)]


def _is_quiet_around(crop: Pixels, strip: _Strip, strips: list[_Strip]) -> bool:
    """A few leaves can look like a word, but more of their kind lie around them."""
    wider = grown(strip.box, box_size(strip.box)[1], size_of(crop))
    grey = luma(np.ascontiguousarray(crop[slices(wider)]))
    outside = np.ones(grey.shape, bool)
    for other in strips:
        outside[slices(shifted(intersection(other.box, wider), -wider[0], -wider[1]))] = False
    # Steps are taken along the line only, so that the edges of the bar that it lies on do not count.
    steps = cv2.morphologyEx(grey, cv2.MORPH_GRADIENT, np.ones((1, 3), np.uint8))[outside]
    busy = steps > BUSY_STEP * strip.lettering.contrast
    return bool(np.count_nonzero(busy) <= MOST_BUSY * busy.size)


def _edge_strength(pixels: Pixels) -> Pixels:
    """Sobel's gradient, averaged over the channels."""
    across, down = (cv2.convertScaleAbs(cv2.Sobel(pixels, cv2.CV_16S, dx, 1 - dx), alpha=1 / 4) for dx in (1, 0))
    strength = as_pixels(cv2.max(across, down))
    return strength if pixels.ndim == 2 else luma(strength)


def _candidate_lines(crop: Pixels, type_height: float) -> list[Box]:
    """Rows of text blocks among the edges, longest first. Among the stronger edges, letters touch less."""
    step = max(1, round(type_height / PIXELS_PER_TYPE_HEIGHT))
    strength = _edge_strength(shrunk(crop, step))
    histogram = grey_histogram(strength)
    thresholds = {max(WEAKEST_EDGE, t) for n in (2, 3) for t in threshold_histogram(histogram, n).thresholds[-1:]}
    rows = [row * step for threshold in thresholds for row in _rows(strength > threshold, type_height / step)]
    lines = {intersection(as_box(row), (0, 0, *size_of(crop))) for row in rows if heights(row) >= LOWEST_LINE}
    return sorted(lines, key=lambda line: (-box_size(line)[0], line))[:MOST_CANDIDATES]


def _rows(edges: Mask, type_height: float) -> Iterator[Values]:
    """Rows of body-sized blocks, and rows of blocks of like size, however large."""
    marks = Components(edges.view(np.uint8))
    classes = classify_blocks(marks, marks.boxes, np.ones(len(marks), bool), type_height)
    height = heights(marks.boxes)
    solid = (height >= LEAST_LETTER * type_height) & (marks.densities > LEAST_DENSITY)
    large = classes.graphic & (height <= TALLEST_LETTER * type_height)
    for chosen in (classes.text, classes.text | large)[: 1 + bool(large.any())]:
        boxes = marks.boxes[chosen & solid]
        a, b = row_neighbours(boxes, WIDEST_SPACE * heights(boxes))
        alike = np.abs(np.log(heights(boxes)[a] / heights(boxes)[b])) < np.log(SIZE_CHANGE)
        rows = group_boxes(boxes, join_pairs(len(boxes), a[alike], b[alike]))
        yield from rows[widths(rows) > SHORTEST_LINE * heights(rows)]


def _frames(strips: list[_Strip]) -> list[list[_Strip]]:
    """Lines that follow each other closely make one frame, and so do frames that overlap."""
    lines = as_boxes(strip.box for strip in strips)
    frames = merged(widened(lines, 0, heights(lines) / 4), 0)
    groups = [np.flatnonzero(shared_areas(lines, frame)) for frame in frames]
    return [sorted((strips[i] for i in group), key=lambda strip: strip.line[1]) for group in groups]


def _lifted(crop: Pixels, strips: list[_Strip], picture: Box, metrics: TypeMetrics) -> tuple[TextFrame, LiftedText]:
    box = union(strip.box for strip in strips)
    restored = crop[slices(box)].copy()
    coverage = np.zeros(restored.shape[:2], np.uint8)
    for strip in strips:
        place = slices(shifted(strip.box, -box[0], -box[1]))
        changed = strip.lettering.restored != crop[slices(strip.box)]
        restored[place][changed] = strip.lettering.restored[changed]
        np.maximum(coverage[place], strip.lettering.coverage, out=coverage[place])
    lines = tuple(shifted(strip.line, picture[0], picture[1]) for strip in strips)
    role: Role = "heading" if min(box_size(line)[1] for line in lines) >= HEADING * metrics.height else "body"
    box = shifted(box, picture[0], picture[1])
    return TextFrame(box, "horizontal", role, lines), LiftedText(box, coverage, restored)
