"""Where two pages meet, and the course of a cut that keeps to a bent fold and clear of the type."""

from dataclasses import dataclass
from typing import Literal

import cv2
import numpy as np

from ebk_codec.analysis.page_map import PageMap
from ebk_codec.geometry import Box, Point, Size
from ebk_codec.imaging.arrays import as_floats
from ebk_codec.imaging.boxes import Indices
from ebk_codec.imaging.morphology import closed, dilated
from ebk_codec.imaging.polygons import Polygon, Quad

Half = Literal["left", "right"]
# "likely" is split unless the book says otherwise, and "possible" only if the book says so.
Verdict = Literal["told", "sure", "likely", "possible", "no"]

# In type heights, how far the cut may leave the straight line.
SWERVE = 2.5
STRETCHES = 24
# Against a stretch that runs through type all along: a step sideways of one cell, and white paper for black.
STEP_COST, LIGHT_COST = 0.02, 0.3


@dataclass(frozen=True)
class Gutter:
    verdict: Verdict
    # Two points of the scan that it passes through.
    top: Point
    bottom: Point
    # The side that has nothing on it.
    blank_side: Half | None = None
    # Its course between them, from the top, where it is not straight.
    bends: Polygon = ()

    def x_at(self, y: float) -> float:
        (x0, y0), (x1, y1) = self.top, self.bottom
        return x0 + (x1 - x0) * (y - y0) / (y1 - y0)

    def half(self, side: Half, size: Size) -> tuple[Quad, Polygon]:
        """By four corners that take in all of it, and exactly."""
        width, height = size
        bulges = [0.0, *(x - self.x_at(y) for x, y in self.bends)]
        top, bottom, far_top, far_bottom = (
            (round(min(max(self.x_at(y) + bulge, 1), width - 1), 2), y)
            for bulge in (0, max(bulges) if side == "left" else min(bulges))
            for y in (0, height)
        )
        bends = [(x, y) for x, y in self.bends if 0 < y < height]
        if side == "left":
            return ((0, 0), far_top, far_bottom, (0, height)), ((0, 0), top, *bends, bottom, (0, height))
        return (far_top, (width, 0), (width, height), far_bottom), (
            top,
            (width, 0),
            (width, height),
            bottom,
            *bends[::-1],
        )


def course_around_type(page: PageMap, box: Box, straight: Indices) -> Indices:
    """For each row of the box, the column of the cut: the `straight` one, unless that runs through letters."""
    rows, reach = np.arange(box[1], box[3]), round(SWERVE * page.type_height)
    band = rows[:, None], np.clip(straight[:, None] + np.arange(-reach, reach + 1), 0, page.size[0] - 1)
    typed = closed(page.letters[band], page.type_height / 3, page.type_height)
    if typed[:, reach].sum() < page.type_height or len(rows) < STRETCHES:
        return straight
    costs = as_floats(dilated(typed, 3, 1)) + as_floats(typed) + LIGHT_COST * as_floats(page.grey[band]) / 255
    costs = as_floats(cv2.resize(costs, (2 * reach + 1, STRETCHES), interpolation=cv2.INTER_AREA))
    places = np.arange(2 * reach + 1)
    steps = STEP_COST * np.square(places[:, None] - places)
    totals, before = costs[0], []
    for stretch in costs[1:]:
        before.append((totals + steps).argmin(axis=1))
        totals = (totals + steps).min(axis=1) + stretch
    path = [int(totals.argmin())]
    for choices in reversed(before):
        path.append(int(choices[path[-1]]))
    middles = (np.arange(STRETCHES) + 0.5) * len(rows) / STRETCHES
    return straight - reach + np.rint(np.interp(np.arange(len(rows)), middles, path[::-1])).astype(np.int64)
