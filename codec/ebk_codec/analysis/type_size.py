"""Type size, word spacing and leading, from the stripes in the projections of textual squares."""

from dataclasses import dataclass, replace

import cv2
import numpy as np
from numpy.typing import NDArray

from ebk_codec.analysis.skew import NO_LINES, Skew
from ebk_codec.geometry import Pixels, size_of
from ebk_codec.imaging.arrays import as_pixels
from ebk_codec.imaging.morphology import runs

# A square is textual where its fraction of ink lies between these.
BLANK_RATIO = 0.045
GRAPHICS_RATIO = 0.444
# The side of a square, in letters.
SQUARE_SIDE = 10
# A row belongs to a line's black stripe, and to its x-height band, from these fractions of the band's ink.
STRIPE_LEVEL = 0.04
BAND_LEVEL = 0.5
MIN_STRIPES = 2
# What is assumed where a page has too few lines to tell, and of a page without type; in type heights.
USUAL_X_HEIGHT = 0.48
USUAL_LEADING = 0.3
WORD_SPACING = 1 / 3
# A page with this many pieces of lines knows its own type, and keeps it where it differs by more than this ratio.
MANY_STRIPES = 50
OTHER_TYPE = 1.25
# A few lines are enough where the type is this many times that which was expected.
SOME_STRIPES = 12
MISJUDGED_TYPE = 1.6
# Degrees of skew that blur no stripe.
LEVEL_ENOUGH = 0.2
# Where this fraction of the squares are dense with type, the sparse ones have no say.
DENSE_PAGE = 0.1
# In letters, the least and the greatest x-height band. The blur is at least so many pixels.
BAND_HEIGHTS = (0.5, 3.5)
LEAST_BLUR = 0.3
# Many pieces of a line lack ascenders, so this quantile of them is taken.
ASCENDING = 0.75
# In type heights.
LEAST_LEADING = 0.05
LEAST_X_HEIGHT = 0.35


@dataclass(frozen=True)
class TypeMetrics:
    """The body type, in pixels. Every later threshold is a multiple of these."""

    # From the top of an ascender to the foot of a descender: about 38 for 10-point type at 300 dpi.
    height: float
    x_height: float
    word_spacing: float
    # The white between one line's descenders and the next line's ascenders.
    leading: float
    vertical: bool = False


@dataclass(frozen=True)
class Typesetting:
    """What a page's own type says."""

    metrics: TypeMetrics | None = None
    # How many pieces of lines were measured; a full page has over a hundred.
    stripes: int = 0
    skew: Skew = NO_LINES

    @property
    def is_sure(self) -> bool:
        return self.stripes >= MANY_STRIPES

    def enlarged(self, factor: float) -> "Typesetting":
        return replace(self, metrics=self.metrics and scaled(self.metrics, factor))


def measure_type(letters: Pixels, letter_size: float, skew: Skew) -> Typesetting:
    """`letters` is 1 on them. Needs no resolution."""
    if not skew.found:
        return Typesetting(skew=skew)
    metrics, stripes = _measure_stripes(_textual_profiles(_levelled(letters, skew), letter_size), letter_size)
    return Typesetting(metrics and replace(metrics, vertical=skew.vertical), stripes, skew)


def steadied(own: Typesetting, expected: TypeMetrics) -> TypeMetrics:
    """The type of like pages, unless the page's own clearly differs."""
    if own.metrics is None or not own.is_sure:
        return expected
    return expected if is_like(own.metrics, expected) and own.metrics.vertical == expected.vertical else own.metrics


def corrected(own: Typesetting, expected: TypeMetrics) -> TypeMetrics:
    """A size that is far too small takes letters for pictures, so a few lines are enough to overrule it."""
    if own.metrics and own.stripes >= SOME_STRIPES and own.metrics.height > MISJUDGED_TYPE * expected.height:
        return own.metrics
    return expected


def is_like(a: TypeMetrics, b: TypeMetrics) -> bool:
    return max(a.height, b.height) <= OTHER_TYPE * min(a.height, b.height)


def usual_type(height: float) -> TypeMetrics:
    return scaled(TypeMetrics(1.0, USUAL_X_HEIGHT, WORD_SPACING, USUAL_LEADING), height)


def scaled(metrics: TypeMetrics, scale: float) -> TypeMetrics:
    lengths = (metrics.height, metrics.x_height, metrics.word_spacing, metrics.leading)
    height, x_height, word_spacing, leading = (round(float(length * scale), 2) for length in lengths)
    return TypeMetrics(height, x_height, word_spacing, leading, metrics.vertical)


def _levelled(letters: Pixels, skew: Skew) -> Pixels:
    """Coverage, 0 to 255, with the lines running along the rows."""
    coverage = letters * np.uint8(255)
    if abs(skew.angle) > LEVEL_ENOUGH:
        width, height = size_of(letters)
        turn = cv2.getRotationMatrix2D((width / 2, height / 2), -skew.angle, 1)
        coverage = as_pixels(cv2.warpAffine(coverage, turn, (width, height)))
    return as_pixels(cv2.transpose(coverage)) if skew.vertical else coverage


def _textual_profiles(coverage: Pixels, letter_size: float) -> NDArray[np.float32]:
    """A row for each column of squares: its projection, 1 in an x-height band and 0 outside textual squares."""
    side = max(1, min(round(SQUARE_SIDE * letter_size), coverage.shape[1]))
    count = coverage.shape[1] // side
    start = (coverage.shape[1] - count * side) // 2
    strips = coverage[:, start : start + count * side].reshape(-1, count, side)
    ink = np.ascontiguousarray(strips.sum(axis=2, dtype=np.uint32).T, np.float32) / (255 * side)
    # Squares slide down the column, so that no line is cut by a square's edge.
    fraction = cv2.blur(ink, (side | 1, 1))
    level = cv2.blur(ink * ink, (side | 1, 1)) / np.maximum(fraction, 1e-6)
    textual = (level > 3 * BLANK_RATIO) & (fraction < GRAPHICS_RATIO)
    if (dense := textual & (fraction > BLANK_RATIO)).mean() > DENSE_PAGE:
        textual = dense
    profiles = np.where(textual, ink / np.maximum(level, 1e-6), 0)
    return np.pad(profiles, ((0, 0), (side, side))).astype(np.float32)


def _measure_stripes(profiles: NDArray[np.float32], letter_size: float) -> tuple[TypeMetrics | None, int]:
    smooth = cv2.GaussianBlur(profiles, (0, 0), max(LEAST_BLUR, letter_size / 10), sigmaY=1e-6)
    starts, ends = runs(smooth.ravel() > BAND_LEVEL)
    fitting = (ends - starts >= max(2, BAND_HEIGHTS[0] * letter_size)) & (
        ends - starts <= BAND_HEIGHTS[1] * letter_size
    )
    starts, ends = starts[fitting], ends[fitting]
    if len(starts) < MIN_STRIPES:
        return None, 0
    x_height = _typical(ends - starts)
    steps = np.diff(starts + ends) / 2
    steps = steps[steps < 7 * max(x_height, letter_size)]
    pitch = _typical(steps) if len(steps) >= MIN_STRIPES else None

    tops, feet = runs(profiles.ravel() > STRIPE_LEVEL)
    stripe = np.searchsorted(feet, (starts + ends) / 2).clip(max=len(feet) - 1)
    alone = np.bincount(stripe)[stripe] == 1
    if alone.mean() >= 1 / 4:
        # Descenders are rarer still, but at least as long.
        ascender, descender = (
            _typical(each[alone], ASCENDING) for each in (starts - tops[stripe], feet[stripe] - ends)
        )
        height = x_height + ascender + max(ascender, descender)
    else:
        height = min(x_height / USUAL_X_HEIGHT, pitch or np.inf)
    height = max(x_height, min(height, pitch or height))
    leading = USUAL_LEADING * height if pitch is None else max(pitch - height, LEAST_LEADING * height)
    return TypeMetrics(height, max(x_height, LEAST_X_HEIGHT * height), WORD_SPACING * height, leading), len(starts)


def _typical(values: NDArray[np.intp] | NDArray[np.float64], quantile: float = 0.5) -> float:
    """The mean of the values near a quantile, which is finer than a pixel."""
    middle = np.quantile(values, quantile, method="nearest")
    return float(values[np.abs(values - middle) <= max(1, middle / 10)].mean())
