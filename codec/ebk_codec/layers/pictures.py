"""Codes a picture as its kind suggests, unless the other way is better."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from ebk_cext.colours import reduce_colours
from ebk_codec.container.entries import GraphicKind
from ebk_codec.container.records import HeldStream, Raster
from ebk_codec.geometry import Pixels, size_of
from ebk_codec.imaging.arrays import as_pixels, luma, shrunk, strongest_channel
from ebk_codec.layers.quality import Budget, bit_price
from ebk_codec.streams.decoding import decode_raster
from ebk_codec.streams.jbig import encode_levels
from ebk_codec.streams.jpeg_avif_jxl import encode_avif, encode_jpeg, is_grey

# A soft or finely scanned picture is better stored small and coded finely.
REDUCTIONS = (1, 1.4, 2, 2.8, 4)
PALETTE_SIZES = (4, 8, 16)
DEEPEST_GRAIN = 32
# Beyond this many levels, an error of hue counts for so many times its square.
VISIBLE_TINT = 16
TINT_PENALTY = 30
# A picture is posterised if this fraction of its squares of so many pixels are off by so many levels.
MOST_BANDED = 0.02
BAND_SQUARE = 6
VISIBLE_BAND = 5
# Trials run on bands of rows that together hold about this many pixels.
TRIAL_PIXELS = 300_000
BAND_ROWS = 96
# A picture is never stored with fewer pixels a side than this, unless it has fewer.
SMALLEST_SIDE = 48
# Gives back some of the sharpness that averaging down and enlarging again take away.
SHARPENING = np.array([-0.05, 1.1, -0.05])


@dataclass(frozen=True)
class Trial:
    raster: Raster
    error: float

    def cost(self, step: float) -> float:
        return self.error + 8 * bit_price(step) * self.raster.stream.length


def code_picture(pixels: Pixels, kind: GraphicKind, budget: Budget) -> Raster:
    if is_grey(pixels):
        pixels = luma(pixels)
    step = budget.picture_step
    reduction = _best_reduction(_bands(pixels), step, budget.most_reduction)
    tone = _as_tone(pixels, reduction, step, avif=False)
    if budget.avif:
        # AVIF copes with empty detail better than JPEG does, so it keeps more resolution.
        tone = min(tone, _as_tone(pixels, max(1, reduction / 1.4), step, avif=True), key=lambda t: t.cost(step))
    if kind not in ("sgp", "scp"):
        return tone.raster
    calm = _without_grain(pixels)
    flat = [trial for colours in PALETTE_SIZES if (trial := _as_planes(pixels, calm, colours))]
    if not flat:
        return tone.raster
    planes = min(flat, key=lambda t: t.cost(step))
    # Flat colours look better without ringing, so the planes may lose by a little.
    is_larger = planes.raster.stream.length > tone.raster.stream.length
    gives_way = is_larger and (planes.error > tone.error or planes.cost(step) > 1.5 * tone.cost(step))
    return tone.raster if gives_way or planes.cost(step) > 2 * tone.cost(step) else planes.raster


def _without_grain(pixels: Pixels) -> Pixels:
    """Grain would speckle the planes. The median keeps the edges of flat colours, but must not wipe out a fine line."""
    median = as_pixels(cv2.medianBlur(pixels, 3))
    is_line = strongest_channel(as_pixels(cv2.absdiff(pixels, median))) > DEEPEST_GRAIN
    return as_pixels(cv2.copyTo(pixels, is_line.view(np.uint8), median))


def _bands(pixels: Pixels) -> Pixels:
    width, height = size_of(pixels)
    count = max(3, TRIAL_PIXELS // (width * BAND_ROWS))
    if count * BAND_ROWS >= height:
        return pixels
    tops = ((np.arange(count) + 0.5) * height / count - BAND_ROWS / 2).astype(int)
    return np.concatenate([pixels[top : top + BAND_ROWS] for top in tops])


def _best_reduction(sample: Pixels, step: float, most: float) -> float:
    most = min(most, min(size_of(sample)) / SMALLEST_SIDE)
    possible = [reduction for reduction in REDUCTIONS if reduction <= most] or [1]
    return min(possible, key=lambda reduction: _as_tone(sample, reduction, step, avif=False).cost(step))


def _as_tone(pixels: Pixels, reduction: float, step: float, *, avif: bool) -> Trial:
    width, height = size_of(pixels)
    size = math.ceil(width / reduction), math.ceil(height / reduction)
    small = pixels
    if reduction > 1:
        averaged = cv2.resize(pixels, size, interpolation=cv2.INTER_AREA)
        small = as_pixels(cv2.sepFilter2D(averaged, -1, SHARPENING, SHARPENING))
    stream = (encode_avif if avif else encode_jpeg)(small, step / reduction)
    return _tried(Raster(stream, size), pixels)


def _as_planes(pixels: Pixels, calm: Pixels, colours: int) -> Trial | None:
    """None if so few colours would posterise it."""
    palette, indices = reduce_colours(calm, colours)
    wanted, seen = (shrunk(each, BAND_SQUARE) for each in (calm, palette[indices].reshape(calm.shape)))
    if (strongest_channel(as_pixels(cv2.absdiff(wanted, seen))) > VISIBLE_BAND).mean() > MOST_BANDED:
        return None
    rgb = np.broadcast_to(palette.reshape(len(palette), -1), (len(palette), 3)).tolist()
    if len(rgb) == 1:
        rgb *= 2
    stream = HeldStream("jbig", encode_levels(indices, len(rgb)))
    trial = _tried(Raster(stream, size_of(pixels), tuple((red, green, blue) for red, green, blue in rgb)), pixels)
    return Trial(trial.raster, trial.error + _false_colour(calm[::2, ::2], palette[indices[::2, ::2]]) * 4)


def _false_colour(wanted: Pixels, seen: Pixels) -> float:
    """Too few colours turn a chart's red line brown, for little squared error."""
    if wanted.ndim == 2:
        return 0.0
    tints = np.ptp(np.moveaxis(wanted.astype(np.int16) - seen, 2, 0).copy(), axis=0)
    return TINT_PENALTY * float(np.square(np.maximum(tints - VISIBLE_TINT, 0), dtype=np.float32).sum())


def _tried(raster: Raster, pixels: Pixels) -> Trial:
    seen = cv2.resize(decode_raster(raster), size_of(pixels), interpolation=cv2.INTER_CUBIC)
    if seen.ndim != pixels.ndim:
        seen = cv2.cvtColor(seen, cv2.COLOR_GRAY2RGB if seen.ndim == 2 else cv2.COLOR_RGB2GRAY)
    return Trial(raster, cv2.norm(seen, pixels, cv2.NORM_L2SQR) / (3 if pixels.ndim == 3 else 1))
