"""Fits the Gaussian and the tone curve that best turn a page's shades back into its greys."""

import numpy as np
from numpy.typing import NDArray

from ebk_codec.container.records import MAX_SIGMA, STRAIGHT_TONE
from ebk_codec.geometry import Pixels
from ebk_codec.streams.smoothing import KNOT_POSITIONS, blurred

# The fit looks at the most inked tiles of the page.
TILE = 64
TILES = 40
SIGMAS = (0.3, 0.4, 0.5, 0.6, 0.7, 0.85, 1.0, 1.2, 1.45, 1.75, 2.1, 2.5, 3.0, MAX_SIGMA)
# Letters are never drawn softer than this fraction of their height, however blurred the scan was.
SOFTEST = 1 / 40
# Slightly steeper than straight: edges lose their steps and hairlines keep their weight.
BILEVEL_TONE = bytes([0, 8, 22, 40, 60, 81, 102, 123, 144, 164, 183, 201, 217, 231, 242, 250, 255])

# Row v holds the weight of each knot in the curve's value at v.
_KNOT_WEIGHTS = np.stack([np.interp(np.arange(256), KNOT_POSITIONS, knot) for knot in np.eye(len(KNOT_POSITIONS))], 1)


def bilevel_smoothing(type_height: float) -> tuple[float, bytes]:
    """For a scan that has no greys to fit."""
    return round(20 * min(1.0, max(0.45, type_height / 65))) / 20, BILEVEL_TONE


def fit_smoothing(hard: Pixels, darkness: Pixels, type_height: float) -> tuple[float, bytes]:
    """`hard` is the coverage of the chosen shades, and `darkness` that of the page."""
    hard, darkness = _busiest_tiles(hard, darkness)
    if not hard.any():
        return 0.0, STRAIGHT_TONE
    # Tiles are stacked, so the pixels near their edges would be blurred with strangers.
    inner = (slice(None), slice(6, -6), slice(6, -6)) if hard.ndim == 3 else (slice(None),)
    wanted = darkness[inner].ravel().astype(np.float64)
    best, least = (0.0, STRAIGHT_TONE), np.inf
    for sigma in SIGMAS:
        if sigma > max(0.6, SOFTEST * type_height):
            break
        soft = blurred(hard.reshape(-1, hard.shape[-1]), sigma).reshape(hard.shape)
        tone, error = _fit_tone(soft[inner].ravel(), wanted)
        if error >= least and sigma > 0.6:
            break
        if error < least:
            best, least = (sigma, tone), error
    return best


def _busiest_tiles(hard: Pixels, darkness: Pixels) -> tuple[Pixels, Pixels]:
    rows, columns = hard.shape[0] // TILE, hard.shape[1] // TILE
    if rows * columns <= TILES:
        return hard, darkness
    hard_tiles, fraction_tiles = (
        plane[: rows * TILE, : columns * TILE].reshape(rows, TILE, columns, TILE).swapaxes(1, 2)
        for plane in (hard, darkness)
    )
    probes = hard_tiles[:, :, 8::16] > 127
    edges = (probes[..., 1:] != probes[..., :-1]).sum(axis=(2, 3)).ravel()
    order = np.argsort(-edges, kind="stable")[: max(TILES, np.count_nonzero(edges) // 2)]
    chosen = np.unravel_index(order[:: len(order) // TILES][:TILES], (rows, columns))
    return hard_tiles[chosen], fraction_tiles[chosen]


def _fit_tone(soft: Pixels, wanted: NDArray[np.float64]) -> tuple[bytes, float]:
    """Least squares, drawn gently towards a straight curve where the page gives no evidence."""
    counts, sums = np.bincount(soft, minlength=256), np.bincount(soft, wanted, 256)
    counts[0] = 0
    sums[0] = 0
    bends = np.diff(np.eye(len(KNOT_POSITIONS)), 2, axis=0)
    stiffness = 1 + counts.sum() / 300
    normal = _KNOT_WEIGHTS.T @ (counts[:, None] * _KNOT_WEIGHTS) + stiffness * bends.T @ bends
    knots = np.zeros(len(KNOT_POSITIONS))
    knots[1:] = np.linalg.lstsq(normal[1:, 1:], (_KNOT_WEIGHTS.T @ sums)[1:], rcond=None)[0]
    knots = np.maximum.accumulate(np.clip(knots, 0, 255))
    curve = _KNOT_WEIGHTS @ knots
    # The squared error, less a term that no curve changes.
    error = float(counts @ curve**2 - 2 * sums @ curve)
    if knots[-1] < 1:
        return STRAIGHT_TONE, error
    return bytes(np.rint(knots * 255 / knots[-1]).astype(np.uint8)), error
