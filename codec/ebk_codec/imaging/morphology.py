"""Morphology with rectangles, and other small work on masks and profiles."""

import cv2
import numpy as np
from numpy.typing import NDArray

from ebk_cext.cells import repeated
from ebk_codec.geometry import Box, Pixels, Size, size_of
from ebk_codec.imaging.arrays import Mask, as_pixels


def square(side: int) -> Pixels:
    return np.ones((side, side), np.uint8)


def morphed(image: Pixels, operation: int, width: float, height: float | None = None) -> Pixels:
    """With a rectangle whose sides are odd, so that nothing shifts."""
    kernel = np.ones((int(width if height is None else height) | 1, int(width) | 1), np.uint8)
    return as_pixels(cv2.morphologyEx(image, operation, kernel))


def dilated(mask: Mask, width: float, height: float | None = None) -> Mask:
    return morphed(mask.view(np.uint8), cv2.MORPH_DILATE, width, height).view(bool)


def near_outside(mask: Mask, width: float, height: float | None = None) -> Mask:
    """What is off the mask or close to that. Beyond the image's edge is off it too."""
    return dilated(np.pad(~mask, 1, constant_values=True), width, height)[1:-1, 1:-1]


def opened(mask: Mask, width: float, height: float | None = None) -> Mask:
    return morphed(mask.view(np.uint8), cv2.MORPH_OPEN, width, height).view(bool)


def closed(mask: Mask, width: float, height: float | None = None) -> Mask:
    """Smears over gaps, but not out to the image's edge."""
    margin = int(max(width, height or 0)) // 2 + 1
    padded = morphed(np.pad(mask, margin).view(np.uint8), cv2.MORPH_CLOSE, width, height)
    return padded[margin:-margin, margin:-margin].astype(bool)


def enlarged(mask: Mask, factor: int, size: Size) -> Mask:
    """Each value over a square of `factor` pixels, cut to `size`."""
    width, height = size_of(mask)
    return repeated(mask.view(np.uint8), factor, min(size[0], factor * width), min(size[1], factor * height)).view(bool)


def resized(mask: Mask, size: Size) -> Mask:
    return as_pixels(cv2.resize(mask.view(np.uint8), size, interpolation=cv2.INTER_NEAREST)).view(bool)


def box_mask(shape: tuple[int, ...], box: Box) -> Mask:
    mask = np.zeros(shape[:2], bool)
    mask[max(0, box[1]) : max(0, box[3]), max(0, box[0]) : max(0, box[2])] = True
    return mask


def bounds(mask: Mask) -> Box | None:
    left, top, width, height = cv2.boundingRect(mask.view(np.uint8))
    return (left, top, left + width, top + height) if width else None


def runs(flags: Mask) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Where each run of true values starts, and where it has ended."""
    changes = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return changes[::2], changes[1::2]
