"""Fits a vector to the ink of a straight rule."""

import math

import numpy as np

from ebk_codec.container.entries import Line
from ebk_codec.geometry import Box, Pixels, area, box_around, grown, size_of, slices
from ebk_codec.imaging.arrays import Mask, luma
from ebk_codec.imaging.boxes import Indices, Values
from ebk_codec.imaging.morphology import runs

# How far the rule's own edges may stray from the vector's: in type heights, and at least in pixels.
RAGGED, LEAST_RAGGED = 1 / 14, 1.5
# The fractions of its length that are bare rule, with nothing touching, and that are inked at all.
LEAST_BARE = 0.6
LEAST_INKED = 0.9
# A vector lies over the ink, so it must not be paler by so many levels than a letter that crosses it.
PALER = 64


def fit_vector(rule: Line, shades: Pixels, pixels: Pixels, type_height: float) -> tuple[Line, Box, Mask] | None:
    """The vector, and the ink within a box that it stands for. What touches or crosses the rule is not among that."""
    slack = max(LEAST_RAGGED, RAGGED * type_height)
    box = grown(box_around(rule.start, rule.end, rule.thickness), math.ceil(slack) + 2, size_of(shades))
    upright = abs(rule.end[1] - rule.start[1]) > abs(rule.end[0] - rule.start[0])
    (x0, y0), (x1, y1) = sorted((x - box[0], y - box[1])[:: -1 if upright else 1] for x, y in (rule.start, rule.end))
    if not area(box) or x1 - x0 < 2 * slack:
        return None
    # A row of these for each step along the rule.
    inked, colours = (each[slices(box)] if upright else each[slices(box)].swapaxes(0, 1) for each in (shades, pixels))
    starts, stops = runs(np.pad(inked > 0, ((0, 0), (0, 1))).ravel())
    steps, tops = np.divmod(starts, inked.shape[1] + 1)
    bottoms, centres = tops + stops - starts, np.interp(steps + 0.5, (x0, x1), (y0, y1))
    half = rule.thickness / 2
    on_rule = (
        (steps >= x0 - slack) & (steps < x1 + slack) & (tops < centres + half + 1) & (bottoms > centres - half - 1)
    )
    is_bare = on_rule & (tops >= centres - half - slack) & (bottoms <= centres + half + slack)
    bare, touched = (len(np.unique(steps[each])) / (x1 - x0) for each in (is_bare, on_rule))
    if bare < LEAST_BARE or touched < LEAST_INKED:
        return None

    own = _painted(inked.shape, steps[is_bare], tops[is_bare], bottoms[is_bare])
    grey = luma(np.ascontiguousarray(colours))
    thickness, colour = _weight(own, grey, colours)
    crossing = on_rule & ~is_bare
    under = grey[steps[crossing], centres[crossing].astype(int).clip(0, grey.shape[1] - 1)]
    if len(under) and under.min() < colour.mean() - PALER:
        return None
    slope, offset = np.polyfit(steps[is_bare] + 0.5, (tops + bottoms)[is_bare] / 2, 1)
    ends = [(x, slope * x + offset)[:: -1 if upright else 1] for x in (x0, x1)]
    start, end = ((round(float(box[0] + x), 2), round(float(box[1] + y), 2)) for x, y in ends)
    red, green, blue = np.broadcast_to(colour, 3).round().astype(int).tolist()
    line = Line(start, end, round(thickness / math.hypot(1, slope), 2), (red, green, blue))
    return line, box, own if upright else own.T


def _painted(shape: tuple[int, ...], steps: Indices, tops: Indices, bottoms: Indices) -> Mask:
    changes = np.zeros((shape[0], shape[1] + 1), np.int8)
    changes[steps, tops], changes[steps, bottoms] = 1, -1
    return np.asarray(changes.cumsum(axis=1)[:, :-1] > 0)


def _weight(own: Mask, grey: Pixels, colours: Pixels) -> tuple[float, Values]:
    """The colour of the rule's spine, and the thickness at which that is as dark in all as the rule with its blur."""
    steps = np.flatnonzero(own.any(axis=1))
    own, grey = own[steps], grey[steps]
    spine = np.where(own, grey, 255).argmin(axis=1)
    blurred = own | np.roll(own, 1, axis=1) | np.roll(own, -1, axis=1)
    depths = np.maximum(np.median(grey.max(axis=1)) - grey, 0) * blurred
    thickness = depths.sum() / max(1.0, depths[np.arange(len(steps)), spine].sum())
    return max(1.0, float(thickness)), np.atleast_1d(colours[steps, spine].mean(axis=0))
