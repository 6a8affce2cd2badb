"""The decision tree that sorts pictures into five kinds."""

import math

import cv2
import numpy as np

from ebk_cext.colours import reduce_colours
from ebk_cext.moments import grey_histogram, threshold_histogram
from ebk_codec.container.entries import GraphicKind
from ebk_codec.geometry import Pixels, size_of
from ebk_codec.imaging.arrays import Mask, as_pixels, distance_from, luma, shrunk, strongest_channel, tint_against
from ebk_codec.imaging.boxes import Values
from ebk_codec.imaging.morphology import morphed
from ebk_codec.restore.halftone import screen_period, smoothed

# A picture is judged at this many pixels to the type height: strokes stay apart, and the grain is gone.
PIXELS_PER_TYPE_HEIGHT = 20
MOST_SAMPLES = 40_000
# A pixel is on an edge if its neighbourhood spans more than this fraction of the picture's contrast.
EDGE = 0.22
# Colour: this fraction of the picture has channels that differ by more than this.
COLOURED_FRACTION = 0.02
COLOURED = 18
# Simple: most of it is off the edges, and there so few colours leave no more than this mean error.
MAJOR_COLOURS = 8
SIMPLE_ERROR = 2.6
SIMPLE_FLAT_FRACTION = 0.55
# Black and white: the fraction of it that is neither paper, ink nor edge is below this, and some of it is bare paper.
MOST_MIDDLE_TONE = 0.06
LEAST_PAPER = 0.15
# Fractions of the contrast within which a pixel is paper, and ink.
PAPER_SPREAD = 0.14
INK_SPREAD = 0.25
# Where this fraction of a picture is solid ink whose shade varies by this fraction of the contrast, it is a dark
# photograph.
MUCH_SOLID = 0.25
SOLID_SPREAD = 0.14
# Ink absorbs this fraction of some channel. A second ink absorbs a channel so differently, in this fraction of the ink.
INKED = 0.4
OTHER_HUE = 0.35
SECOND_INK_FRACTION = 0.15
# In cells, the least field of a second ink.
LEAST_FIELD = 4
# In levels.
LEAST_CONTRAST = 40
# The fractions of the paper's own tint that a picture without colour may have.
PAPER_TINTS = (0, 0.5, 1, 1.5)


def classify_picture(pixels: Pixels, paper: Values, type_height: float) -> GraphicKind:
    """`paper` is the colour of the bare paper around the picture."""
    period = screen_period(pixels)
    step = max(1, min(round(type_height / PIXELS_PER_TYPE_HEIGHT), min(size_of(pixels)) // 8))
    picture = shrunk(pixels, step)
    if period is not None:
        picture = smoothed(picture, period / step)
    picture = as_pixels(cv2.medianBlur(picture, 3)) if step == 1 else picture
    spans = strongest_channel(morphed(picture, cv2.MORPH_GRADIENT, 3))
    stride = math.ceil(math.sqrt(spans.size / MOST_SAMPLES))
    samples, spans = np.ascontiguousarray(picture[::stride, ::stride]), spans[::stride, ::stride]

    ink = _ink_colour(samples)
    contrast = max(float(np.abs(paper - ink).max()), LEAST_CONTRAST)
    flat = spans <= EDGE * contrast
    if _is_two_toned(samples, flat, paper, ink, contrast) and not _has_several_inks(samples, paper):
        return "bwp"
    if is_coloured(samples, paper):
        return "scp" if _is_simple(samples, spans) else "ccp"
    return "sgp" if _is_simple(luma(samples), spans) else "cgp"


def is_coloured(samples: Pixels, paper: Values) -> bool:
    """Whether the channels differ by more than the paper's tint explains. Ink may hide that tint, or share it."""
    if samples.ndim == 2:
        return False
    shades = (paper.mean() + fraction * (paper - paper.mean()) for fraction in PAPER_TINTS)
    tint = np.minimum.reduce([tint_against(samples, shade) for shade in shades])
    return bool(np.count_nonzero(tint > COLOURED) > COLOURED_FRACTION * tint.size)


def _has_several_inks(pixels: Pixels, paper: Values) -> bool:
    """Whether a good part of the ink takes other colours out of the paper than most of it does."""
    if pixels.ndim == 2:
        return False
    absorbed = 1 - pixels / np.maximum(paper, 1)
    # A scanner's colour fringes, on the two sides of a stroke, cancel in the mean.
    absorbed = cv2.blur(absorbed, (3, 3))[absorbed.max(axis=2) > INKED]
    return bool(len(absorbed) and _have_other_hues(absorbed).mean() >= SECOND_INK_FRACTION)


def has_solid_inks(cells: Pixels, paper: Values) -> bool:
    """Whether fields of different inks lie in it, as in a logo. The ink layer's colour would smear them together."""
    if cells.ndim == 2:
        return False
    absorbed = 1 - cells / np.maximum(paper, 1)
    is_even = strongest_channel(morphed(cells, cv2.MORPH_GRADIENT, 3)) < EDGE * paper.max()
    solid = absorbed[is_even & (absorbed.max(axis=2) > INKED)]
    return bool(len(solid) and np.count_nonzero(_have_other_hues(solid)) >= LEAST_FIELD)


def _have_other_hues(absorbed: Values) -> Mask:
    hues = absorbed / np.maximum(absorbed.max(axis=1, keepdims=True), INKED / 9)
    return np.asarray(np.abs(hues - np.median(hues, axis=0)).max(axis=1) > OTHER_HUE)


def _ink_colour(samples: Pixels) -> Values:
    """The colour at the heart of the darker class that moment-preserving thresholding finds."""
    grey = luma(samples)
    thresholds = threshold_histogram(grey_histogram(grey)).thresholds
    dark = grey <= (thresholds[0] if thresholds else 255)
    return np.atleast_1d(np.median(samples[grey <= np.percentile(grey[dark], 40, method="nearest")], axis=0)).astype(
        np.float64
    )


def _is_two_toned(samples: Pixels, flat: Mask, paper: Values, ink: Values, contrast: float) -> bool:
    """Whether one ink on the paper explains the picture. A scanner blurs every edge, so edges are not counted."""
    bare = distance_from(samples, paper) <= PAPER_SPREAD * contrast
    inked = distance_from(samples, ink) <= INK_SPREAD * contrast
    solid = luma(samples)[flat & inked]
    if solid.size >= MUCH_SOLID * flat.size and np.ptp(np.percentile(solid, (10, 90))) > SOLID_SPREAD * contrast:
        return False
    return bool(bare.mean() >= LEAST_PAPER and (flat & ~bare & ~inked).mean() <= MOST_MIDDLE_TONE)


def _is_simple(samples: Pixels, spans: Pixels) -> bool:
    flat = spans <= 24
    if flat.mean() < SIMPLE_FLAT_FRACTION:
        return False
    plain = np.ascontiguousarray(samples[flat][None])
    palette, indices = reduce_colours(plain, MAJOR_COLOURS)
    errors = as_pixels(cv2.absdiff(plain, palette[indices]))
    return bool(errors.reshape(plain.shape[1], -1).mean(axis=0).max() <= SIMPLE_ERROR)
