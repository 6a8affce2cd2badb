"""The two layers that carry colour and no detail: the paper, and the colour of the ink."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import cv2
import numpy as np

from ebk_cext.cells import weighted_sums
from ebk_codec.container.records import Fill, HeldStream, Raster
from ebk_codec.geometry import Colour, Pixels, Size, size_of
from ebk_codec.imaging.arrays import Floats, as_floats, as_pixels, filled
from ebk_codec.mrc.quality import Budget, bit_price
from ebk_codec.streams.decoding import decode_picture
from ebk_codec.streams.jpeg_avif_jxl import encode_jpeg, is_grey

# What a stream costs in the index and the container.
STREAM_OVERHEAD = 30
# An error of colour beyond these many levels is one that a reader sees, and counts for far more than its square.
VISIBLE_ON_PAPER = 4
VISIBLE_IN_INK = 11
TINT_PENALTY = 40
# An error that black type can bear would wipe out pencil. So ink that loses more than this fraction of its contrast
# is charged as if the loss were a fraction of this many levels.
BEARABLE_FADING = 0.3
FADING_LEVELS = 800
LEAST_CONTRAST = 20
# Each candidate has this many times fewer pixels a side than the finest.
REDUCTIONS = (1, 2, 4, 8)
# A cell says nothing of the paper if less than this fraction of it is bare, nor of the ink if it holds fewer pixels of
# it.
LEAST_PAPER = 0.15
LEAST_INK = 0.1
NEARLY_WHITE = 245
# A cell with less than this fraction of the typical weight borrows from its neighbours.
SURE_CELL = 0.2


@dataclass(frozen=True)
class ColourLayer:
    """A layer to be coded, on a grid of cells that spans the page."""

    # Rows x columns, with a third axis for colour.
    values: Floats
    # How many page pixels' worth of each cell will be seen.
    weights: Floats
    visible_tint: float
    # For ink, how much lighter each cell is than what lies under it.
    contrasts: Floats | None = None


@dataclass(frozen=True)
class CodedColourLayer:
    fill: Fill
    # As the decoder will see it, on the grid of the layer that it was made from.
    seen: Floats


def paper_layer(pixels: Pixels, bare: Pixels, grid: Size) -> ColourLayer:
    """`bare` is 255 where the paper shows."""
    sums, shown, _ = _sums(pixels, bare, grid)
    usable = np.where(shown > LEAST_PAPER * bare.size / shown.size, shown, 0).astype(np.float32)
    values = as_floats(sums / _like(np.maximum(shown, 1), sums))
    lightness = _lightness(values)
    # A few specks must not tint paper that is pure white.
    if 2 * usable[lightness > 254.5].sum() > usable.sum():
        values[lightness > NEARLY_WHITE] = 255
    return ColourLayer(values, usable, VISIBLE_ON_PAPER)


def ink_colour_layer(pixels: Pixels, under: Floats, coverage: Pixels) -> ColourLayer:
    """The colours that, laid through `coverage` over the cells of `under`, come nearest to `pixels`."""
    sums, total, squares = _sums(pixels, coverage, (under.shape[1], under.shape[0]))
    wanted = (sums - under * _like(total - squares, sums)) / _like(np.maximum(squares, LEAST_INK), sums)
    weights = np.where(squares > LEAST_INK, squares, 0).astype(np.float32)
    return ColourLayer(np.clip(wanted, 0, 255), weights, VISIBLE_IN_INK, _lightness(as_floats(wanted - under)))


def _sums(pixels: Pixels, weights: Pixels, grid: Size) -> tuple[Floats, Floats, Floats]:
    samples = np.ascontiguousarray(pixels).reshape(*weights.shape, -1)
    sums, total, squares = weighted_sums(samples, np.ascontiguousarray(weights), *grid)
    return sums.reshape(total.shape + pixels.shape[2:]), total, squares


def code_colour_layer(
    layer: ColourLayer, budget: Budget, default: Colour, *, full_chroma: bool = False
) -> CodedColourLayer:
    """One colour, or a small picture at the resolution where error and bytes balance."""
    total = float(layer.weights.sum())
    channels = layer.values.size // layer.weights.size
    if not total:
        return CodedColourLayer(default, np.full_like(layer.values, default[0]))
    mean = np.array(cv2.sumElems(layer.values * _like(layer.weights, layer.values)))[:channels] / total
    if np.abs(mean - default[0]).max() < 2:
        mean[:] = default[0]
    red, green, blue = np.broadcast_to(np.rint(mean), 3).astype(int).tolist()
    best = CodedColourLayer((red, green, blue), np.zeros_like(layer.values) + np.rint(mean).astype(np.float32))
    price = 8 * bit_price(budget.colour_step)
    least = _error(layer, best.seen)
    # No picture is smaller than its header.
    if least <= price * 300:
        return best

    previous = math.inf
    # Never AVIF, which saves little here: a compact page starts as the standard one, and so cannot end up larger.
    for small, step in _candidates(layer, budget.colour_step):
        stream = encode_jpeg(small, step, full_chroma=full_chroma)
        coded = _as_decoded(stream, size_of(small), layer)
        if (cost := _error(layer, coded.seen) + price * (stream.length + STREAM_OVERHEAD)) > previous:
            break
        if cost < least:
            best, least = coded, cost
        previous = cost
    return best


def _candidates(layer: ColourLayer, full_step: float) -> Iterator[tuple[Pixels, float]]:
    """From coarse to fine, each with the step that suits the page area that one of its pixels covers."""
    weighted = layer.values * _like(layer.weights, layer.values)
    rows, columns = layer.weights.shape
    for reduction in reversed(REDUCTIONS):
        size = -(-columns // reduction), -(-rows // reduction)
        sums, weights = (cv2.resize(each, size, interpolation=cv2.INTER_AREA) for each in (weighted, layer.weights))
        typical = float(cv2.norm(weights, cv2.NORM_L2SQR) / cv2.norm(weights, cv2.NORM_L1))
        means = sums / _like(np.maximum(weights, 1e-6, dtype=np.float32), weighted)
        whole = filled(means.astype(np.float32), np.minimum(weights / (SURE_CELL * typical), 1, dtype=np.float32))
        if whole.ndim == 3 and is_grey(whole):
            whole = whole.mean(axis=2)
        yield as_pixels(cv2.convertScaleAbs(whole)), full_step / np.sqrt(max(1.0, typical * reduction**2))


def _as_decoded(stream: HeldStream, size: Size, layer: ColourLayer) -> CodedColourLayer:
    decoded = decode_picture(stream.codec, stream.data)
    seen = cv2.resize(decoded, layer.weights.shape[::-1], interpolation=cv2.INTER_CUBIC).astype(np.float32)
    return CodedColourLayer(Raster(stream, size), np.broadcast_to(_like(seen, layer.values), layer.values.shape))


def _error(layer: ColourLayer, seen: Floats) -> float:
    difference = layer.values - seen
    lightness, errors = _lightness(difference), _lightness(difference * difference)
    if difference.ndim == 3:
        tint = np.maximum(np.sqrt(np.maximum(errors - lightness * lightness, 0)) - layer.visible_tint, 0)
        errors += TINT_PENALTY * tint * tint
    if layer.contrasts is not None:
        fading = lightness * layer.contrasts / (layer.contrasts * layer.contrasts + LEAST_CONTRAST**2)
        errors += np.square(FADING_LEVELS * np.maximum(fading - BEARABLE_FADING, 0))
    return float(cv2.sumElems(errors * layer.weights)[0])


def _lightness(image: Floats) -> Floats:
    return image if image.ndim == 2 else as_floats(cv2.transform(image, np.full((1, 3), 1 / 3)))


def _like(plane: Floats, image: Floats) -> Floats:
    return plane[..., None] if plane.ndim < image.ndim else plane
