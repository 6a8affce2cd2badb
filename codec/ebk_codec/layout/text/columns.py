"""What a line of text does not cross: the white between columns, and upright rules."""

import math

import cv2
import numpy as np
from numpy.typing import NDArray

from ebk_codec.geometry import Pixels
from ebk_codec.imaging.arrays import Mask, as_pixels
from ebk_codec.imaging.boxes import Boxes, Indices, Values, around, middles_x, middles_y, widened

CELLS_PER_TYPE_HEIGHT = 5
# A column gap is white for one of these widths and heights, in cells: the narrower, the more it is like a chance river.
CHANNELS = ((3, 51), (5, 39), (7, 29))
# Within these reaches it has words: on one side along most of its height, and on the other along some of it.
FLANK_REACH = 6
FULL_FLANK = 0.62
FAR_REACH = 14
SOME_FLANK = 0.14


class Barriers:
    """A coarse map of the text's part of the page, levelled."""

    def __init__(self, text: Boxes, rules: Boxes, type_height: float) -> None:
        self._cell = type_height / CELLS_PER_TYPE_HEIGHT
        extent = widened(around(text), type_height, type_height)
        self._origin = extent[:2]
        self._shape = (int((extent[3] - extent[1]) / self._cell) + 1, int((extent[2] - extent[0]) / self._cell) + 1)
        self._rules = self._painted(widened(rules, self._cell / 2, 0))
        self._rules_passed = self._all_passed = _counted(self._rules)

    def add_column_gaps(self, words: Boxes) -> None:
        inked = self._painted(words)
        # Words are grown towards their line's pitch, so that the flank of a widely leaded column is full too.
        lines = as_pixels(cv2.dilate(inked, np.ones((3, 1), np.uint8))) * np.uint8(255)
        near, far = (_within(lines, reach) for reach in (FLANK_REACH, FAR_REACH))
        blocked = self._rules.copy()
        for width, height in CHANNELS:
            channel = np.ones((height, width), np.uint8)
            left, right = _flanks(near, FLANK_REACH, height, FULL_FLANK)
            far_left, far_right = _flanks(far, FAR_REACH, height, SOME_FLANK)
            middles = (cv2.dilate(inked, channel) == 0) & ((left & far_right) | (right & far_left))
            blocked |= as_pixels(cv2.dilate(middles.view(np.uint8), channel))
        self._all_passed = _counted(blocked)

    def between(self, a: Boxes, b: Boxes) -> Mask:
        """Whether something lies between each box of `a` and its neighbour, in the same row, of `b`."""
        return self._differ(self._all_passed, a, b)

    def rule_between(self, a: Boxes, b: Boxes) -> Mask:
        return self._differ(self._rules_passed, a, b)

    def _differ(self, passed: NDArray[np.int32], a: Boxes, b: Boxes) -> Mask:
        rows = self._cells((middles_y(a) + middles_y(b)) / 2, 1)
        return np.asarray(passed[rows, self._cells(middles_x(a), 0)] != passed[rows, self._cells(middles_x(b), 0)])

    def _cells(self, values: Values, axis: int) -> Indices:
        cells = ((values - self._origin[axis]) / self._cell + 0.5).astype(np.int64)
        return np.asarray(np.minimum(np.maximum(cells, 0), self._shape[1 - axis] - 1))

    def _painted(self, boxes: Boxes) -> Pixels:
        corners = np.zeros(self._shape, np.float32)
        left, top, right, bottom = (self._cells(boxes[:, side], side % 2) for side in range(4))
        for rows, columns, sign in ((top, left, 1), (top, right, -1), (bottom, left, -1), (bottom, right, 1)):
            np.add.at(corners, (rows, columns), np.float32(sign))
        return np.asarray(cv2.integral(corners)[1:, 1:] > 0).view(np.uint8)


def _counted(blocked: Pixels) -> NDArray[np.int32]:
    """For each cell, how many blocked cells there are up to it in its row."""
    return np.asarray(np.diff(cv2.integral(blocked), axis=0)[:, 1:], np.int32)


def _within(lines: Pixels, reach: int) -> Pixels:
    """The cells that have a word within `reach` on their left, on a map that goes on for as far to the right."""
    wider = cv2.copyMakeBorder(lines, 0, 0, 0, reach - 1, cv2.BORDER_CONSTANT)
    return as_pixels(cv2.dilate(wider, np.ones((1, reach), np.uint8), anchor=(reach - 1, 0)))


def _flanks(within: Pixels, reach: int, height: int, fraction: float) -> tuple[Mask, Mask]:
    """Whether that fraction of the rows around each cell have a word within `reach`: on the left, and on the right."""
    flanked = as_pixels(cv2.blur(within, (1, height), borderType=cv2.BORDER_CONSTANT)) >= math.ceil(255 * fraction)
    return flanked[:, : 1 - reach], flanked[:, reach - 1 :]
