"""Decides which glyphs predict a page, and in which order they are written."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ebk_cext.glyphs import Matcher, find_marks, find_sources, line_order
from ebk_codec.geometry import Pixels
from ebk_codec.streams.compact.decoder import Dictionary, Table
from ebk_codec.streams.plane import InkPlane

# Errors are sums of squared differences and outlines are lengths, both in 16ths of a pixel.
UNIT = 16
# A glyph helps while its error is below this fraction of the mark's outline, less what a placement costs.
USEFUL_ERROR = 0.75
PLACEMENT_COST = 8 * UNIT
# An earlier mark predicts better than the glyph if it differs in fewer pixels than this fraction of the glyph's error.
COPY_SHARE = 0.68

# The columns of a table of fits.
GLYPH, X, Y, ERROR, RIVAL, RIVAL_ERROR, OUTLINE = range(7)


@dataclass(frozen=True)
class GlyphCandidates:
    # A row for each: its start in `greys`, left, top, width and height.
    boxes: Table
    greys: Pixels
    levels: int


def candidates_of(plane: InkPlane) -> GlyphCandidates:
    return GlyphCandidates(*find_marks(np.ascontiguousarray(plane.shades), plane.levels), plane.levels)


def matcher_for(pictures: Sequence[Pixels]) -> Matcher:
    matcher = Matcher(len(pictures), sum(picture.size + 2 * len(picture) for picture in pictures))
    for picture in pictures:
        matcher.add(np.ascontiguousarray(picture))
    return matcher


@lru_cache(maxsize=1)
def matcher_of(dictionary: Dictionary) -> Matcher:
    return matcher_for([dictionary.picture(number) for number in range(len(dictionary.glyphs))])


def break_even(fits: Table) -> NDArray[np.float64]:
    """The error at which a glyph saves a mark no more than its placement costs."""
    return USEFUL_ERROR * fits[:, OUTLINE].astype(np.float64) - PLACEMENT_COST


def place_glyphs(plane: InkPlane, dictionary: Dictionary, coarseness: int = 0) -> Table:
    """A row for each placement: glyph, x, y and source."""
    marks, sizes = candidates_of(plane), np.ascontiguousarray(dictionary.glyphs[:, 1:3])
    fits = matcher_of(dictionary).match(marks.boxes, marks.greys)
    placements = in_lines(marks.boxes, fits, sizes, coarseness)
    limits = (placements[:, 3] * COPY_SHARE / UNIT * (plane.levels - 1)).astype(np.int32)
    placements[:, 3] = -1
    find_sources(np.ascontiguousarray(plane.shades), placements, sizes, limits)
    return placements


def in_lines(boxes: Table, fits: Table, sizes: Table, coarseness: int) -> Table:
    """Placements, as glyph, x and y in quarters of a pixel, and error, line after line and from left to right."""
    chosen = fits[:, ERROR] < break_even(fits)
    glyphs = fits[chosen, GLYPH]
    sixteenths = UNIT * boxes[chosen, 1:3] + fits[chosen, X : Y + 1]
    corners = (sixteenths + (2 << coarseness)) >> (2 + coarseness) << coarseness
    by_left = np.argsort(2 * corners[:, 0] + 4 * sizes[glyphs, 0], kind="stable")
    glyphs, corners = glyphs[by_left], corners[by_left]
    lines = line_order(np.hstack([corners, corners + 4 * sizes[glyphs]]).astype(np.int32))
    order = np.lexsort((lines, corners[lines, 1]))
    return np.column_stack([glyphs, corners, fits[chosen, ERROR][by_left]])[order].astype(np.int32)
