"""Cheaper ways to store a part of a page. Each is only proposed here, and is taken if the proofreader passes it."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ebk_codec.container.entries import Line
from ebk_codec.geometry import Box, Pixels, slices
from ebk_codec.imaging.arrays import Mask
from ebk_codec.imaging.polygons import Polygon, as_polygon

# About what a line takes in the index.
LINE_BYTES = 18


@dataclass(frozen=True, eq=False)
class VectorRule:
    # Its position among the page's lines.
    entry: int
    # End to end.
    lines: tuple[Line, ...]
    # The ink that it stands for, within a box.
    box: Box
    ink: Mask = field(repr=False)

    @property
    def outline(self) -> Polygon:
        points = np.array([self.lines[0].start, *(line.end for line in self.lines)])
        along = (points[-1] - points[0]) / np.linalg.norm(points[-1] - points[0])
        across = along[::-1] * (1, -1) * max(line.thickness for line in self.lines) / 2
        return as_polygon(np.vstack([points + across, points[::-1] - across]))


def with_rules(lines: Sequence[Line], rules: Sequence[VectorRule]) -> tuple[Line, ...]:
    drawn = list(lines)
    for rule in rules:
        drawn[rule.entry] = rule.lines[0]
        drawn += rule.lines[1:]
    return tuple(drawn)


def without_rules(shades: Pixels, rules: Sequence[VectorRule]) -> Pixels:
    shades = shades.copy()
    for rule in rules:
        shades[slices(rule.box)][rule.ink] = 0
    return shades
