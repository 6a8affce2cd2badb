"""Which cells are paper: the even field that bears the type, and those of its colour."""

from dataclasses import dataclass, field

import cv2
import numpy as np

from ebk_codec.analysis.cells import Cells, steps_in
from ebk_codec.analysis.plates import find_plate
from ebk_codec.analysis.skew import measure_skew
from ebk_codec.geometry import Pixels, size_of, slices
from ebk_codec.imaging.arrays import Mask, as_pixels, luma, shortfall, spread
from ebk_codec.imaging.boxes import Values
from ebk_codec.imaging.components import Components
from ebk_codec.imaging.morphology import closed, dilated, enlarged, opened

# Stains and shadows fade in. At the edge of the paper, or of a picture, some channel changes by this fraction within
# three cells.
STEEP = 0.11
# Tan paper has this fraction less blue than red. The board that it lies on has less than BOARD_TAN of that tan.
TAN = 0.15
BOARD_TAN = 0.35
# The gaps within a block of text, in type heights, and its least side in gaps.
TEXT_GAP = 1.2
TEXT_BLOCK = 4
# A shadow covers less than this fraction of one.
SHADED = 0.35
# As logarithms of ratios, how far two pieces of the same paper may differ: in brightness, and between channels.
LIKE_BRIGHTNESS = 0.25
LIKE_COLOUR = 0.18
# The prominence of lines of type, which the grain of a photograph does not reach.
LINED = 6
# A word is no longer than so many type heights, and fills this fraction of its box, unlike a rule or a wire.
LONGEST_WORD = 8
WORD_FILL = 0.25
STROKE_DEPTH = 0.25
# What a field's cells count for beside its written ones: those in the middle of the image, and any.
MIDDLE_CLAIM = 0.02
AREA_CLAIM = 0.004
# The paper has this fraction of the brightness of the brightest field that covers LARGE_FIELD of the image, unless it
# is full of type: written in these fractions of the image, and of itself.
DIMMEST_FIELD = 0.7
LARGE_FIELD = 0.03
SMALLEST_FIELD = 0.01
FULL_OF_TYPE = (0.04, 0.12)
# A facing page has this fraction of the height and of the width of the other.
FACING = 0.65


@dataclass(frozen=True)
class Paper:
    """In cells. Written on or not, as opposed to pictures, bold print and a surround of another colour."""

    mask: Mask = field(repr=False)
    # The one field of it that bears the most type.
    main: Mask = field(repr=False)
    # What parts the fields.
    edges: Mask = field(repr=False)
    # With the image's channels.
    colour: Values
    # A large rectangular picture, if the paper is only its margins.
    plate: Mask | None = field(default=None, repr=False)


def find_paper(cells: Cells, *, white: bool = False) -> Paper:
    """`white` says that it is known to be."""
    steps = steps_in(cells.closed)
    edges = steps > 255 * STEEP
    if white:
        return paper_between(edges, cells, np.array([255.0]))
    paper = paper_between(edges | _board(cells), cells)
    found = find_plate(cells, steps)
    if found is None or _has_lines(found[0] & paper.mask, cells):
        return paper
    plate, margins = found
    return Paper(margins & ~paper.edges, margins, paper.edges, paper_colour(cells.closed, margins), plate)


def paper_between(edges: Mask, cells: Cells, colour: Values | None = None) -> Paper:
    fields = Components(~edges, connectivity=4)
    if not len(fields):
        return Paper(~edges, ~edges, edges, paper_colour(cells.closed, edges))
    colours = np.stack([fields.mean(as_pixels(channel)) for channel in cv2.split(cells.closed)], axis=1) + 1
    main = _main_field(fields, colours.mean(axis=1), cells.written)
    ratios = np.log(colours / (colours[main] if colour is None else colour))
    alike = (np.abs(ratios.mean(axis=1)) < LIKE_BRIGHTNESS) & (np.ptp(ratios, axis=1) < LIKE_COLOUR)
    if colour is None:
        alike |= _facing_fields(fields, main, cells.written) & (np.ptp(ratios, axis=1) < 2 * LIKE_COLOUR)
    mask = fields.mask(alike)
    return Paper(mask, fields.mask(fields.only(main)), edges, paper_colour(cells.closed, mask))


def _facing_fields(fields: Components, main: int, written_cells: Mask) -> Mask:
    """The other page of a spread may lie in a much dimmer light, but it is as high, and as full of type."""
    shared_rows = np.minimum(fields.bottom, fields.bottom[main]) - np.maximum(fields.top, fields.top[main])
    beyond = np.maximum(fields.left[main] - fields.left, fields.right - fields.right[main])
    beside = (shared_rows > FACING * fields.height[main]) & (beyond > FACING * fields.width[main])
    return np.asarray(beside & (fields.overlap(written_cells) > FULL_OF_TYPE[1] * fields.area))


def paper_colour(colours: Pixels, paper: Mask) -> Values:
    """The median of each channel over the paper, or over everything where there is none."""
    samples, chosen = colours[::3, ::3], paper[::3, ::3]
    values = (samples[chosen] if chosen.any() else samples).reshape(-1, colours[0, 0].size)
    return np.asarray(np.median(values, axis=0), np.float64)


def _has_lines(paper: Mask, cells: Cells) -> bool:
    """A leaf on a white lid is a dark rectangle, too."""
    grey, across = luma(cells.samples), cells.samples_across
    strokes = shortfall(grey, spread(luma(cells.closed), across, size_of(grey))) > 255 * STROKE_DEPTH
    marks, height = Components(strokes & enlarged(paper, across, size_of(grey))), cells.type_height * across
    words = marks.painted((marks.longer < LONGEST_WORD * height) & (marks.densities > WORD_FILL))
    return measure_skew(words, height / 2, refine=False).prominence > LINED


def _board(cells: Cells) -> Mask:
    """What is grey where the paper under the type is tan, and no brighter than it."""
    if cells.closed.ndim == 3 and cells.written.any():
        red, _, blue = paper_colour(cells.closed, cells.written)
        if red - blue > TAN * red:
            reds, blues = cells.closed[..., 0], cells.closed[..., 2]
            grey = (blues > reds * np.float32(1 - BOARD_TAN * (red - blue) / red)) & (reds < red)
            # A shadow is grey too, but the text runs on through it.
            gap = TEXT_GAP * cells.type_height
            blocks = Components(dilated(opened(closed(cells.written, gap), TEXT_BLOCK * gap), gap))
            return np.asarray(grey & ~blocks.mask(blocks.overlap(grey) < SHADED * blocks.area))
    return np.zeros_like(cells.written)


def _main_field(fields: Components, brightness: Values, written_cells: Mask) -> int:
    """The even field that has the type on it, or on a page without type the bright one in the middle."""
    width, height = fields.size
    middle = np.zeros_like(written_cells)
    middle[slices((width // 6, height // 6, width - width // 6, height - height // 6))] = True
    written = fields.overlap(written_cells)
    claims = written + MIDDLE_CLAIM * fields.overlap(middle) + AREA_CLAIM * fields.area
    # The even background of a photograph is not paper, however large.
    brightest = brightness[fields.area >= min(LARGE_FIELD * middle.size, fields.area.max())].max()
    full_of_type = written > np.maximum(FULL_OF_TYPE[0] * middle.size, FULL_OF_TYPE[1] * fields.area)
    eligible = (brightness > DIMMEST_FIELD * brightest) | full_of_type
    # Light lettering on a dark cover closes up into a small bright field.
    eligible &= fields.area >= min(SMALLEST_FIELD * middle.size, fields.area.max())
    return int((claims * brightness**3 * eligible).argmax())
