"""Specks, foxing and short pale strokes. In a few colours and bit planes they take less than a JPEG's header would."""

import math

import cv2
import numpy as np

from ebk_codec.container.records import Raster
from ebk_codec.geometry import Box, Pixels, size_of
from ebk_codec.imaging.arrays import Mask, as_pixels, strongest_channel
from ebk_codec.imaging.boxes import areas, as_box
from ebk_codec.mrc.pictures import as_planes
from ebk_codec.mrc.regions import cheapest_boxes

# In levels below white, where each colour starts. A mark keeps more than two thirds of its depth.
DEPTHS = (10, 24, 48, 90, 160)
# Their pixels to the type height.
FINENESS = 20
HEADER_BYTES = 75
# Blank paper takes no bytes in JBIG, but time to draw. So many pixels of it count as one byte.
BLANK_PIXELS = 8000


def speck_boxes(specks: Mask, cell: int) -> list[Box]:
    """In cells."""
    boxes, _ = cheapest_boxes(
        specks, specks.view(np.uint8), lambda each, _: HEADER_BYTES + areas(each) * cell**2 / BLANK_PIXELS
    )
    return list(map(as_box, boxes))


def code_specks(pixels: Pixels, type_height: int) -> Raster | None:
    """They lie on white paper. None if there is nothing else."""
    size = tuple(math.ceil(side / max(1, type_height / FINENESS)) for side in size_of(pixels))
    small = as_pixels(cv2.resize(pixels, size, interpolation=cv2.INTER_AREA))
    bands = np.searchsorted(DEPTHS, np.arange(256), "right").astype(np.uint8)
    indices = as_pixels(cv2.LUT(strongest_channel(~small), bands))
    if not (marked := indices > 0).any():
        return None
    used, indices[marked] = np.unique(indices[marked], return_inverse=True)
    colours, owners = small[marked].reshape(-1, small[0, 0].size), indices[marked]
    palette = np.array([colours[owners == number].mean(axis=0) for number in range(len(used))])
    return as_planes(as_pixels(np.vstack([palette[0] * 0 + 255, palette]).round()), indices + marked)
