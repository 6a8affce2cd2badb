"""Which of an image's marks could be letters, and how large and how dark those are."""

from dataclasses import dataclass, field

import cv2
import numpy as np

from ebk_codec.geometry import Pixels
from ebk_codec.imaging.arrays import Mask
from ebk_codec.imaging.boxes import Values, quantile
from ebk_codec.imaging.components import Components

# As multiples of the usual letter: the least length of a letter, and the greatest sides of one or of a word.
SHORTEST_LETTER = 0.6
LARGEST_WORD = (3.5, 14)
# A letter for certain has this fraction of the usual one's size across, and of its darkness.
SOLID_SIDE = 0.25
SOLID_DARKNESS = 0.6
# In pixels.
SMALLEST_SIZE = 3.0
# A mark's size is its length, but at most this many times its breadth. One this many type heights long has no say.
SLENDEREST = 1.3
LONGEST_MEASURED = 6.6
MANY_LETTERS = 1000
FEW_LETTERS = 30
# A halftone's dot is no longer than this many times its breadth or this many type heights, and fills this fraction of
# its box. A square of one type height holds SCREEN_DOTS of them.
DOT_SHAPE = 1.5
LONGEST_DOT = 0.37
DOT_FILL = 0.6
SCREEN_DOTS = 1.65


@dataclass(frozen=True)
class Letters:
    """Arrays have an entry for each mark."""

    # The usual lesser side of a mark, in pixels: roughly the x-height, whichever way the lines run.
    size: float
    # Which marks are whole, on the paper, and could be letters, or letters that have run together.
    possible: Mask = field(repr=False)
    # Which marks have the build of a letter, unlike the pale slivers that the edges of the leaves break into.
    solid: Mask = field(repr=False)
    # How dark each mark is at its darkest, as a fraction of the usual letter. Foxing and show-through are pale.
    darkness: Values = field(repr=False)


def find_letters(marks: Components, depth: Pixels, on_paper: Mask, type_height: float) -> Letters:
    size = _usual_size(marks, on_paper & _off_the_screen(marks, type_height), type_height)
    sized = marks.longer >= max(2, SHORTEST_LETTER * size)
    sized &= (marks.shorter <= LARGEST_WORD[0] * size) & (marks.longer <= LARGEST_WORD[1] * size)
    solid, peaks = sized & (marks.shorter >= max(2, SOLID_SIDE * size)), marks.peak(depth)
    darkness = peaks / max(1.0, quantile(peaks[solid]) if solid.any() else 0)
    return Letters(size, sized & on_paper & ~marks.at_the_edge(), solid & (darkness >= SOLID_DARKNESS), darkness)


def _off_the_screen(marks: Components, type_height: float) -> Mask:
    """Leaves out the marks of a coarse halftone, whose dots outnumber the letters of any page."""
    every = np.ones(len(marks), bool)
    dots = marks.longer <= np.minimum(DOT_SHAPE * marks.shorter, LONGEST_DOT * type_height)
    dots &= marks.densities >= DOT_FILL
    if np.count_nonzero(dots) < max(MANY_LETTERS, len(marks) / 2):
        return every
    columns, rows = (marks.boxes[:, :2] / type_height).astype(np.intp).T
    counts = np.zeros((rows.max() + 1, columns.max() + 1), np.float32)
    np.add.at(counts, (rows[dots], columns[dots]), 1)
    rest = np.asarray(cv2.blur(counts, (3, 3))[rows, columns] < SCREEN_DOTS)
    return rest if np.count_nonzero(rest) >= FEW_LETTERS else every


def _usual_size(marks: Components, among: Mask, type_height: float) -> float:
    """The median, weighted by itself so that dust counts for little."""
    among = among & (marks.shorter >= 2) & (marks.longer <= LONGEST_MEASURED * type_height)
    sizes = np.sort(np.minimum(marks.longer, SLENDEREST * marks.shorter)[among])
    if not len(sizes):
        return SMALLEST_SIZE
    weights = np.cumsum(np.minimum(sizes, type_height))
    return max(SMALLEST_SIZE, float(sizes[np.searchsorted(weights, weights[-1] / 2)]))
