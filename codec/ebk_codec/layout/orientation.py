"""The page as its reader sees it: level, with lines that run across and follow each other downwards."""

import math
from dataclasses import dataclass

import numpy as np

from ebk_cext.blocks import row_sharpness
from ebk_codec.imaging.boxes import Boxes, heights, middles_x, middles_y, quantile, widths

MOST_SLOPE = 0.18
FEWEST_LETTERS = 40
MOST_LETTERS = 1200
# A slope must line the letters up this much better than none does.
LEAST_GAIN = 1.05
# ...and this much better than most slopes do, or the marks are a picture's.
LEAST_PEAK = 1.12


@dataclass(frozen=True)
class Orientation:
    """Turns boxes, not pixels, so a skewed or vertical page costs no more than a plain one."""

    vertical: bool = False
    # Of the lines, once a vertical page has been laid on its side.
    slope: float = 0.0

    def level(self, boxes: Boxes) -> Boxes:
        """Boxes of the page, in this orientation. Each is taken to hold something that shares the page's skew."""
        if self.vertical:
            boxes = np.stack([boxes[:, 1], -boxes[:, 2], boxes[:, 3], -boxes[:, 0]], axis=1)
        if not self.slope:
            return boxes
        angle = math.atan(self.slope)
        cos, sin = math.cos(angle), math.sin(angle)
        x, y = middles_x(boxes), middles_y(boxes)
        x, y = x * cos + y * sin, y * cos - x * sin
        half_width = np.maximum(widths(boxes) - abs(sin) * heights(boxes), 1) / 2
        half_height = np.maximum(heights(boxes) - abs(sin) * widths(boxes), 1) / 2
        return np.stack([x - half_width, y - half_height, x + half_width, y + half_height], axis=1)

    def crosswise(self) -> "Orientation":
        """The orientation for text that runs the other way on the same page."""
        return Orientation(not self.vertical, self.slope)


def find_orientation(boxes: Boxes, type_height: float, vertical: bool) -> Orientation:
    """The orientation in which the middles of the page's letters fall into the sharpest rows."""
    boxes = Orientation(vertical).level(boxes)
    sizes = np.maximum(widths(boxes), heights(boxes))
    letters = boxes[(heights(boxes) >= 0.3 * type_height) & (sizes <= 2 * type_height)]
    if len(letters) < FEWEST_LETTERS:
        return Orientation(vertical)
    letters = letters[:: -(-len(letters) // MOST_LETTERS)]
    x, y = middles_x(letters), middles_y(letters)
    row = type_height / 3
    step = max(row / max(float(np.ptp(x)), type_height), MOST_SLOPE / 60)

    x, y = x * (2 / row), y * (2 / row)
    # Of two slopes that are as good, the first and smaller wins.
    slopes = step * np.array(sorted(range(-int(MOST_SLOPE / step), int(MOST_SLOPE / step) + 1), key=abs))
    rough = row_sharpness(x, y, slopes)
    if rough.max() < LEAST_PEAK * quantile(rough):
        return Orientation(vertical)
    slopes = slopes[rough.argmax()] + step / 4 * np.array((0, -1, 1, -2, 2, -3, 3))
    fine = row_sharpness(x, y, slopes)
    return Orientation(vertical, float(slopes[fine.argmax()]) if fine.max() > LEAST_GAIN * rough[0] else 0.0)
