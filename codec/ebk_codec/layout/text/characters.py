"""Projections: the direction of a frame, and the characters of a script that is set in squares."""

import numpy as np

from ebk_cext.blocks import find_bands, group_boxes
from ebk_codec.imaging.boxes import Boxes, Indices, heights, widths
from ebk_codec.layout.text.smearing import TextLines

# Fractions of the line's height: a character that fills its square, and how far one may reach from where it starts.
LEAST_EXTENT = 0.8
MOST_EXTENT = 1.15
# Of a square script's characters, this fraction fills its square, and they average this many marks each.
FILLED_FRACTION = 0.4
MARKS_EACH = 1.5
SAMPLED_LINES = 4
# This quantile of their heights is the side of the square.
FULL_HEIGHT = 0.85


def runs_down(boxes: Boxes) -> bool:
    """Whether a frame's marks form columns: the gaps of their projection on x are the longer on average."""
    return _mean_gap(boxes, 0) > _mean_gap(boxes, 1)


def _mean_gap(boxes: Boxes, axis: int) -> float:
    stretches = group_boxes(boxes, find_bands(boxes, axis))
    gaps = stretches[1:, axis] - stretches[:-1, axis + 2]
    return float(gaps.mean()) if gaps.size else 0.0


def cut_characters(boxes: Boxes) -> Indices:
    """For each mark of one level line, its character, counted from the left."""
    band = find_bands(boxes, 0)
    stretches = group_boxes(boxes, band)
    side = _side(stretches)
    character, base, of_band = -1, -np.inf, []
    for left, _, right, _ in stretches.tolist():
        if right - base > MOST_EXTENT * side:
            character, base = character + 1, left
        of_band.append(character)
    return np.array(of_band)[band]


def is_square_script(level: Boxes, lines: TextLines) -> bool:
    """Whether much of the longest lines is taken up by characters that are square and built of several marks."""
    length = squares_length = 0.0
    squares = marks = 0
    for line in np.argsort(-widths(lines.boxes), kind="stable")[:SAMPLED_LINES]:
        boxes = level[lines.marks[lines.line_of == line]]
        band = find_bands(boxes, 0)
        stretches = group_boxes(boxes, band)
        side = _side(stretches)
        shape = widths(stretches) / side
        is_square = (heights(stretches) > LEAST_EXTENT * side) & (shape > LEAST_EXTENT) & (shape < MOST_EXTENT)
        length += widths(stretches).sum()
        squares_length += widths(stretches)[is_square].sum()
        squares += int(np.count_nonzero(is_square))
        marks += int(np.count_nonzero(is_square[band]))
    return bool(squares >= 5 and squares_length >= FILLED_FRACTION * length and marks >= MARKS_EACH * squares)


def _side(stretches: Boxes) -> float:
    return float(np.sort(heights(stretches))[int(FULL_HEIGHT * len(stretches))])
