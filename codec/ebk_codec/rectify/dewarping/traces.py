"""Follows what should be straight on a page: lines of type, their margins, rules, and edges."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import cv2
import numpy as np

from ebk_codec.geometry import Pixels
from ebk_codec.imaging.arrays import Mask, as_floats, as_pixels
from ebk_codec.imaging.components import Components
from ebk_codec.imaging.morphology import closed, morphed
from ebk_codec.mesh import Points

# The pixels to a letter in the images that are traced. Other lengths are in letters.
LETTER = 4
# The blur along a line and across it; for rules and edges; and the distance between the points of a trace.
TYPE_BLUR = (1.3, 0.4)
RULE_BLUR = (0.7, 0.25)
SPACING = 1.25
# A piece of a line counts if it has this fraction of the usual ink.
SPARSE = 0.4
SHORTEST_LINE, SHORTEST_RULE = 7, 10
# In levels, how far a ridge stands above what lies a letter to either side.
PROMINENT = 14
# How far the points of each kind of trace stray by chance.
TYPE_ERROR, RULE_ERROR, EDGE_ERROR, MARGIN_ERROR = 0.25, 0.25, 0.7, 0.3
# No space within a line is wider than this.
WIDEST_SPACE = 3
# A margin has so many ends of lines within this distance of it, and they are this fraction of those within NEAR.
LEAST_ENDS = 6
FLUSH, MOSTLY, NEAR = 0.4, 0.45, 6
MARGIN_SLOPES = np.linspace(-0.3, 0.3, 81)
MOST_MARGINS = 4


@dataclass(frozen=True)
class Trace:
    points: Points
    # It runs down the page, not across.
    down: bool
    # In letters.
    error: float

    def transposed(self) -> "Trace":
        return replace(self, points=self.points[:, ::-1], down=not self.down)


def trace_type(letters: Pixels, *, vertical: bool) -> tuple[list[Trace], list[Trace]]:
    """The lines, and their flush margins. `letters` says how much of each pixel they cover."""
    if vertical:
        lines, margins = trace_type(as_pixels(cv2.transpose(letters)), vertical=False)
        return [each.transposed() for each in lines], [each.transposed() for each in margins]
    lines = [Trace(points, False, TYPE_ERROR) for points in _ridges(letters, TYPE_BLUR, SHORTEST_LINE)]
    if not lines:
        return [], []
    inked = morphed(letters, cv2.MORPH_DILATE, 1, LETTER / 2) > 255 / 4
    rows = closed(inked, WIDEST_SPACE * LETTER, 1)
    starts = _starts(rows, np.array([line.points[0] for line in lines]))
    mirror, sign = (letters.shape[1], 0), (-1, 1)
    ends = _starts(rows[:, ::-1], np.array([line.points[-1] for line in lines]) * sign + mirror) * sign + mirror
    return lines, [Trace(points, True, MARGIN_ERROR) for side in (starts, ends) for points in _margins(side)]


def trace_rules(strokes: Pixels, error: float) -> list[Trace]:
    """The long, light strokes of an image, both ways."""
    across, down = (
        [Trace(points, False, error) for points in _ridges(image, RULE_BLUR, SHORTEST_RULE)]
        for image in (strokes, as_pixels(cv2.transpose(strokes)))
    )
    return across + [each.transposed() for each in down]


def _ridges(image: Pixels, blur: tuple[float, float], shortest: float) -> Iterator[Points]:
    """The crests that run roughly along the rows."""
    smooth = as_floats(cv2.GaussianBlur(as_floats(image), (0, 0), blur[0] * LETTER, sigmaY=blur[1] * LETTER))
    padded = np.pad(smooth, ((LETTER, LETTER), (0, 0)), mode="edge")
    far_above, above, below, far_below = (padded[LETTER + at :][: len(smooth)] for at in (-LETTER, -1, 1, LETTER))
    crests = (smooth > above) & (smooth >= below) & (smooth > np.maximum(far_above, far_below) + PROMINENT)
    parts = Components(crests)
    # A crest that forks has two pixels in some columns.
    chosen = (parts.width >= shortest * LETTER) & (parts.area < 1.1 * parts.width)
    rows, columns = np.nonzero(parts.mask(chosen))
    if not len(rows):
        return
    owners = parts.owners(rows * image.shape[1] + columns)
    # The blur draws a crest out level at its ends, so the points are the centres of the ink that lies along it.
    reach = np.arange(-round(2 * blur[1] * LETTER), round(2 * blur[1] * LETTER) + 1)
    ink = as_floats(image[(rows[:, None] + reach).clip(0, len(image) - 1), columns[:, None]])
    masses = ink.sum(axis=1)
    pieces = owners * image.shape[1] + (columns - parts.left[owners]) // round(SPACING * LETTER)
    keys, which = np.unique(pieces, return_inverse=True)
    totals = np.bincount(which, masses)
    sums = np.stack([np.bincount(which, each) for each in (masses * columns, masses * rows + ink @ reach)], axis=1)
    inked = totals > SPARSE * np.median(totals)
    points = sums[inked] / totals[inked, None] + 0.5
    traces = np.split(points, np.flatnonzero(np.diff(keys[inked] // image.shape[1])) + 1)
    yield from (trace for trace in traces if len(trace) > 1)


def _starts(rows: Mask, firsts: Points) -> Points:
    """Where the type begins, for the traces that start near that."""
    reach = np.arange(WIDEST_SPACE * LETTER + LETTER)
    xs, ys = firsts.astype(np.intp).T
    before = rows[ys.clip(0, len(rows) - 1)[:, None], (xs[:, None] - reach).clip(0, rows.shape[1] - 1)]
    return np.asarray(np.stack([xs + 1.0 - before.argmin(axis=1), firsts[:, 1]], axis=1)[before[:, 0] & ~before[:, -1]])


def _margins(ends: Points) -> Iterator[Points]:
    """By Hough transform."""
    for _ in range(MOST_MARGINS):
        if len(ends) < LEAST_ENDS:
            return
        places = ends[:, 0] - MARGIN_SLOPES[:, None] * ends[:, 1]
        cells = ((places - places.min()) / (FLUSH * LETTER / 2)).astype(np.intp)
        width = int(cells.max()) + 1
        votes = np.bincount((cells + width * np.arange(len(cells))[:, None]).ravel(), minlength=len(cells) * width)
        slope, cell = divmod(int(cv2.GaussianBlur(as_floats(votes).reshape(-1, width), (7, 1), 1.5).argmax()), width)
        distances = np.abs(places[slope] - places.min() - (cell + 0.5) * FLUSH * LETTER / 2) / LETTER
        flush = ends[distances < FLUSH]
        if len(flush) < LEAST_ENDS:
            return
        beside = (distances < NEAR) & (ends[:, 1] >= flush[:, 1].min()) & (ends[:, 1] <= flush[:, 1].max())
        if len(flush) > MOSTLY * np.count_nonzero(beside):
            yield flush[flush[:, 1].argsort()]
        ends = ends[~beside]
