"""Make the paper white and the type black and crisp, and leave the tones of pictures as they are."""

import cv2
import numpy as np

from ebk_codec.analysis.background import paper_level
from ebk_codec.analysis.cells import Cells
from ebk_codec.analysis.faint_marks import DEEP, PALE_PRINT, are_deep, pale_print, sample_step
from ebk_codec.analysis.paper import paper_colour
from ebk_codec.analysis.tints import find_tints, without_type
from ebk_codec.geometry import Box, Pixels, grown, size_of, slices
from ebk_codec.imaging.arrays import (
    Mask,
    as_pixels,
    gaussian,
    luma,
    shortfall,
    shrunk,
    spread,
    strongest_channel,
)
from ebk_codec.imaging.components import Components
from ebk_codec.imaging.morphology import bounds, dilated, enlarged, morphed, resized
from ebk_codec.prepare.glare import with_even_print

# Division puts the paper here and not at 255, so that its grain is not clipped before it has been measured.
PAPER = 232
DIMMEST_PATCH = 16
# Print too broad for a stroke is up to this many type heights wide, and darker than its paper by this fraction.
BROADEST_PRINT = 5
BROAD_PRINT_DEPTH = 0.28
# The white point lies below nearly all of the grain: at least this far, and at most this fraction of the ink's depth.
WHITE_DEPTHS = (0.04, 0.17)
GRAIN_QUANTILE = 0.01
# In pictures, only what is this close to the paper becomes white.
PICTURE_WHITE_DEPTH = 0.015
# Ink whose channels differ by less than this is meant to be black.
COLOURED_INK = 0.2
MIN_INK_SAMPLES = 50
# Full ink lies within this fraction of the way from black to paper; bare paper has this fraction of its level.
INK_CORE = 0.2
CLEAR = 0.75
# A mark's fringe lies this fraction below the white point, and reaches this many type heights from its deep part.
BELOW_WHITE = 0.01
FRINGE_REACH = 0.2
# Within so many type heights of a picture, a mark with this fraction of the ink's depth is its border or its fringe.
BESIDE_PICTURE = 1.0
PALE_ORNAMENT = 0.22
# Out of focus, print keeps this fraction of its depth.
BLURRED = 0.55
# The unsharp mask: its radius in type heights, and its strength.
SHARPEN_RADIUS = 1 / 40
SHARPEN_AMOUNT = 0.5
LEAST_RADIUS = 0.6

_DEPTHS = np.interp(np.arange(256), (0, PAPER), (255, 0)).round().astype(np.uint8)


def enhanced(
    pixels: Pixels, cells: Cells, paper: Mask, pictures: Mask, black: float, type_height: float, *, glare: bool = False
) -> Pixels:
    """`paper` and `pictures` say where those are, in `cells`."""
    cell, size = cells.side, size_of(pixels)
    tints = find_tints(cells, paper_colour(cells.closed, paper & ~pictures))
    pictures = pictures | tints.mask if tints else pictures
    paper = paper & ~pictures
    # A white patch for each place, so that shadows go with the cast.
    level = np.maximum(paper_level(cells, _without_broad_print(paper, cells)), DIMMEST_PATCH)
    balanced = as_pixels(cv2.divide(pixels, spread(level, cell, size), scale=PAPER))
    flat = with_even_print(balanced, paper, PAPER, black, type_height) if glare else balanced
    grey = luma(flat)
    step = sample_step(type_height)
    small, full = shrunk(flat, step), 255 * (1 - black)
    # In whichever channel a mark is darkest.
    depths = as_pixels(cv2.LUT(~strongest_channel(~small), _DEPTHS))
    pale = pale_print(depths, PALE_PRINT * full, type_height) & resized(paper, size_of(small))
    if pictures.any():
        beside = resized(dilated(pictures, 2 * BESIDE_PICTURE * cells.type_height) & paper, size_of(small))
        pale |= beside & (depths >= PALE_ORNAMENT * full) & ~dilated(luma(small) < PAPER * (1 + black) / 2, 5)
    white = _white_point(grey, paper & ~dilated(resized(pale, size_of(paper)), 3), cell, black)
    blacks, sharp = _ink_colour(flat, grey, black), _sharpened(flat, type_height)
    marked = enlarged(_marked(depths, full * (BLURRED if glare else 1), white, type_height / step), step, size)
    page = as_pixels(cv2.copyTo(_stretched(sharp, blacks, white), marked.view(np.uint8), np.full_like(sharp, 255)))
    if pale.any():
        # The white point that suits grain and show-through would bleach pale print.
        gentle = _stretched(sharp, blacks, PAPER * (1 - WHITE_DEPTHS[0]))
        page = as_pixels(cv2.copyTo(gentle, enlarged(dilated(pale, 3), step, size).view(np.uint8), page))
    if (box := bounds(pictures)) is not None:
        _restore_pictures(page, balanced, pictures, box, cell, blacks)
    if tints:
        _print_on_tints(page, balanced, tints.mask, cell, black, type_height)
    return page


def _without_broad_print(paper: Mask, cells: Cells) -> Mask:
    around = morphed(cells.closed, cv2.MORPH_CLOSE, BROADEST_PRINT * cells.type_height)
    return paper & ~dilated(strongest_channel(shortfall(cells.closed, around)) > 255 * BROAD_PRINT_DEPTH, 3)


def _white_point(grey: Pixels, paper: Mask, cell: int, black: float) -> float:
    """The darkest that bare paper gets, from the histogram of the pixels that are well clear of any ink."""
    clear = paper & ~dilated(
        shrunk(as_pixels(cv2.threshold(grey, CLEAR * PAPER, 255, cv2.THRESH_BINARY_INV)[1]), cell) > 0, 3
    )
    samples = grey[::cell, ::cell][clear]
    depth = 1 - float(np.quantile(samples, GRAIN_QUANTILE)) / PAPER if len(samples) else 0.0
    return PAPER * (1 - max(WHITE_DEPTHS[0], min(depth, WHITE_DEPTHS[1] * (1 - black))))


def _ink_colour(flat: Pixels, grey: Pixels, black: float) -> list[float]:
    """The black point of each channel. Black ink turns blue when yellow paper is made white; coloured ink stays."""
    if flat.ndim == 2:
        return [black]
    ink = flat[::5, ::5][grey[::5, ::5] < PAPER * (black + INK_CORE * (1 - black))]
    if len(ink) < MIN_INK_SAMPLES:
        return [black] * 3
    colour = np.median(ink, axis=0) / PAPER
    tinge = colour - colour.mean()
    return [max(0.0, black + float(each)) for each in tinge] if np.ptp(tinge) < COLOURED_INK else [black] * 3


def _stretched(pixels: Pixels, blacks: list[float], white: float) -> Pixels:
    return as_pixels(cv2.LUT(pixels, np.dstack([_text_curve(black, white) for black in blacks])))


def _text_curve(black: float, white: float) -> Pixels:
    """Halfway between ink and paper stays halfway, so strokes keep their weight."""
    ink = black * PAPER
    return np.interp(np.arange(256), (ink, (ink + PAPER) / 2, white), (0, 255 / 2, 255)).round().astype(np.uint8)


def _sharpened(flat: Pixels, type_height: float) -> Pixels:
    soft = gaussian(flat, max(LEAST_RADIUS, SHARPEN_RADIUS * type_height))
    return as_pixels(cv2.addWeighted(flat, 1 + SHARPEN_AMOUNT, soft, -SHARPEN_AMOUNT, 0))


def _marked(depths: Pixels, full: float, white: float, type_height: float) -> Mask:
    """On and beside the deep marks. Grain, specks and show-through are elsewhere."""
    marks = Components(depths > 255 * (1 + BELOW_WHITE - white / PAPER))
    near = dilated(depths >= DEEP * full, 2 * FRINGE_REACH * type_height)
    return dilated(marks.mask(are_deep(marks, depths, full)) & near, 3)


def _restore_pictures(page: Pixels, flat: Pixels, pictures: Mask, cells: Box, cell: int, blacks: list[float]) -> None:
    """Pictures lose the cast and nothing else. Their blacks stay as neutral as the type is made."""
    left, top, right, bottom = grown(cells, 1, pictures.shape[::-1])
    window = slices((left * cell, top * cell, right * cell, bottom * cell))
    white, neutral = PAPER * (1 - PICTURE_WHITE_DEPTH), float(np.mean(blacks))
    curves = [255 + 255 * (np.arange(256) / white - 1) * (1 - neutral) / (1 - black) for black in blacks]
    balanced = as_pixels(cv2.LUT(flat[window], np.dstack(curves).clip(0, 255).round().astype(np.uint8)))
    inside = spread(pictures[top:bottom, left:right] * np.uint8(255), cell, size_of(page[window])) > 255 / 2
    page[window] = cv2.copyTo(balanced, inside.view(np.uint8), page[window].copy())


def _print_on_tints(page: Pixels, flat: Pixels, tints: Mask, cell: int, black: float, type_height: float) -> None:
    """The type on a tint gets the contrast of the rest, with the tint for its paper."""
    parts = Components(tints)
    for index in range(len(parts)):
        left, top, right, bottom = parts.box(index)
        window = slices((left * cell, top * cell, right * cell, bottom * cell))
        alone = as_pixels(cv2.divide(flat[window], without_type(flat[window], type_height), scale=PAPER))
        ink = _stretched(_sharpened(alone, type_height), [black], PAPER * (1 - WHITE_DEPTHS[1] * (1 - black)))
        printed = cv2.multiply(without_type(page[window], type_height), ink, scale=1 / 255)
        inside = enlarged(parts.shape_of(index), cell, size_of(ink))
        page[window] = cv2.copyTo(printed, inside.view(np.uint8), page[window].copy())
