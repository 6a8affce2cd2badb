"""Specks, foxing and short pale strokes. In a few colours and bit planes they take less than a JPEG's header would."""

from collections.abc import Sequence

import cv2
import numpy as np

from ebk_cext.covering import joined_boxes
from ebk_codec.container.records import Raster
from ebk_codec.geometry import Box, Pixels, Size
from ebk_codec.imaging.arrays import Mask, as_pixels, shrunk, strongest_channel
from ebk_codec.imaging.boxes import as_box, merged
from ebk_codec.mrc.pictures import as_planes
from ebk_codec.mrc.regions import spots

# In levels below white, where each colour starts. A mark keeps more than two thirds of its depth.
DEPTHS = (10, 24, 48, 90, 160)
HEADER_BYTES = 75
# Blank paper takes no bytes in JBIG, but time to draw. So many pixels of it count as one byte.
BLANK_PIXELS = 8000


def speck_boxes(specks: Mask, cell: int) -> list[Box]:
    """In cells."""
    if not specks.any():
        return []
    boxes = spots(specks.view(np.uint8), 0) * np.array([1, 1, 1, 1, 0], np.int32)
    rows, columns = (np.arange(side + 1, dtype=np.float32) * cell for side in specks.shape)
    totals = np.outer(rows / BLANK_PIXELS, columns)[None]
    return list(map(as_box, merged(joined_boxes(boxes, totals, HEADER_BYTES)[:, :4].astype(np.float64), 0)))


def code_specks(specks: Sequence[tuple[Box, Pixels]], size: Size, step: int) -> Raster | None:
    """Each lies in its box on white paper of this `size`, and is stored in squares of `step` pixels. None if blank."""
    indices, sums = np.zeros([-(-side // step) for side in size[::-1]], np.uint8), np.zeros((len(DEPTHS) + 1, 4))
    for (left, top, _, _), pixels in specks:
        small = shrunk(pixels, step)
        bands = np.searchsorted(DEPTHS, strongest_channel(~small), "right")
        place = indices[top // step :, left // step :][: bands.shape[0], : bands.shape[1]]
        place[:] = np.maximum(place, bands)
        channels = [*np.broadcast_to(small.reshape(bands.size, -1), (bands.size, 3)).T, None]
        sums += np.transpose([np.bincount(bands.ravel(), each, len(sums)) for each in channels])
    if not (used := np.flatnonzero(sums[1:, 3]) + 1).size:
        return None
    palette = np.vstack([(255, 255, 255), sums[used, :3] / sums[used, 3:]])
    numbers = np.searchsorted(used, np.arange(256), "right").astype(np.uint8)
    return as_planes(as_pixels(palette.round()), as_pixels(cv2.LUT(indices, numbers)))
