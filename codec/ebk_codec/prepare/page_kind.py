"""A page's paper and ink, and whether it is a page of text, a plate or a cover."""

from dataclasses import dataclass
from typing import Literal

import cv2
import numpy as np

from ebk_codec.analysis.letters import Marks
from ebk_codec.analysis.page_map import PageMap
from ebk_codec.analysis.skew import Skew
from ebk_codec.geometry import Colour, Pixels, area, slices
from ebk_codec.imaging.arrays import Mask, luma
from ebk_codec.imaging.morphology import closed
from ebk_codec.prepare.frame.borders import Leaf

# A plate is a large picture in paper margins. A cover, like a map or a full-bleed picture, has no paper to whiten.
Kind = Literal["text", "plate", "cover"]

# Fractions of the leaf: the least that running text covers, the least that a plate does, and the least margin around
# it.
RUNNING_TEXT = 0.12
PLATE = 0.25
MARGIN = 0.08
# A cover's pictures run over this fraction of its edge; or it has these fractions in coloured lettering and in
# pictures, on stock darker than TINTED.
BLEEDING = 0.3
COLOURED = 0.01
PICTURED = 0.05
TINTED = 190
SMALLEST_LEAF = 0.2
# The prominence of the lines of running text; the names on a map have less.
LINED = 4.5
DARKEST_PAPER = 70
# Paper goes from white through yellow to brown: its blue is at least this fraction of its red.
BROWNEST_PAPER = 0.55
# The fraction of a letter's pixels that have the ink's full depth.
INK_CORE = 0.08
MIN_LETTERS = 20


@dataclass(frozen=True)
class Look:
    kind: Kind = "text"
    paper: Colour = (255, 255, 255)
    # The brightness of full ink as a fraction of the paper's; None where there is too little type to tell.
    ink: float | None = None
    # The page is full of type.
    running_text: bool = False


def look_of(page: PageMap, leaf: Leaf, marks: Marks, letters: Mask, skew: Skew) -> Look:
    window, cells = slices(leaf.box), area(leaf.box)
    pictures = leaf.pictures[window]
    bare = page.sheet[window] & ~pictures
    ground = page.ground[window]
    samples = ground[::3, ::3][bare[::3, ::3]] if bare[::3, ::3].any() else ground[::3, ::3]
    red, green, blue = np.resize(np.median(samples.reshape(-1, page.pixels[0, 0].size), axis=0), 3).astype(int).tolist()
    paper = red, green, blue
    words = closed(page.letters[window] & bare, page.type_height)
    running_text = bool(words.sum() > RUNNING_TEXT * cells) and skew.prominence >= LINED
    kind: Kind = "plate" if pictures.sum() > PLATE * cells and not running_text else "text"
    no_margins = _rim_fraction(pictures) > BLEEDING
    # A label on a cover, or the moon in a night sky.
    lost_in_surround = cells < SMALLEST_LEAF * np.count_nonzero(page.seen)
    decorated = (
        min(paper) < TINTED
        and pictures.sum() > PICTURED * cells
        and _coloured_fraction(page.pixels[window][bare], paper) > COLOURED
    )
    # Light type on a dark page closes up into something like paper, but none of that is ever bare.
    unprinted = bare & (page.grey[window] > 0.85 * luma(ground))
    if (
        max(paper) < DARKEST_PAPER / 2
        or unprinted.sum() < MARGIN * cells
        or (not running_text and (no_margins or lost_in_surround or decorated or not _is_paper(paper)))
    ):
        kind = "cover"
    return Look(kind, paper, _ink_level(marks, letters), running_text)


def _rim_fraction(pictures: Mask) -> float:
    """How much of the leaf's edge its pictures run over."""
    inset = min(2, (min(pictures.shape) - 1) // 2)
    sides = pictures[inset], pictures[-1 - inset], pictures[:, inset], pictures[:, -1 - inset]
    return float(np.concatenate(sides).mean())


def _coloured_fraction(pixels: Pixels, paper: Colour) -> float:
    """How many of these cells have a colour that is no shade of the paper's."""
    if pixels.ndim == 1 or not len(pixels):
        return 0.0
    red, green, blue = (pixels[::3] / np.maximum(paper, 1)).T
    return float((np.maximum(np.abs(red - green), np.abs(red - blue)) > 0.25).mean())


def _is_paper(colour: Colour) -> bool:
    red, green, blue = colour
    tinged = max(green, blue) > 1.06 * red or green < 0.78 * red or blue > 1.06 * green
    return not tinged and blue >= BROWNEST_PAPER * red and max(colour) > 1.6 * DARKEST_PAPER


def _ink_level(marks: Marks, letters: Mask) -> float | None:
    """From the histogram of the pixels of letters alone, which dust and pictures cannot mislead."""
    if letters.sum() < MIN_LETTERS:
        return None
    counts = np.cumsum(cv2.calcHist([marks.depth], [0], marks.mask(letters), [256], [0, 256]).ravel())
    return round(1 - int(np.searchsorted(counts, (1 - INK_CORE) * counts[-1])) / 255, 3)
