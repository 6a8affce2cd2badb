"""The user's zones, which overrule the analysis."""

from collections.abc import Sequence

import cv2
import numpy as np
from numpy.typing import NDArray

from ebk_codec.corrections.model import Zone, ZoneKind
from ebk_codec.geometry import Box, Size, area, shifted, slices
from ebk_codec.imaging.arrays import Mask
from ebk_codec.imaging.boxes import Boxes, middles_x, middles_y

NO_ZONE = 0


class ZoneMap:
    """Which zone each pixel of the page is in."""

    def __init__(self, zones: Sequence[Zone], size: Size) -> None:
        self._kinds: list[ZoneKind | None] = [None, *(zone.kind for zone in zones)]
        self._numbers: NDArray[np.int32 | np.uint8] = np.zeros(
            size[::-1] if zones else (0, 0), np.int32 if len(zones) > 255 else np.uint8
        )
        limit = 4 * max(size)
        for number, zone in enumerate(zones, 1):
            corners = np.clip(np.round(zone.points), -limit, limit).astype(np.int32)
            cv2.fillPoly(self._numbers, [corners], number)

    def holds(self, boxes: Boxes, *kinds: ZoneKind) -> Mask:
        """Whether the middle of each box is in a zone of one of these kinds."""
        wanted = np.array([kind in kinds for kind in self._kinds])
        if not wanted.any():
            return np.zeros(len(boxes), bool)
        return np.asarray(wanted[self._numbers[middles_y(boxes).astype(int), middles_x(boxes).astype(int)]])

    def boxes(self, kind: ZoneKind) -> list[Box]:
        """The box of what later zones leave of each zone of this kind."""
        found = (_box_of(self._numbers == number) for number, own in enumerate(self._kinds) if own == kind)
        return [box for box in found if area(box)]

    def unclaimed(self, box: Box) -> Box | None:
        """What the zones leave of a picture that the analysis found; None if they claim most of it."""
        if len(self._kinds) == 1:
            return box
        free = self._numbers[slices(box)] == NO_ZONE
        return shifted(_box_of(free), box[0], box[1]) if free.mean() > 0.5 else None


def _box_of(mask: Mask) -> Box:
    x, y, width, height = cv2.boundingRect(mask.view(np.uint8))
    return x, y, x + width, y + height
