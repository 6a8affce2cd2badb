"""The page region: the leaf and all that is printed on it, as the scene has it."""

from dataclasses import dataclass, field
from functools import cached_property

import cv2
import numpy as np

from ebk_codec.geometry import Pixels, Size
from ebk_codec.imaging.arrays import Floats, Mask, as_floats
from ebk_codec.imaging.polygons import convex_hull

# What a map of the scene holds. Bare paper is a part of the leaf, and a thumb lies on it.
SURROUND, LEAF, BARE, THUMB = range(4)
# In type heights, how far in from the region's outline the edge of the paper leaves marks.
RIM = 1.2


@dataclass(frozen=True)
class PageRegion:
    """In cells."""

    mask: Mask = field(repr=False)
    # None where no scene says.
    bare: Mask | None = field(repr=False)
    thumbs: Mask = field(repr=False)

    @classmethod
    def of(cls, scene: Pixels | None, size: Size) -> "PageRegion":
        """Without a scene, all is leaf."""
        parts = (
            np.zeros(size[::-1], np.uint8)
            if scene is None
            else cv2.resize(scene, size, interpolation=cv2.INTER_NEAREST_EXACT)
        )
        if not (leaf := (parts == LEAF) | (parts == BARE)).any():
            return cls(~leaf, None, leaf)
        return cls(leaf, parts == BARE, parts == THUMB)

    @cached_property
    def depth(self) -> Floats:
        """How far inside the region's convex outline each cell lies; 0 on the surround."""
        inside = np.pad(convex_hull(self.mask), 1).view(np.uint8)
        return as_floats(cv2.distanceTransform(inside, cv2.DIST_C, 3)[1:-1, 1:-1])
