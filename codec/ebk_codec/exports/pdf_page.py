"""How a page's pixels lie on a PDF page."""

import math
from dataclasses import dataclass

from ebk_codec.geometry import Box, Size

POINTS_PER_INCH = 72
# Viewers refuse or crop a page of more units a side, so a larger page has larger units.
MAX_UNITS = 14_400
# Viewers round a page's size in pixels upwards. This much less, and at the book's resolution it is the book's.
SHORTFALL = 5e-7


@dataclass(frozen=True)
class PdfPage:
    size: Size
    dpi: int

    @property
    def unit(self) -> int:
        """In points."""
        return math.ceil(max(self.size) * POINTS_PER_INCH / self.dpi / MAX_UNITS)

    @property
    def scale(self) -> float:
        """Units to a pixel."""
        return POINTS_PER_INCH / self.dpi / self.unit * (1 - SHORTFALL)

    def rectangle(self, box: Box) -> list[float]:
        """Left, bottom, right and top in units, with y upwards."""
        left, top, right, bottom = box
        return [edge * self.scale for edge in (left, self.size[1] - bottom, right, self.size[1] - top)]
