"""Reads ink of the compact profile, as spec/compact.md defines it."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ebk_cext.compact import LEAST_PLACED_AREA, WEIGHTS_SHAPE, Canvas, Coder, area_allowed
from ebk_codec.errors import DamagedBookError
from ebk_codec.geometry import Pixels

Table = NDArray[np.int32]
Weights = NDArray[np.int16]

PAGE_LEVELS = (2, 4)
MAX_SHEETS = 8
MAX_GLYPHS = 16_384
MAX_GLYPH_SIDE = 255
MAX_BEARING = 4095
SHEET_WIDTH = 1024
SHEET_GAP = 2
# Of all sheets together.
MAX_SHEET_ROWS = 8192
MAX_COARSENESS = 2
MAX_PLACEMENTS = 1 << 20
# A stored weight is multiplied by this.
WEIGHT_STEP = 256


@dataclass(frozen=True, eq=False)
class Dictionary:
    """Never changes, so threads may share it."""

    # A row for each glyph: its start in `greys`, width, height, lead, drop and advance.
    glyphs: Table = field(default_factory=lambda: np.zeros((0, 6), np.int32))
    # Each glyph's rows, with a border of paper one pixel wide.
    greys: Pixels = field(default_factory=lambda: np.zeros(0, np.uint8))
    # By a page's levels, where the book has trained them.
    weights: Mapping[int, Weights] = field(default_factory=dict)
    # The levels and the number of glyphs of each.
    sheets: tuple[tuple[int, int], ...] = ()

    def with_sheet(self, shades: Pixels, levels: int, measures: Table) -> "Dictionary":
        """`measures` has a row for each glyph of the sheet: width, height, lead, drop and advance."""
        greys = (np.arange(levels) * 255 // (levels - 1)).astype(np.uint8)[shades]
        areas = (measures[:, 0] + 2) * (measures[:, 1] + 2)
        starts = self.greys.size + areas.cumsum() - areas
        glyphs = np.vstack([self.glyphs, np.column_stack([starts, measures])]).astype(np.int32)
        room = np.concatenate([self.greys, np.zeros(areas.sum(), np.uint8)])
        grown = Dictionary(glyphs, room, self.weights, (*self.sheets, (levels, len(measures))))
        for number, (left, top) in enumerate(sheet_layout(measures[:, :2].tolist())[0], len(self.glyphs)):
            picture = grown.picture(number)
            picture[:] = greys[top : top + picture.shape[0], left : left + picture.shape[1]]
        return grown

    def picture(self, number: int) -> Pixels:
        start, width, height = self.glyphs[number, :3].tolist()
        return self.greys[start : start + (width + 2) * (height + 2)].reshape(height + 2, width + 2)[1:-1, 1:-1]


def sheet_layout(sizes: Sequence[Sequence[int]]) -> tuple[list[tuple[int, int]], int]:
    """Each glyph's corner on its sheet, and the sheet's height."""
    corners, left, top, bottom = [], 0, 0, 0
    for width, height in sizes:
        if left + width > SHEET_WIDTH:
            left, top = 0, bottom + SHEET_GAP
        corners.append((left, top))
        left, bottom = left + width + SHEET_GAP, max(bottom, top + height)
    return corners, bottom


def starting_weights(dictionary: Dictionary, levels: int) -> Weights:
    if levels in dictionary.weights:
        return dictionary.weights[levels].copy()
    weights = np.zeros((levels - 1, *WEIGHTS_SHAPE), np.int16)
    weights[:, :, :4] = 1024
    return weights


def decode_compact(data: bytes, dictionary: Dictionary, size: tuple[int, int], levels: int) -> Pixels:
    with _refusing("the compact ink"):
        if levels not in PAGE_LEVELS:
            raise ValueError(f"it cannot have {levels} shades")
        coder = Coder(bytes(data))
        shades = _read_plane(coder, dictionary, size, levels)
        coder.finish()
        return np.ascontiguousarray(shades)


def glyphs_in(data: bytes, dictionary: Dictionary, size: tuple[int, int]) -> set[int]:
    """Those that predict a page. No pixel is decoded."""
    with _refusing("the compact ink"):
        return set(_read_placements(Coder(bytes(data)), dictionary, size)[:, 0].tolist())


def load_dictionary(data: bytes | None) -> Dictionary:
    dictionary = Dictionary()
    if data is None:
        return dictionary
    with _refusing("the glyph dictionary"):
        coder = Coder(bytes(data))
        rows_left = MAX_SHEET_ROWS
        for _ in range(coder.number(0, MAX_SHEETS)):
            levels = 2 << coder.number(0, 2)
            count = 1 + coder.number(0, MAX_GLYPHS - len(dictionary.glyphs) - 1)
            bounds = [(1, MAX_GLYPH_SIDE)] * 2 + [(-MAX_BEARING, MAX_BEARING)] * 3
            measures = np.column_stack([_read_numbers(coder, count, *bound) for bound in bounds])
            measures[:, 4] += 4 * measures[:, 0]
            measures[:, 3] -= 4 * measures[:, 1]
            height = sheet_layout(measures[:, :2].tolist())[1]
            rows_left -= height
            if rows_left < 0:
                raise ValueError("its glyphs are too large")
            shades = _read_plane(coder, dictionary, (SHEET_WIDTH, height), levels)
            dictionary = dictionary.with_sheet(shades, levels, measures)
        weights = {levels: _read_weights(coder, dictionary, levels) for levels in PAGE_LEVELS if coder.number(0, 1)}
        coder.finish()
        return Dictionary(dictionary.glyphs, dictionary.greys, weights, dictionary.sheets)


@contextmanager
def _refusing(what: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise DamagedBookError(f"{what} is malformed: {error}") from error


def _read_numbers(coder: Coder, count: int, least: int, most: int) -> Table:
    values = np.zeros(count, np.int32)
    coder.numbers(values, least, most)
    return values


def _read_weights(coder: Coder, dictionary: Dictionary, levels: int) -> Weights:
    weights = starting_weights(dictionary, levels)
    weights += (_read_numbers(coder, weights.size, -64, 64) * WEIGHT_STEP).reshape(weights.shape).astype(np.int16)
    return weights


def _read_placements(coder: Coder, dictionary: Dictionary, size: tuple[int, int]) -> Table:
    area = area_allowed(*size)
    placements = np.zeros((coder.number(0, min(area // LEAST_PLACED_AREA, MAX_PLACEMENTS)), 4), np.int32)
    coder.placements(placements, dictionary.glyphs, coder.number(0, MAX_COARSENESS), area)
    return placements


def _read_plane(coder: Coder, dictionary: Dictionary, size: tuple[int, int], levels: int) -> Pixels:
    placements, canvas = _read_placements(coder, dictionary, size), Canvas(*size)
    canvas.predict(placements, dictionary.glyphs, dictionary.greys)
    coder.plane(canvas, starting_weights(dictionary, levels))
    return canvas.shades
