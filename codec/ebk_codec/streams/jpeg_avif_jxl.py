"""Codes continuous tone as JPEG or AVIF, with a quantiser step that means the same in both."""

import io
import math

import cv2
import imagecodecs
import numpy as np
from numpy.typing import NDArray
from PIL import Image, features

from ebk_cext.coefficients import ZIGZAG, quantised
from ebk_codec.container.records import HeldStream
from ebk_codec.geometry import Pixels, size_of
from ebk_codec.imaging.arrays import Floats, as_floats, as_pixels, shrunk
from ebk_codec.streams.jpeg_writer import jpeg_file

_FREQUENCIES = np.add(*np.divmod(ZIGZAG, 8))
# A block's mean is never off by more than half of this over 8: coarser steps turn cream paper pink in patches.
COARSEST_MEAN = {"luma": 12, "chroma": 8}
# In squared steps, the error that a bit is worth in luma and in chroma, whose loss turns small things grey.
BIT_PRICES = (0.045, 0.005)
# The coder's usual tuning spends bytes on grain, and leaves out the filter against ringing.
AV1_OPTIONS = {"tune": "psnr", "enable-cdef": "1"}


def encode_jpeg(pixels: Pixels, step: float, *, full_chroma: bool = False, prices: Floats | None = None) -> HeldStream:
    """Nearly flat tables give the least error a byte. A map of `prices`, in any size, scales that of a bit by place."""
    luma = step * (0.68 + 0.034 * _FREQUENCIES)
    chroma = step * (0.6 if full_chroma else 0.35) * (1 + 0.08 * _FREQUENCIES)
    luma[0], chroma[0] = min(luma[0], COARSEST_MEAN["luma"]), min(chroma[0], COARSEST_MEAN["chroma"])
    tables = [np.clip(np.rint(each), 1, 255).astype(np.uint8) for each in (luma, chroma)]
    side, planes = 1 if full_chroma or pixels.ndim == 2 else 2, [pixels]
    if pixels.ndim == 3:
        grey, red, blue = map(as_pixels, cv2.split(cv2.cvtColor(pixels, cv2.COLOR_RGB2YCrCb)))
        planes = [grey, shrunk(blue, side), shrunk(red, side)]
    size, components = size_of(pixels), []
    for number, plane in enumerate(planes):
        table, across = tables[number > 0], 1 if number else side
        usual = BIT_PRICES[number > 0] * step**2
        in_blocks = usual * _least_in_blocks(prices, np.divide(size, 8 * side / across), across)
        components.append(quantised(np.ascontiguousarray(plane), as_floats(table), as_floats(in_blocks), across))
    if not any(each.any() for each in components[1:]):
        components, tables, side = [components[0][: -(-size[1] // 8), : -(-size[0] // 8)]], tables[:1], 1
    return HeldStream("jpeg", jpeg_file(size, components, [each.tobytes() for each in tables], side))


def _least_in_blocks(prices: Floats | None, blocks: NDArray[np.float64], multiple: int) -> Floats:
    """The map spans so many `blocks` across and down. The result has whole ones, in a `multiple` each way."""
    least = np.ones((1, 1), np.float32) if prices is None else prices
    for axis, count in enumerate(blocks[::-1]):
        edges = np.arange(math.ceil(count / multiple) * multiple + 1) * (least.shape[axis] / count)
        starts = np.minimum(edges[:-1].astype(int), least.shape[axis] - 1)
        ends = np.minimum(np.ceil(edges[1:] - 1e-6).astype(int), least.shape[axis]) - 1
        least = np.minimum(np.minimum.reduceat(least, starts, axis), least.take(ends, axis))
    return least


def encode_avif(pixels: Pixels, step: float, *, full_chroma: bool = False) -> HeldStream:
    """Only Pillow's binding takes the coder's own options, and a system's Pillow may be built without it."""
    level = round(min(99, max(1, 132 - 17.5 * math.log2(max(step, 1)))))
    layout = "4:0:0" if pixels.ndim == 2 else "4:4:4" if full_chroma else "4:2:0"
    if not features.check("avif"):
        name = "yuv" + layout.replace(":", "")
        data = imagecodecs.avif_encode(np.ascontiguousarray(pixels), level, speed=6, pixelformat=name, numthreads=1)
        return HeldStream("avif", bytes(data))
    stream = io.BytesIO()
    Image.fromarray(pixels).save(
        stream,
        "AVIF",
        quality=level,
        speed=6,
        subsampling=layout,
        max_threads=1,
        autotiling=False,
        advanced=AV1_OPTIONS,
    )
    return HeldStream("avif", stream.getvalue())


def encode_exactly(pixels: Pixels) -> HeldStream:
    data = imagecodecs.jpegxl_encode(
        np.ascontiguousarray(pixels), lossless=True, effort=3, usecontainer=False, numthreads=1
    )
    return HeldStream("jxl", bytes(data))


def is_grey(image: NDArray[np.uint8] | NDArray[np.float32]) -> bool:
    """Whether dropping the colour would go unseen."""
    if image.ndim == 2:
        return True
    red, green, blue = image[::3, ::3].reshape(-1, 3).astype(np.float32).T
    tint = np.abs(red - green) + np.abs(blue - green)
    return bool(tint.mean() < 1.5 and tint.max() < 20)
