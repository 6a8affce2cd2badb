"""The page as its reader sees it: level, with lines that run across and follow each other downwards."""

import math
from dataclasses import dataclass

import numpy as np

from ebk_codec.imaging.boxes import Boxes, heights, middles_x, middles_y, widths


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
