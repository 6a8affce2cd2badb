"""Images as arrays: their types, their channels, and changes of scale."""

from collections.abc import Callable
from typing import Any, TypeVar

import cv2
import numpy as np
from numpy.typing import NDArray

from ebk_cext.cells import means
from ebk_codec.geometry import Pixels, Size, size_of

Mask = NDArray[np.bool_]
Floats = NDArray[np.float32]
Integers = NDArray[np.int32]
Value = TypeVar("Value", bound=np.generic)

BAND_PIXELS = 1_000_000


def as_floats(array: object) -> Floats:
    return np.asarray(array, np.float32)


def as_pixels(image: object) -> Pixels:
    """An OpenCV result that is known to be 8-bit, under its proper type."""
    return np.asarray(image, np.uint8)


def luma(pixels: Pixels) -> Pixels:
    return pixels if pixels.ndim == 2 else as_pixels(cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY))


def shrunk(pixels: Pixels, cell: int) -> Pixels:
    """The mean of each square of `cell` pixels. OpenCV is fast only at halving."""
    if cell == 1:
        return pixels
    width, height = size_of(pixels)
    if not cell % 2 and min(width, height) >= cell:
        if width % 2 or height % 2:
            pixels = as_pixels(cv2.copyMakeBorder(pixels, 0, height % 2, 0, width % 2, cv2.BORDER_REPLICATE))
        half = cv2.resize(pixels, (-(-width // 2), -(-height // 2)), interpolation=cv2.INTER_AREA)
        return shrunk(as_pixels(half).reshape(*half.shape[:2], *pixels.shape[2:]), cell // 2)
    return means(pixels, cell)


def spread(cells: Pixels, cell: int, size: Size) -> Pixels:
    """A map of cells, interpolated back to the page's pixels."""
    width, height = size_of(cells)
    whole = cv2.resize(cells, (width * cell, height * cell), interpolation=cv2.INTER_LINEAR)
    return as_pixels(whole[: size[1], : size[0]])


def in_bands(work: Callable[..., NDArray[Value]], reach: int, *planes: NDArray[Any]) -> NDArray[Value]:
    """`work(*planes)`, a few rows at a time, so that its steps take little memory. It may look so many rows away."""
    height, width = planes[0].shape[:2]
    rows = max(BAND_PIXELS // width, 16 * reach, 1)
    if height <= 2 * rows:
        return work(*planes)
    for top in range(0, height, rows):
        first = max(0, top - reach)
        band = work(*(plane[first : top + rows + reach] for plane in planes))
        if not top:
            whole = np.empty((height, *band.shape[1:]), band.dtype)
        whole[top : top + rows] = band[top - first :][:rows]
    return whole


def gaussian(pixels: Pixels, sigma: float) -> Pixels:
    """With a window three sigmas wide, which is half of OpenCV's own and faster."""
    return as_pixels(cv2.GaussianBlur(pixels, (2 * round(3 * sigma / 2) + 1,) * 2, sigma))


def filled(values: NDArray[np.float32], weights: NDArray[np.float32]) -> NDArray[np.float32]:
    """`values` where their weight is 1, blending into a smooth continuation of their surroundings where it is 0."""
    height, width = weights.shape
    if weights.min() >= 1 or height * width == 1:
        return values
    fraction = weights if values.ndim == 2 else np.asarray(cv2.merge([weights] * values.shape[2]), np.float32)
    coarse_weights = np.asarray(cv2.pyrDown(weights), np.float32)
    coarse = np.asarray(cv2.pyrDown(values * fraction), np.float32)
    coarse /= np.maximum(coarse_weights if values.ndim == 2 else coarse_weights[..., None], 1e-6)
    around = cv2.pyrUp(filled(coarse, np.minimum(4 * coarse_weights, 1)), dstsize=(width, height))
    return np.asarray(around + (values - around) * fraction, np.float32)


def shortfall(image: Pixels, reference: Pixels, dimmest: int = 1) -> Pixels:
    """How far each value lies below its reference, 255 standing for all of that, or of `dimmest` if that is more."""
    # numpy compares with a whole row many times faster than with one number.
    floor = np.full(reference.shape[1:], dimmest, np.uint8)
    return as_pixels(cv2.divide(cv2.subtract(reference, image), np.maximum(reference, floor), scale=255))


def distance_from(pixels: Pixels, colour: NDArray[np.float64]) -> Pixels:
    table = np.abs(np.arange(256)[:, None, None] - colour).round().astype(np.uint8)
    return strongest_channel(as_pixels(cv2.LUT(pixels, table)))


def tint_against(pixels: Pixels, colour: NDArray[np.float64]) -> Pixels:
    """How far each pixel is from any lighter or darker shade of `colour`."""
    if pixels.ndim == 2:
        return np.zeros_like(pixels)
    balanced = as_pixels(cv2.transform(pixels, np.diag(colour.min() / np.maximum(colour, 1))))
    return strongest_channel(balanced) - ~strongest_channel(~balanced)


def strongest_channel(image: Pixels) -> Pixels:
    if image.ndim == 2:
        return image
    red, green, blue = cv2.split(image)
    return as_pixels(cv2.max(cv2.max(red, green), blue))
