"""Decides whether a strip of a picture holds a line of letters, and if so takes them off it."""

from dataclasses import dataclass, field

import cv2
import numpy as np

from ebk_codec.geometry import Pixels, size_of
from ebk_codec.imaging.arrays import Mask, as_pixels, filled, luma
from ebk_codec.imaging.boxes import heights, quantile, widths
from ebk_codec.imaging.components import Components
from ebk_codec.imaging.morphology import square

# Fractions of the line's height.
WIDEST_STROKE = 0.36
LEAST_LETTER = 0.4
BASELINE_SPREAD = 0.1
LEAST_CONTRAST = 45
FEWEST_LETTERS = 3
# Fractions of the contrast: how much may stand out beside the letters, and how much their own colour may vary.
MOST_CLUTTER = 0.3
MOST_UNEVENNESS = 0.16
# Posts, windows and leaves are solid shapes; a row through a letter crosses more strokes than one.
LEAST_CROSSINGS = 1.3
# In pixels: how far a letter's blur reaches.
HALO = 2
# Quantiles: of the depths that give the contrast and the clutter, and of the background that is its darkest.
DEEPEST, CLUTTERED, DARKEST = 0.97, 0.95, 0.02
# Fractions of the line's height: the width of a letter, and the tallest one. Fraction of the contrast: their clearance.
LETTER_WIDTH, TALLEST, CLEARANCE = 0.6, 0.55, 0.55
# Letters have these fractions of the ink and of the line's length, and this fraction of them stand on the baseline.
OF_THE_INK, OF_THE_LENGTH, ALIGNED = 0.7, 0.4, 0.6
# Their strokes vary by no more than this fraction, and they fill between these fractions of their boxes.
STROKE_SPREAD = 0.4
DENSITIES = (0.2, 0.75)


@dataclass(frozen=True)
class Lettering:
    """The planes are of the strip's size."""

    coverage: Pixels = field(repr=False)
    restored: Pixels = field(repr=False)
    letters: int
    contrast: float


def read_strip(strip: Pixels, line_height: float) -> Lettering | None:
    """`strip` is a level line with a track of its background all round."""
    grey = luma(strip)
    track = np.concatenate([grey[0], grey[-1], grey[:, 0], grey[:, -1]])
    light = bool(grey.mean() > quantile(track))
    # From here on, letters are dark.
    shades = ~grey if light else grey
    reach = int(WIDEST_STROKE * line_height) | 1
    background = as_pixels(cv2.morphologyEx(shades, cv2.MORPH_CLOSE, square(max(3, reach))))
    depth = background - shades
    contrast = quantile(depth, DEEPEST)
    if contrast < LEAST_CONTRAST:
        return None
    marks = Components((depth > contrast / 2).view(np.uint8))
    width, height = size_of(grey)
    own = np.asarray(((marks.boxes[:, :2] > 0) & (marks.boxes[:, 2:] < (width, height))).all(axis=1))
    letters = own & (heights(marks.boxes) >= LEAST_LETTER * line_height)
    if not _shaped_like_letters(marks, letters, line_height):
        return None
    halo = as_pixels(cv2.dilate(marks.painted(own), square(2 * max(HALO, reach // 6) + 1))) > 0
    cores = _core_shades(marks, letters, shades)
    if halo.all() or not _stands_clear(depth[~halo], background[halo], cores, contrast):
        return None
    restored = _restored(strip, shades, halo, reach)
    behind = (~luma(restored) if light else luma(restored)).astype(np.float32)
    fraction = (behind - shades) / np.maximum(behind - quantile(cores), LEAST_CONTRAST)
    coverage = np.where(halo, np.clip(fraction * 255 + 0.5, 0, 255), 0).astype(np.uint8)
    return Lettering(coverage, restored, len(cores), contrast)


def _shaped_like_letters(marks: Components, letters: Mask, line_height: float) -> bool:
    boxes = marks.boxes[letters]
    # Letters that touch are counted by their width.
    count = np.maximum(1, widths(boxes) // (LETTER_WIDTH * line_height)).sum()
    if len(boxes) < 2 or count < FEWEST_LETTERS or marks.area[letters].sum() < OF_THE_INK * marks.area.sum():
        return False
    strokes = marks.strokes[letters]
    aligned = np.abs(boxes[:, 3] - quantile(boxes[:, 3])) <= max(1.0, BASELINE_SPREAD * quantile(heights(boxes)))
    return bool(
        aligned.mean() >= ALIGNED
        and heights(boxes).max() >= TALLEST * line_height
        and (np.count_nonzero(aligned) >= FEWEST_LETTERS or count > len(boxes))
        and marks.run_counts[letters].sum() >= LEAST_CROSSINGS * heights(boxes).sum()
        and strokes.std() <= STROKE_SPREAD * strokes.mean()
        and DENSITIES[0] <= quantile(marks.densities[letters]) <= DENSITIES[1]
        and widths(boxes).sum() >= OF_THE_LENGTH * (boxes[:, 2].max() - boxes[:, 0].min())
    )


def _core_shades(marks: Components, letters: Mask, shades: Pixels) -> Pixels:
    """The darkest shade along the middle of each letter's runs."""
    runs = marks.runs_of(letters)
    cores = np.full(len(marks), 255, np.uint8)
    np.minimum.at(cores, runs[:, 3], shades[runs[:, 0], (runs[:, 1] + runs[:, 2]) // 2])
    return cores[letters]


def _stands_clear(depth_beside: Pixels, background: Pixels, cores: Pixels, contrast: float) -> bool:
    """Whether the letters are of one ink, on a quiet background that nowhere comes near their shade."""
    return bool(
        quantile(depth_beside, CLUTTERED) <= MOST_CLUTTER * contrast
        and cores.std() <= MOST_UNEVENNESS * contrast
        and quantile(background, DARKEST) - quantile(cores) >= CLEARANCE * contrast
    )


def _restored(strip: Pixels, shades: Pixels, halo: Mask, reach: int) -> Pixels:
    """Each pixel of a letter takes the colour of the lightest near it, less the bias that this has beside it."""
    # The position rides in the low digits, so that one dilation finds where the lightest pixel is.
    ranked = shades.astype(np.float64) * shades.size + np.arange(shades.size).reshape(shades.shape)
    lightest = cv2.dilate(ranked, square(reach + 2 * HALO)).astype(np.int64) % shades.size
    dilated = strip.reshape(shades.size, *strip.shape[2:])[lightest].astype(np.float32)
    dilated = np.asarray(cv2.blur(dilated, (reach, reach)), np.float32)
    bias = filled(strip - dilated, (~halo).astype(np.float32))
    return np.clip(dilated + bias + 0.5, 0, 255).astype(np.uint8)
