"""How sure it is that a large mark is a letter, and that a row of marks is a line of text."""

import numpy as np

from ebk_cext.blocks import overlapping_pairs
from ebk_codec.imaging.arrays import Mask
from ebk_codec.imaging.boxes import Boxes, heights, meeting, widened, widths
from ebk_codec.imaging.components import Components
from ebk_codec.layout.text.line_repair import LEAST_SIZE
from ebk_codec.layout.text.smearing import TextLines

# Lengths are in type heights.
TALLEST_LETTER = 14.0
TALLEST_INITIAL = 6.0
TALLEST_CAPITAL = 4.0
MOST_CROSSINGS = 4.5
# A letter's strokes are at least this fraction of its height.
THINNEST_STROKE = 0.045
# A line of this width and letter count, and no higher than this many of its letters, is surely text.
SURE_WIDTH = 2.0
SURE_LETTERS = 3
NEAT_HEIGHT = 2.3
# A line of this length is running text.
LONG_LINE = 6.0
FEW_LETTERS = 16
# A letter is this high, and no wider than this many times that; letters that touch are lower than this and no wider
# than this.
LOWEST_LETTER, WIDEST_LETTER = 0.3, 1.6
TALLEST_WORD, WIDEST_WORD = 3.5, 7
LEAST_DENSITY = 0.12
# As multiples of a heading's letters: its least width, and the lowest and the tallest letter in it.
HEADING_WIDTH, HEADING_LETTERS = 1.3, (0.4, 2.6)
# An initial reaches this far into the line beside it.
INITIAL_OVERLAP = 0.2
# The fraction of the letters that stand on the baseline: in any script, in Latin type, and in a short line of it.
LOOSELY_ALIGNED, ALIGNED, WELL_ALIGNED = 0.35, 0.55, 0.75
# A row through a letter crosses this many strokes. A line of dots has less than this fraction of such marks.
LETTER_CROSSINGS, LETTERED = 1.2, 0.2
# Body type: its line's height, its letters' height, the gap to the next line, and how well their ends agree.
BODY_LINE, BODY_LETTERS, NEXT_LINE, FLUSH = 1.6, 1.1, 0.6, 0.4


def letter_like(marks: Components, level: Boxes, type_height: float) -> Mask:
    """Marks with the build of a letter, whatever their size."""
    height = heights(level)
    low = height < TALLEST_WORD * type_height
    shaped = widths(level) <= np.maximum(WIDEST_LETTER * height, WIDEST_WORD * type_height * low)
    crossings = marks.crossings / np.maximum(1, widths(level) / height)
    shaped &= (height <= TALLEST_LETTER * type_height) & (height >= LOWEST_LETTER * type_height)
    plain = (crossings <= MOST_CROSSINGS) & (marks.strokes >= THINNEST_STROKE * height)
    return np.asarray(shaped & plain & (marks.densities >= LEAST_DENSITY))


def possible_letters(marks: Components, level: Boxes, type_height: float) -> Mask:
    """Plain letters of any size, and whatever is no larger than an ornate capital."""
    height = heights(level)
    capital = (height <= TALLEST_CAPITAL * type_height) & (widths(level) <= WIDEST_LETTER * height)
    return capital | letter_like(marks, level, type_height)


def display_letters(marks: Components, level: Boxes, large: Mask, lines: TextLines, type_height: float) -> Mask:
    """Of the large marks that were offered to the lines as letters, those in a heading, and plain initials."""
    height = heights(level)
    plain = letter_like(marks, level, type_height)
    neat = (heights(lines.boxes) <= NEAT_HEIGHT * lines.sizes) & (widths(lines.boxes) > HEADING_WIDTH * lines.sizes)
    own, line = lines.marks, lines.line_of
    # An ornate capital needs more plain letters beside it than a plain one does.
    company = np.bincount(line, plain[own] & (height[own] >= HEADING_LETTERS[0] * lines.sizes[line]))[line]
    in_line = neat[line] & (height[own] <= HEADING_LETTERS[1] * lines.sizes[line])
    in_line &= company >= np.where(plain[own], 2, 4)
    letters = marks.only(own[in_line])
    lone = np.flatnonzero(large & plain & ~letters & (height <= TALLEST_INITIAL * type_height))
    running = lines.boxes[running_lines(lines, type_height)]
    beside, _ = meeting(widened(level[lone], type_height, -INITIAL_OVERLAP * type_height), running)
    letters[lone[beside]] = True
    return letters & large


def sure_lines(lines: TextLines, type_height: float) -> Mask:
    width, size = widths(lines.boxes), np.maximum(lines.sizes, LEAST_SIZE * type_height)
    worded = (lines.letters >= SURE_LETTERS) & (width >= SURE_WIDTH * size)
    neat = heights(lines.boxes) <= NEAT_HEIGHT * size
    return worded & (neat | typeset(lines))


def typeset(lines: TextLines) -> Mask:
    """Lines with so many letters on one baseline that they are text, whatever touches them."""
    return (lines.aligned >= ALIGNED) & (lines.aligned * lines.letters >= 8)


def dotted(marks: Components, lines: TextLines) -> Mask:
    """Leaders and the rows of a halftone stand on a baseline too, but a row through a dot crosses one stroke."""
    # Where some of the dots have run together, more of them lie round the few that look like letters.
    speckled = (lines.letters < FEW_LETTERS) & (np.bincount(lines.line_of) > 2 * lines.letters)
    return np.asarray(speckled | (lines.fraction_of(marks.crossings > LETTER_CROSSINGS) < LETTERED))


def printed_lines(lines: TextLines, type_height: float) -> Mask:
    """Lines, even short ones, that look like print rather than like foliage or hatching."""
    regular = (lines.letters >= 2) & (lines.aligned >= np.where(lines.letters < 8, WELL_ALIGNED, ALIGNED))
    lowest = LOWEST_LETTER * type_height
    return regular & (heights(lines.boxes) <= BODY_LINE * lines.sizes + lowest) & (lines.sizes >= lowest)


def running_lines(lines: TextLines, type_height: float) -> Mask:
    return sure_lines(lines, type_height) & (widths(lines.boxes) >= LONG_LINE * type_height)


def paragraph_lines(lines: TextLines, type_height: float) -> Mask:
    """Running lines of body type that follow another such, or are followed by one, and start or end where it does."""
    chosen = running_lines(lines, type_height) & (lines.aligned >= LOOSELY_ALIGNED) & (lines.letters >= 10)
    chosen &= heights(lines.boxes) <= BODY_LINE * type_height
    indices = np.flatnonzero(chosen & (lines.sizes <= BODY_LETTERS * type_height))
    boxes = lines.boxes[indices]
    a, b = overlapping_pairs(widened(boxes, 0, NEXT_LINE * type_height))
    flush = np.abs(boxes[a] - boxes[b])[:, ::2].min(axis=1, initial=np.inf) < FLUSH * type_height
    flush &= np.abs(lines.baselines[indices[a]] - lines.baselines[indices[b]]) >= LEAST_SIZE * type_height
    return np.bincount(indices[np.concatenate([a[flush], b[flush]])], minlength=len(lines)) > 0
