"""Codes a picture in continuous tone, and in a palette and bit planes where it has few colours."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import cv2
import numpy as np

from ebk_codec.container.records import HeldStream, Raster
from ebk_codec.geometry import Pixels, size_of
from ebk_codec.imaging.arrays import Floats, as_pixels, gaussian, luma
from ebk_codec.mrc.flat_colours import SEEN_BLUR, flat_colours
from ebk_codec.mrc.quality import bit_price
from ebk_codec.streams.decoding import decode_raster
from ebk_codec.streams.jbig import encode_levels
from ebk_codec.streams.jpeg_avif_jxl import encode_avif, encode_jpeg, is_grey

# A soft or finely scanned picture is better stored small and coded finely.
REDUCTIONS = (1, 1.4, 2, 2.8, 4, 6)
# Trials run on bands of rows that together hold about this many pixels.
TRIAL_PIXELS = 300_000
BAND_ROWS = 96
# A picture that can shrink to fewer pixels than this is mostly header at any size, so it does.
FEWEST_TRIED = 3000
NEARLY_WHITE = 250
# Gives back some of the sharpness that averaging down and enlarging again take away.
SHARPENING = np.array([-0.05, 1.1, -0.05])


@dataclass(frozen=True)
class Trial:
    raster: Raster
    error: float

    def cost(self, step: float) -> float:
        return self.error + 8 * bit_price(step) * self.raster.stream.length


def best_reduction(pixels: Pixels, step: float, most: float) -> float:
    """How many times fewer pixels a side balance error and bytes."""
    possible = [each for each in REDUCTIONS if each <= most] or [1]
    if len(possible) == 1 or math.prod(size_of(pixels)) < FEWEST_TRIED * possible[-1] ** 2:
        return possible[-1]
    sample = _least_channels(_bands(pixels))
    return min(possible, key=lambda each: _tried(_as_tone(sample, each, step, encode_jpeg), sample).cost(step))


def code_picture(
    pixels: Pixels, step: float, reduction: float, prices: Floats | None = None, *, full_chroma: bool = False
) -> Raster:
    """As JPEG. A map of `prices` over it scales that of a bit."""
    return _as_tone(
        _least_channels(pixels), reduction, step, partial(encode_jpeg, full_chroma=full_chroma, prices=prices)
    )


def code_avif(pixels: Pixels, step: float, reduction: float, *, full_chroma: bool = False) -> Raster:
    return _as_tone(_least_channels(pixels), reduction, step, partial(encode_avif, full_chroma=full_chroma))


def _least_channels(pixels: Pixels) -> Pixels:
    return luma(pixels) if is_grey(pixels) else pixels


def as_planes(palette: Pixels, indices: Pixels) -> Raster:
    rgb = np.broadcast_to(palette, (max(2, len(palette)), 3)).tolist()
    stream = HeldStream("jbig", encode_levels(indices, len(rgb)))
    return Raster(stream, size_of(indices), tuple((red, green, blue) for red, green, blue in rgb))


def code_planes(pixels: Pixels, tone: Raster, step: float) -> Raster | None:
    """None unless the picture has flat colours, and they are smaller than its `tone` by more than their error."""
    pixels = _least_channels(pixels)
    if (found := flat_colours(pixels)) is None:
        return None
    planes = as_planes(*found)
    cost, usual = (_tried(each, pixels, SEEN_BLUR).cost(step) for each in (planes, tone))
    return planes if planes.stream.length < tone.stream.length and cost < usual else None


def _bands(pixels: Pixels) -> Pixels:
    width, height = size_of(pixels)
    count = max(3, TRIAL_PIXELS // (width * BAND_ROWS))
    if count * BAND_ROWS >= height:
        return pixels
    tops = ((np.arange(count) + 0.5) * height / count - BAND_ROWS / 2).astype(int)
    return np.concatenate([pixels[top : top + BAND_ROWS] for top in tops])


def _as_tone(pixels: Pixels, reduction: float, step: float, encode: Callable[[Pixels, float], HeldStream]) -> Raster:
    width, height = size_of(pixels)
    size = math.ceil(width / reduction), math.ceil(height / reduction)
    small = pixels
    if reduction > 1:
        averaged = cv2.resize(pixels, size, interpolation=cv2.INTER_AREA)
        small = as_pixels(cv2.sepFilter2D(averaged, -1, SHARPENING, SHARPENING))
    return Raster(encode(small, step / reduction), size)


def _tried(raster: Raster, pixels: Pixels, blur: float = 0) -> Trial:
    seen = as_pixels(cv2.resize(decode_raster(raster), size_of(pixels), interpolation=cv2.INTER_CUBIC))
    if seen.ndim != pixels.ndim:
        seen = as_pixels(cv2.cvtColor(seen, cv2.COLOR_GRAY2RGB if seen.ndim == 2 else cv2.COLOR_RGB2GRAY))
    if blur:
        seen, pixels = gaussian(seen, blur), gaussian(pixels, blur)
    return Trial(raster, cv2.norm(seen, pixels, cv2.NORM_L2SQR) / (3 if pixels.ndim == 3 else 1))
