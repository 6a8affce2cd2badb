"""Fits vectors to the ink of a rule: one if it is straight, and a few end to end if the paper has bent it."""

import math
from itertools import pairwise

import numpy as np
from numpy.polynomial import Polynomial

from ebk_codec.container.entries import Line
from ebk_codec.geometry import Box, Pixels, Point, area, box_around, grown, size_of, slices
from ebk_codec.imaging.arrays import Mask, luma
from ebk_codec.imaging.morphology import runs

# In type heights: how far a rule may bend, and how far its edges may stray from the vector's; the last in pixels too.
BEND = 1 / 4
RAGGED, LEAST_RAGGED = 1 / 18, 1.5
# The fractions of its length that are bare rule, with nothing touching, and that are inked at all.
LEAST_BARE = 0.6
LEAST_INKED = 0.9
# In pixels: how far a vector may lie from the rule's middle, and by how much two overlap so that no seam shows.
OFF_MIDDLE = 0.8
OVERLAP = 0.5
MOST_VECTORS = 4
# Its width is compared between so many parts of its length.
STRETCHES = 7
# A vector lies over the ink, so it must not be paler by so many levels than a letter that crosses it.
PALER = 64


def fit_vectors(
    rule: Line, shades: Pixels, pixels: Pixels, type_height: float
) -> tuple[tuple[Line, ...], Box, Mask] | None:
    """With the ink, within a box, that they stand for. What touches or crosses the rule is not among that."""
    slack = max(LEAST_RAGGED, RAGGED * type_height)
    box = grown(
        box_around(rule.start, rule.end, rule.thickness), math.ceil(slack + BEND * type_height), size_of(shades)
    )
    strip = _RuleRuns(rule, box, shades, pixels)
    if not area(box) or strip.length < type_height or not strip.follow(slack):
        return None
    for count in range(1, MOST_VECTORS + 1):
        pieces = list(pairwise(np.linspace(strip.first, strip.last, count + 1).tolist()))
        if all(strip.bend_between(*piece) <= OFF_MIDDLE for piece in pieces):
            lines = [line for piece in pieces if (line := strip.vector_between(*piece))]
            return (tuple(lines), box, strip.own if strip.upright else strip.own.T) if len(lines) == count else None
    return None


class _RuleRuns:
    """The box of a rule, with a row for each step along it, and the runs of ink across it."""

    def __init__(self, rule: Line, box: Box, shades: Pixels, pixels: Pixels) -> None:
        self.box, self.half = box, rule.thickness / 2
        self.upright = abs(rule.end[1] - rule.start[1]) > abs(rule.end[0] - rule.start[0])
        ends = sorted((x - box[0], y - box[1])[:: -1 if self.upright else 1] for x, y in (rule.start, rule.end))
        (self.first, before), (self.last, after) = ends
        self.length = self.last - self.first
        slope = (after - before) / max(1, self.length)
        self.middle = Polynomial([before - slope * self.first, slope])
        inked, colours = (each[slices(box)].swapaxes(0, not self.upright) for each in (shades, pixels))
        self.colours = np.ascontiguousarray(colours)
        self.own = np.zeros(inked.shape, bool)
        starts, stops = runs(np.pad(inked > 0, ((0, 0), (0, 1))).ravel())
        self.steps, self.tops = np.divmod(starts, inked.shape[1] + 1)
        self.bottoms = self.tops + stops - starts
        self.crossed = np.zeros(0, np.int64)

    def follow(self, slack: float) -> bool:
        """Finds the rule's middle and its `own` ink. False if too little of it is a plain rule."""
        steps, tops, bottoms = self.steps, self.tops, self.bottoms
        along = (steps >= self.first - slack) & (steps < self.last + slack)
        for refits_left in (2, 1, 0):
            middles = self.middle(steps + 0.5)
            on_rule = along & (tops < middles + self.half + 1) & (bottoms > middles - self.half - 1)
            reach = self.half + slack * (1 + refits_left)
            is_bare = on_rule & (tops >= middles - reach) & (bottoms <= middles + reach)
            if len(np.unique(steps[is_bare])) < max(4, LEAST_BARE * self.length):
                return False
            if refits_left:
                self.middle = Polynomial.fit(steps[is_bare] + 0.5, (tops + bottoms)[is_bare] / 2, 3)
        changes = np.zeros((len(self.own), np.size(self.own, 1) + 1), np.int8)
        changes[steps[is_bare], tops[is_bare]], changes[steps[is_bare], bottoms[is_bare]] = 1, -1
        self.own, self.crossed = changes.cumsum(axis=1)[:, :-1] > 0, steps[on_rule & ~is_bare]
        # A swelled rule is an ornament.
        widths = self.own.sum(axis=1)[steps[is_bare]]
        is_even = np.ptp([each.mean() for each in np.array_split(widths, min(STRETCHES, len(widths)))]) <= slack
        return bool(is_even) and len(np.unique(steps[on_rule])) >= LEAST_INKED * self.length

    def bend_between(self, first: float, last: float) -> float:
        places = np.linspace(first, last, 9)
        return float(np.abs(self.middle(places) - self._chord(first, last)(places)).max())

    def vector_between(self, first: float, last: float) -> Line | None:
        """It has the colour of the rule's spine, and is as dark in all as the rule with its blur."""
        steps = np.flatnonzero(self.own.any(axis=1))
        steps = steps[(steps >= first) & (steps < last)]
        if not len(steps):
            return None
        own, grey = self.own[steps], luma(self.colours)
        spine = np.where(own, grey[steps], 255).argmin(axis=1)
        blurred = own | np.roll(own, 1, axis=1) | np.roll(own, -1, axis=1)
        depths = np.maximum(np.median(grey[steps].max(axis=1)) - grey[steps], 0) * blurred
        thickness = depths.sum() / max(1.0, depths[np.arange(len(steps)), spine].sum())
        under = grey[self.crossed, self.middle(self.crossed + 0.5).astype(int).clip(0, grey.shape[1] - 1)]
        if len(under) and under.min() < grey[steps, spine].mean() - PALER:
            return None
        red, green, blue = np.broadcast_to(self.colours[steps, spine].mean(axis=0), 3).round().astype(int).tolist()
        chord = self._chord(first, last)
        ends = max(self.first, first - OVERLAP), min(self.last, last + OVERLAP)
        start, end = (self._on_page(step, float(chord(step))) for step in ends)
        return Line(start, end, round(max(1.0, float(thickness)), 2), (red, green, blue))

    def _chord(self, first: float, last: float) -> Polynomial:
        """Vectors that meet do so on the middle, and a lone one fits all of it."""
        places = np.linspace(first, last, 9 if last - first == self.length else 2)
        return Polynomial.fit(places, self.middle(places), 1)

    def _on_page(self, along: float, across: float) -> Point:
        x, y = (across, along) if self.upright else (along, across)
        return round(self.box[0] + x, 2), round(self.box[1] + y, 2)
