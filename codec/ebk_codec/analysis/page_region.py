"""Tell the book's paper from what surrounds it on the scanner."""

import cv2
import numpy as np
from numpy.typing import NDArray

from ebk_codec.analysis.letters import Marks
from ebk_codec.analysis.plates import find_plate
from ebk_codec.analysis.skew import measure_skew
from ebk_codec.geometry import Pixels
from ebk_codec.imaging.arrays import Mask, as_pixels, luma, shrunk, strongest_channel
from ebk_codec.imaging.components import Components
from ebk_codec.imaging.morphology import box_mask, dilated, morphed, opened
from ebk_codec.imaging.polygons import convex_hull

# Stains and shadows fade in. At the paper's edge some channel changes by this fraction within three cells.
STEEP = 0.11
NOISE = 2

# Tan paper has this fraction less blue than red.
TAN = 0.15
# A bar that does not reach the scan's edge is longer than this fraction of its shorter side.
BAR_LENGTH = 0.4
# It is this many type heights thick in this fraction of its area.
BAR_THICKNESS = 0.3
BAR_FRACTION = 0.2
# How far two pieces of the same paper may differ: in brightness, and in each channel's fraction of it.
LIKE_BRIGHTNESS = 0.25
LIKE_COLOUR = 0.09
# The prominence of lines of type, which the grain of a photograph does not reach.
LINED = 6


def ground_of(pixels: Pixels, type_height: float, cell: int) -> Pixels:
    """The colours with type and thin lines filled in, in cells. `type_height` is in pixels."""
    return as_pixels(cv2.medianBlur(shrunk(morphed(pixels, cv2.MORPH_CLOSE, max(5, 1.1 * type_height)), cell), 3))


def steps_in(ground: Pixels) -> Pixels:
    """The change across three cells, 255 standing for the whole of the brightness."""
    change = strongest_channel(morphed(ground, cv2.MORPH_GRADIENT, 3))
    if ground.ndim == 3:
        # Tan paper may be just as bright as the grey board that it lies on.
        warmth = as_pixels(cv2.addWeighted(ground[..., 0], 0.5, ground[..., 2], -0.5, 128))
        change = as_pixels(cv2.max(change, cv2.convertScaleAbs(morphed(warmth, cv2.MORPH_GRADIENT, 3), alpha=3)))
    change = np.maximum(change, NOISE) - NOISE
    return as_pixels(cv2.divide(change, np.maximum(luma(ground), 24), scale=255))


def find_sheet(ground: Pixels, letters: Mask, bars: Mask, type_height: float) -> tuple[Mask, Mask]:
    """Everything that the surround cannot reach from the scan's edge; and, of that, what has the paper's colour."""
    steps = steps_in(ground)
    barrier = (steps > 255 * STEEP) | _board(ground, letters)
    sheet, bare = _enclosed(ground, letters, barrier)
    found = find_plate(ground, steps, type_height)
    if found is not None and not _has_lines(found[0] & bare, letters, type_height):
        plate, margins = found
        return convex_hull(plate | margins), margins & ~barrier
    sides_reached = sum(side.mean() > 0.3 for side in (sheet[0], sheet[-1], sheet[:, 0], sheet[:, -1]))
    if sides_reached < 2 or not bars.any():
        return sheet, bare
    # The surround may be as light as the paper, with only the cover's edge between. But so may a printed frame be.
    within_bars, _ = _enclosed(ground, letters, barrier | bars)
    lost = np.count_nonzero(letters & sheet & ~dilated(within_bars, type_height) & ~dilated(bars, type_height))
    return (within_bars, bare & within_bars) if lost < 2 * type_height**2 else (sheet, bare)


def _has_lines(paper: Mask, letters: Mask, type_height: float) -> bool:
    """A leaf on a white lid is a dark rectangle, too."""
    return measure_skew((letters & paper).view(np.uint8), type_height / 2, refine=False).prominence > LINED


def _enclosed(ground: Pixels, letters: Mask, barrier: Mask) -> tuple[Mask, Mask]:
    fields = Components(~barrier, connectivity=4)
    if not len(fields):
        return np.ones_like(letters), np.zeros_like(letters)
    colours = np.stack([fields.mean(as_pixels(channel)) for channel in cv2.split(ground)], axis=1) + 1
    main = _main_field(fields, colours.mean(axis=1), letters)
    bare = fields.mask(_like(colours, colours[main]))
    foreign = Components(~bare)
    pieces = Components(~foreign.mask(foreign.at_the_edge()), connectivity=4)
    sheet = pieces.mask(_of_the_book(pieces, int(pieces.overlap(fields.mask(fields.only(main))).argmax()), letters))
    return sheet, bare & sheet


def _board(ground: Pixels, letters: Mask) -> Mask:
    """What is grey where the paper under the type is tan, and no brighter than it."""
    if ground.ndim == 2 or not letters.any():
        return np.zeros_like(letters)
    red, _, blue = np.median(ground[letters][::8], axis=0)
    if red - blue < TAN * red:
        return np.zeros_like(letters)
    reds, blues = ground[..., 0], ground[..., 2]
    return np.asarray((blues > reds * np.float32(1 - 0.35 * (red - blue) / red)) & (reds < red))


def find_bars(marks: Marks, cells: Pixels, type_height: float, cell: int) -> Mask:
    """Dark strips, thicker than any rule, that come near the scan's edge: the edge of the cover, or a clamp."""
    large = marks.stats[:, 2:4].max(axis=1) > 3 * type_height * cell
    thick = morphed(marks.ink, cv2.MORPH_OPEN, max(3, BAR_THICKNESS * type_height * cell)).view(bool)
    thick_fraction = np.bincount(marks.labels[thick], minlength=len(large) + 1)[1:] / marks.stats[:, 4]
    dark = opened(luma(cells) < 0.3 * int(cells.max()), 0.8 * type_height)
    if not (chosen := large & (thick_fraction > BAR_FRACTION)).any():
        return np.zeros_like(dark)
    strips = shrunk(marks.mask(chosen) * np.uint8(255), cell) > 0
    parts = Components(dilated(strips | dark, 3))
    reach = round(1.5 * type_height)
    inland = box_mask(dark.shape, (reach, reach, dark.shape[1] - reach, dark.shape[0] - reach))
    is_bar = parts.at_the_edge() | (parts.overlap(~inland) > 0) & (parts.longer > BAR_LENGTH * min(dark.shape))
    # What is broad is the surround itself, or the dense lines of an engraving.
    broad = opened(dark, 3 * type_height) | dilated(opened(dilated(strips, 3), 6 * type_height), type_height)
    return parts.mask(is_bar) & ~broad


def _main_field(fields: Components, brightness: NDArray[np.float64], letters: Mask) -> int:
    """The even field that has the type on it, or on a page without type the bright one in the middle."""
    height, width = letters.shape
    middle = np.zeros_like(letters)
    middle[height // 6 : height - height // 6, width // 6 : width - width // 6] = True
    written = fields.overlap(letters)
    claims = written + 0.02 * fields.overlap(middle) + 0.004 * fields.area
    # The even background of a photograph is not paper, however large.
    brightest = brightness[fields.area >= min(0.03 * letters.size, fields.area.max())].max()
    full_of_type = (written > 0.04 * letters.size) & (written > 0.12 * fields.area)
    return int((claims * brightness**3 * ((brightness > 0.7 * brightest) | full_of_type)).argmax())


def _like(colours: NDArray[np.float64], paper: NDArray[np.float64]) -> Mask:
    ratios = np.log(colours / paper)
    return np.asarray((np.abs(ratios.mean(axis=1)) < LIKE_BRIGHTNESS) & (np.ptp(ratios, axis=1) < 2 * LIKE_COLOUR))


def _of_the_book(pieces: Components, main: int, letters: Mask) -> Mask:
    """The main piece, and those that a black gutter or a bar across the page has parted from it."""
    written = pieces.overlap(letters)
    slack = 0.08 * max(pieces.height[main], pieces.width[main])
    bottom, right = pieces.top + pieces.height, pieces.left + pieces.width
    beside = (np.abs(pieces.top - pieces.top[main]) < slack) & (np.abs(bottom - bottom[main]) < slack)
    above = (np.abs(pieces.left - pieces.left[main]) < slack) & (np.abs(right - right[main]) < slack)
    page_like = (pieces.area > 0.4 * pieces.area[main]) & (pieces.area > 0.65 * pieces.width * pieces.height)
    has_type = written > np.maximum(0.004 * pieces.area, 0.01 * written[main])
    chosen = (beside & page_like) | ((beside | above) & has_type) | (written > 0.25 * written[main] + 1)
    chosen[main] = True
    return np.asarray(chosen)
