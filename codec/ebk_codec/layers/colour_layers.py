"""The two layers that carry colour and no detail: the paper, and the colour of the ink."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from ebk_cext.cells import weighted_sums
from ebk_codec.container.records import Fill, HeldStream, Raster
from ebk_codec.geometry import Colour, Pixels, Size, size_of
from ebk_codec.imaging.arrays import as_floats, as_pixels, filled
from ebk_codec.layers.quality import Budget, bit_price
from ebk_codec.streams.decoding import decode_picture
from ebk_codec.streams.jpeg_avif_jxl import encode_avif, encode_jpeg, is_grey

Floats = NDArray[np.float32]

# What a stream costs in the index and the container.
STREAM_OVERHEAD = 30
# An error of colour beyond these many levels is one that a reader sees, and counts for far more than its square.
VISIBLE_ON_PAPER = 4
VISIBLE_IN_INK = 11
TINT_PENALTY = 40
# An error that black type can bear would wipe out pencil. So ink that loses more than this share of its contrast
# is charged as if the loss were a share of this many levels.
BEARABLE_FADING = 0.3
FADING_LEVELS = 800
LEAST_CONTRAST = 20
# Each candidate has this many times fewer pixels a side than the finest.
REDUCTIONS = (1, 2, 4, 8)
# A cell says nothing of the paper if less than this share of it is bare, nor of the ink if it holds fewer pixels of it.
LEAST_PAPER = 0.15
LEAST_INK = 0.1
NEARLY_WHITE = 245
# A cell with less than this share of the typical weight borrows from its neighbours.
SURE_CELL = 0.2


@dataclass(frozen=True)
class Ground:
    """A layer to be coded, on a grid of cells that spans the page."""

    # Rows x columns, with a third axis for colour.
    values: Floats
    # How many page pixels' worth of each cell will be seen.
    weights: Floats
    visible_tint: float
    # For ink, how much lighter each cell is than what lies under it.
    contrasts: Floats | None = None


@dataclass(frozen=True)
class CodedGround:
    fill: Fill
    # As the decoder will see it, on the grid of the ground that it was made from.
    seen: Floats


def paper_ground(pixels: Pixels, bare: Pixels, grid: Size) -> Ground:
    """`bare` is 255 where the paper shows."""
    sums, shown, _ = _sums(pixels, bare, grid)
    usable = np.where(shown > LEAST_PAPER * bare.size / shown.size, shown, 0).astype(np.float32)
    values = as_floats(sums / _like(np.maximum(shown, 1), sums))
    lightness = _lightness(values)
    # A few specks must not tint paper that is pure white.
    if 2 * usable[lightness > 254.5].sum() > usable.sum():
        values[lightness > NEARLY_WHITE] = 255
    return Ground(values, usable, VISIBLE_ON_PAPER)


def ink_ground(pixels: Pixels, under: Floats, coverage: Pixels) -> Ground:
    """The colours that, laid through `coverage` over the cells of `under`, come nearest to `pixels`."""
    sums, total, squares = _sums(pixels, coverage, (under.shape[1], under.shape[0]))
    wanted = (sums - under * _like(total - squares, sums)) / _like(np.maximum(squares, LEAST_INK), sums)
    weights = np.where(squares > LEAST_INK, squares, 0).astype(np.float32)
    return Ground(np.clip(wanted, 0, 255), weights, VISIBLE_IN_INK, _lightness(as_floats(wanted - under)))


def _sums(pixels: Pixels, weights: Pixels, grid: Size) -> tuple[Floats, Floats, Floats]:
    samples = np.ascontiguousarray(pixels).reshape(*weights.shape, -1)
    sums, total, squares = weighted_sums(samples, np.ascontiguousarray(weights), *grid)
    return sums.reshape(total.shape + pixels.shape[2:]), total, squares


def code_ground(ground: Ground, budget: Budget, default: Colour, *, full_chroma: bool = False) -> CodedGround:
    """One colour, or a small picture at the resolution where error and bytes balance."""
    total = float(ground.weights.sum())
    channels = ground.values.size // ground.weights.size
    if not total:
        return CodedGround(default, np.full_like(ground.values, default[0]))
    mean = np.array(cv2.sumElems(ground.values * _like(ground.weights, ground.values)))[:channels] / total
    if np.abs(mean - default[0]).max() < 2:
        mean[:] = default[0]
    red, green, blue = np.broadcast_to(np.rint(mean), 3).astype(int).tolist()
    best = CodedGround((red, green, blue), np.zeros_like(ground.values) + np.rint(mean).astype(np.float32))
    price = 8 * bit_price(budget.ground_step)
    least = _error(ground, best.seen)
    # No picture is smaller than its header.
    if least <= price * 300:
        return best

    def cost_of(encode: Callable[..., HeldStream], small: Pixels, step: float) -> float:
        nonlocal best, least
        stream = encode(small, step, full_chroma=full_chroma)
        coded = _as_decoded(stream, size_of(small), ground)
        cost = _error(ground, coded.seen) + price * (stream.length + STREAM_OVERHEAD)
        if cost < least:
            best, least = coded, cost
        return cost

    candidates = _candidates(ground, budget.ground_step)
    small, step = next(candidates)
    previous = cost_of(encode_jpeg, small, step)
    for finer in candidates:
        if (cost := cost_of(encode_jpeg, *finer)) > previous:
            break
        previous, (small, step) = cost, finer
    if budget.avif:
        cost_of(encode_avif, small, step)
    return best


def _candidates(ground: Ground, full_step: float) -> Iterator[tuple[Pixels, float]]:
    """From coarse to fine, each with the step that suits the page area that one of its pixels covers."""
    weighted = ground.values * _like(ground.weights, ground.values)
    rows, columns = ground.weights.shape
    for reduction in reversed(REDUCTIONS):
        size = -(-columns // reduction), -(-rows // reduction)
        sums, weights = (cv2.resize(each, size, interpolation=cv2.INTER_AREA) for each in (weighted, ground.weights))
        typical = float(cv2.norm(weights, cv2.NORM_L2SQR) / cv2.norm(weights, cv2.NORM_L1))
        means = sums / _like(np.maximum(weights, 1e-6, dtype=np.float32), weighted)
        whole = filled(means.astype(np.float32), np.minimum(weights / (SURE_CELL * typical), 1, dtype=np.float32))
        if whole.ndim == 3 and is_grey(whole):
            whole = whole.mean(axis=2)
        yield as_pixels(cv2.convertScaleAbs(whole)), full_step / np.sqrt(max(1.0, typical * reduction**2))


def _as_decoded(stream: HeldStream, size: Size, ground: Ground) -> CodedGround:
    decoded = decode_picture(stream.codec, stream.data)
    seen = cv2.resize(decoded, ground.weights.shape[::-1], interpolation=cv2.INTER_CUBIC).astype(np.float32)
    return CodedGround(Raster(stream, size), np.broadcast_to(_like(seen, ground.values), ground.values.shape))


def _error(ground: Ground, seen: Floats) -> float:
    difference = ground.values - seen
    lightness, errors = _lightness(difference), _lightness(difference * difference)
    if difference.ndim == 3:
        tint = np.maximum(np.sqrt(np.maximum(errors - lightness * lightness, 0)) - ground.visible_tint, 0)
        errors += TINT_PENALTY * tint * tint
    if ground.contrasts is not None:
        fading = lightness * ground.contrasts / (ground.contrasts * ground.contrasts + LEAST_CONTRAST**2)
        errors += np.square(FADING_LEVELS * np.maximum(fading - BEARABLE_FADING, 0))
    return float(cv2.sumElems(errors * ground.weights)[0])


def _lightness(image: Floats) -> Floats:
    return image if image.ndim == 2 else as_floats(cv2.transform(image, np.full((1, 3), 1 / 3)))


def _like(plane: Floats, image: Floats) -> Floats:
    return plane[..., None] if plane.ndim < image.ndim else plane
