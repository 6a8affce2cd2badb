"""The geometry of the lines that PP-OCR finds: cutting each out, and fitting its characters' boxes to the ink."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress, pairwise
from typing import TypeAlias

import cv2
import numpy as np
from numpy.typing import NDArray

from ebk_codec.geometry import Box, Pixels
from ebk_codec.imaging.arrays import Mask, as_pixels
from ebk_codec.imaging.components import Components
from ebk_codec.imaging.morphology import dilated, morphed
from ebk_codec.text.scripts import is_unspaced

# Four corners, clockwise from the top left.
Quad: TypeAlias = NDArray[np.float32]

# A line runs down the page if it is this many times as tall as wide.
TALL = 1.5
# Ink is darker than this grey.
INK = 190
# From 0 to 1. What is read with less is part of a picture, or in another script.
LEAST_CONFIDENCE = 0.5
# In heights of a strip.
RIM, HAIRLINE, SPECK = 0.3, 0.08, 0.05
# In type heights: a straight stroke this long is no part of a character.
RULE_LENGTH = 2.2
# Two pieces are of one line if they have this share of the thinner one's thickness in common.
SAME_LINE = 0.6


@dataclass(frozen=True)
class Glyph:
    text: str
    # Roughly, along its line.
    middle: float
    confidence: float
    follows_space: bool


@dataclass(frozen=True)
class Cell:
    """The place of a word on its strip. It has no text where the network passed over a mark."""

    text: str
    box: Box
    confidence: float = 0.0


class Strip:
    """A line as the network reads it: from left to right, with a column laid on its side."""

    def __init__(self, quad: Quad) -> None:
        self.is_column = math.dist(quad[0], quad[3]) >= TALL * math.dist(quad[0], quad[1])
        if self.is_column:
            quad = np.roll(quad, -1, axis=0)
        self.size = max(1, round(math.dist(quad[0], quad[1]))), max(1, round(math.dist(quad[0], quad[3])))
        along, across = (quad[1] - quad[0]) / self.size[0], (quad[3] - quad[0]) / self.size[1]
        self._to_image = np.column_stack((along, across, quad[0])).astype(np.float64)

    def cut_from(self, image: Pixels) -> Pixels:
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        return as_pixels(cv2.warpAffine(image, self._to_image, self.size, flags=flags, borderValue=(255,)))

    def on_image(self, box: Box) -> Box:
        corners = np.array([(x, y, 1) for x in box[::2] for y in box[1::2]]) @ self._to_image.T
        (left, top), (right, bottom) = np.rint(corners.min(axis=0)), np.rint(corners.max(axis=0))
        return int(left), int(top), int(max(right, left + 1)), int(max(bottom, top + 1))


def own_ink(strip: Pixels) -> Mask:
    """Without specks, the rules that cross the line, and what reaches in from the lines beside it."""
    marks, height = Components(strip < INK), len(strip)
    is_outside = (marks.bottom < RIM * height) | (marks.top > (1 - RIM) * height)
    at_a_side = (marks.top == 0) | (marks.bottom == height)
    is_foreign = at_a_side & (is_outside | (marks.width < HAIRLINE * height))
    return marks.mask(~is_foreign & (marks.longer > SPECK * height))


def cells_of(glyphs: Sequence[Glyph], ink: Mask) -> list[Cell]:
    """A word has the confidence of its weakest character."""
    words: list[list[Glyph]] = []
    for glyph in glyphs:
        if not words or glyph.follows_space or _stands_apart(words[-1][-1].text, glyph.text):
            words.append([])
        words[-1].append(glyph)
    cuts = [_gap(ink, before[-1].middle, after[0].middle) for before, after in pairwise(words)]
    return [
        Cell("".join(each.text for each in word), _around_ink(ink, *span), min(each.confidence for each in word))
        for word, span in zip(words, pairwise([0, *cuts, ink.shape[1]]), strict=True)
    ]


def without_rules(grey: Pixels, type_height: float) -> Pixels:
    """Rules between the columns, and the lines beside names, would widen every box that they pass."""
    ink, length = dilated(grey < INK, 3).view(np.uint8), round(RULE_LENGTH * type_height) | 1
    rules = morphed(ink, cv2.MORPH_OPEN, 1, length) | morphed(ink, cv2.MORPH_OPEN, 2 * length + 1, 1)
    return as_pixels(np.where(dilated(rules.view(bool), 5), np.uint8(255), grey))


def joined_across_tiles(tiles: Sequence[Sequence[Quad]]) -> list[Quad]:
    """Tiles overlap, so a line that crosses from one to the next is found in two pieces that overlap too."""
    lines: list[Quad] = []
    for quads in tiles:
        own = []
        for quad in quads:
            same = [_are_one_line(quad, other) for other in lines]
            own.append(_around(np.vstack([quad, *compress(lines, same)])) if any(same) else quad)
            lines = [other for other, is_same in zip(lines, same, strict=True) if not is_same]
        lines += own
    return lines


def _are_one_line(a: Quad, b: Quad) -> bool:
    common = np.minimum(a.max(axis=0), b.max(axis=0)) - np.maximum(a.min(axis=0), b.min(axis=0))
    if common.min() <= 0:
        return False
    sizes = np.ptp(a, axis=0), np.ptp(b, axis=0)
    across = int(np.argmin(np.maximum(*sizes)))
    return bool(common[across] >= SAME_LINE * min(size[across] for size in sizes))


def _around(points: Quad) -> Quad:
    corners = cv2.boxPoints(cv2.minAreaRect(points.astype(np.float32)))
    return np.roll(corners, -int(corners.sum(axis=1).argmin()), axis=0).astype(np.float32)


def _stands_apart(before: str, character: str) -> bool:
    return is_unspaced(character) or (is_unspaced(before) and character.isalnum())


def _gap(ink: Mask, before: float, after: float) -> int:
    """The emptiest place between two characters; of several, the nearest to halfway."""
    places = np.arange(int(before), min(int(after) + 1, ink.shape[1]))
    if not len(places):
        return min(int(before), ink.shape[1] - 1)
    distances = np.abs(places - (before + after) / 2) / len(places)
    return int(places[np.argmin(ink[:, places].sum(axis=0) / len(ink) + distances**2)])


def _around_ink(ink: Mask, start: int, stop: int) -> Box:
    stop = max(stop, start + 1)
    rows, columns = (np.flatnonzero(ink[:, start:stop].any(axis=axis)) for axis in (1, 0))
    if not len(rows):
        return start, 0, stop, len(ink)
    return start + int(columns[0]), int(rows[0]), start + int(columns[-1]) + 1, int(rows[-1]) + 1
