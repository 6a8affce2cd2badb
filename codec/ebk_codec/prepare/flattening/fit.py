"""Fits a surface to one page of a scan, and keeps it only if it makes crooked lines straight."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import cv2
import numpy as np

from ebk_codec.analysis.cells import steps_in
from ebk_codec.analysis.page import PageAnalysis
from ebk_codec.analysis.skew import Skew
from ebk_codec.geometry import Pixels, size_of
from ebk_codec.imaging.arrays import Mask, as_pixels
from ebk_codec.imaging.morphology import dilated, resized
from ebk_codec.imaging.polygons import Polygon, drawn
from ebk_codec.imaging.resampling import laid_on_page
from ebk_codec.mesh import Mesh, Points
from ebk_codec.prepare.flattening.surface import TOLERANCES, Surface, fitted, plane
from ebk_codec.prepare.flattening.traces import EDGE_ERROR, LETTER, RULE_ERROR, Trace, trace_rules, trace_type

# Lengths are in letters.
RULE_LENGTH = 8
# A page needs lines and rules of this length in all.
LEAST_EVIDENCE = 250
# A page is flat if its lines are less crooked than this, and its margins than the second.
FLAT = (0.45, 1.5)
# A fit leaves at most this fraction of that.
STRAIGHTER = 0.6
CROOKED_QUANTILE = 0.75
EDGE_GAIN = 6
ROUNDS = 3


@dataclass(frozen=True)
class Flattening:
    surface: Surface
    # How crooked the lines were, and are, in letters.
    before: float
    after: float


class _Witnesses:
    """The images that are traced, at one scale for all type."""

    def __init__(self, analysis: PageAnalysis, letters: Mask, leaf: Polygon, skew: Skew, letter: float) -> None:
        self.analysis, self.leaf, self.skew, self.letter = analysis, leaf, skew, letter
        self.size = tuple(max(1, round(side * LETTER / letter)) for side in analysis.size)
        self.scale = np.divide(self.size, analysis.size)
        self.on_leaf = drawn([leaf], self.size, LETTER / letter)
        self.letters = self._small(analysis.components.painted(letters) * np.uint8(255)) * self.on_leaf
        self.rules = (analysis.components.longer > RULE_LENGTH * letter) & ~letters

    def of_type(self, surface: Surface) -> tuple[list[Trace], list[Trace]]:
        view, back = self._view(surface)
        lines, margins = trace_type(view(self.letters), vertical=self.skew.vertical)
        return back(lines), back(margins)

    def of_rules(self, surface: Surface) -> list[Trace]:
        view, back = self._view(surface)
        return back(trace_rules(view(self._rules), RULE_ERROR)) if self.rules.any() else []

    def of_edges(self, surface: Surface) -> list[Trace]:
        view, back = self._view(surface)
        return back(trace_rules(view(self._edges), EDGE_ERROR))

    @cached_property
    def _rules(self) -> Pixels:
        rules = self._small(self.analysis.components.painted(self.rules) * np.uint8(255))
        return as_pixels(cv2.add(rules, rules) * ~dilated(~self.on_leaf, 2 * LETTER))

    @cached_property
    def _edges(self) -> Pixels:
        cells = self.analysis.cells
        steps = cv2.convertScaleAbs(cv2.sqrt(steps_in(cells.closed).astype(np.float32)), alpha=16)
        scale = self.scale * cells.side
        matrix = np.array([[scale[0], 0, (scale[0] - 1) / 2], [0, scale[1], (scale[1] - 1) / 2]])
        return as_pixels(cv2.warpAffine(steps, matrix, self.size) * dilated(self.on_leaf, 6 * LETTER))

    def _small(self, image: Pixels) -> Pixels:
        return as_pixels(cv2.resize(image, self.size, interpolation=cv2.INTER_AREA))

    def _view(self, surface: Surface) -> tuple[Callable[[Pixels], Pixels], Callable[[list[Trace]], list[Trace]]]:
        """What flattens an image, and what takes traces back from it to the scan."""
        unit = self.letter / LETTER
        flat = surface.flat(np.array(self.leaf)) / unit
        box = (*(flat.min(axis=0) - 4 * LETTER).astype(int).tolist(), *(flat.max(axis=0) + 4 * LETTER).astype(int).tolist())
        mesh = Mesh.sampled(lambda points: surface.photographed(points * unit) * self.scale, box, 21, 7)

        def back(traces: list[Trace]) -> list[Trace]:
            if not traces:
                return []
            points = mesh.to_scan(np.concatenate([each.points for each in traces]) + box[:2]) / self.scale
            parts = np.split(points, np.cumsum([len(each.points) for each in traces])[:-1])
            return [replace(each, points=part) for each, part in zip(traces, parts, strict=True)]

        # A blank rim, or the image's edge would be drawn out into lines.
        return lambda image: laid_on_page(cv2.rectangle(image.copy(), (0, 0), np.subtract(self.size, 1), 0), mesh, box), back


def flatten(analysis, letters, leaf, skew, letter, debug=None):
    witnesses = _Witnesses(analysis, letters, leaf, skew, letter)
    level = surface = plane(analysis.size, skew.angle)
    for number in range(ROUNDS):
        lines, margins = witnesses.of_type(surface)
        rules = witnesses.of_rules(surface)
        traces = lines + margins + rules + (witnesses.of_edges(surface) if number else [])
        if not lines: return None
        if number==0: first = crookedness(lines, level, letter), crookedness(margins, level, letter)
        surface = fitted(surface, traces, letter, TOLERANCES[2 * bool(number):])
    if debug is not None: debug.update(traces=traces, first=first, before=(crookedness(lines, level, letter), crookedness(margins, level, letter)), after=(crookedness(lines, surface, letter), crookedness(margins, surface, letter)), length=sum(2*len(l.points) for l in lines))
    return surface


def crookedness(traces: Sequence[Trace], surface: Surface, letter: float) -> float:
    """How far the worse of these lines rise and fall once flattened, in letters, with their jitter smoothed away."""
    if not traces:
        return 0.0
    counts = np.array([len(each.points) for each in traces])
    parts = np.split(surface.flat(np.concatenate([each.points for each in traces])), counts.cumsum()[:-1])
    ranges = []
    for trace, points in zip(traces, parts, strict=True):
        window = min(5, len(points) // 2)
        ranges.append(np.ptp(np.convolve(points[:, int(not trace.down)], np.ones(window) / window, "valid")))
    return float(np.quantile(ranges, CROOKED_QUANTILE, weights=counts, method="inverted_cdf")) / letter
