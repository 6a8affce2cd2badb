"""Codes continuous tone as JPEG or AVIF, with a quantiser step that means the same in both."""

import io
import math

import cv2
import imagecodecs
import numpy as np
from numpy.typing import NDArray
from PIL import Image, features

from ebk_cext.coefficients import thin_coefficients
from ebk_codec.container.records import HeldStream
from ebk_codec.geometry import Pixels
from ebk_codec.imaging.arrays import as_pixels

_FREQUENCIES = np.add.outer(np.arange(8), np.arange(8)).ravel()
# A block's mean is never off by more than half of this over 8: coarser steps turn cream paper pink in patches.
COARSEST_MEAN = {"luma": 12, "chroma": 8}
# In squared steps, the error that a bit is worth. With a slightly finer table this beats plain rounding by a tenth.
THINNING_PRICE = 0.045
# The coder's usual tuning spends bytes on grain, and leaves out the filter against ringing.
AV1_OPTIONS = {"tune": "psnr", "enable-cdef": "1"}


def encode_jpeg(pixels: Pixels, step: float, *, full_chroma: bool = False) -> HeldStream:
    """Nearly flat tables give the least error a byte. Only Pillow's binding of libjpeg takes tables of our own."""
    luma = step * (0.68 + 0.034 * _FREQUENCIES)
    chroma = step * (0.6 if full_chroma else 0.35) * (1 + 0.08 * _FREQUENCIES)
    luma[0], chroma[0] = min(luma[0], COARSEST_MEAN["luma"]), min(chroma[0], COARSEST_MEAN["chroma"])
    tables = [np.clip(np.rint(table), 1, 255).astype(int).tolist() for table in (luma, chroma)]
    image = _thinned(pixels, tables[0], THINNING_PRICE * step**2)

    def saved(*, progressive: bool) -> bytes:
        stream = io.BytesIO()
        image.save(
            stream,
            "JPEG",
            qtables=tables[: pixels.ndim - 1],
            subsampling=0 if full_chroma or pixels.ndim == 2 else 2,
            optimize=True,
            progressive=progressive,
        )
        return stream.getvalue()

    # Both give the same pixels. Which is smaller goes by the detail, and not by the size.
    return HeldStream("jpeg", min(saved(progressive=False), saved(progressive=True), key=len))


def _thinned(pixels: Pixels, table: list[int], bit_price: float) -> Image.Image:
    steps = np.array(table, np.float32)
    if pixels.ndim == 2:
        return Image.fromarray(thin_coefficients(np.ascontiguousarray(pixels), steps, bit_price))
    luma, red, blue = map(as_pixels, cv2.split(cv2.cvtColor(pixels, cv2.COLOR_RGB2YCrCb)))
    return Image.merge("YCbCr", [*map(Image.fromarray, (thin_coefficients(luma, steps, bit_price), blue, red))])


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
