"""Gathers pieces of lines into rows across a page that may be skewed."""

from collections.abc import Sequence
from statistics import median

import numpy as np

from ebk_codec.geometry import Box

# Up to 5 degrees either way.
SLOPES = np.linspace(-0.09, 0.09, 61, dtype=np.float32)
STEEPNESS_COST = 3.0
LEAST_WORDS, SAMPLE_WORDS = 6, 100
# In word heights.
LEVEL_PLAY = 0.3
# Pieces share a row when their middles differ by less than this fraction of the taller.
SAME_ROW = 0.55


def slope_of(boxes: Sequence[Box]) -> float:
    """How far the rows fall for each pixel to the right: the slope that puts most pairs of words level.

    Pairs need not be in one line, so a short title and its distant page number count too.
    """
    if len(boxes) < LEAST_WORDS:
        return 0.0
    from_top = sorted(boxes, key=lambda box: box[1])
    start = max(0, len(boxes) - SAMPLE_WORDS) // 2
    sample = np.array(from_top[start : start + SAMPLE_WORDS], np.float32)
    x, y = (sample[:, 0] + sample[:, 2]) / 2, (sample[:, 1] + sample[:, 3]) / 2
    play = LEVEL_PLAY * max(1.0, float(np.median(sample[:, 3] - sample[:, 1])))
    run, fall = x - x[:, None], y - y[:, None]
    may_be_level = (run > 0) & (np.abs(fall) < SLOPES[-1] * run + play)
    misses = (fall[may_be_level] - SLOPES[:, None] * run[may_be_level]) / play
    # Evenly spaced rows are level again when sheared by a whole row, so gentle slopes are favoured.
    scores = (np.exp(-(misses**2)).sum(axis=1) + 1) * (1 - STEEPNESS_COST * np.abs(SLOPES))
    return float(SLOPES[scores.argmax()])


def level_of(boxes: Sequence[Box], slope: float) -> float:
    """The height at which the middle of these words would meet the page's left edge."""
    return median((box[1] + box[3] - slope * (box[0] + box[2])) / 2 for box in boxes)


def gather_rows(pieces: Sequence[Sequence[Box]], slope: float) -> list[list[int]]:
    """The indices of the pieces in each row: rows from the top, pieces from the left."""
    levels = [level_of(boxes, slope) for boxes in pieces]
    heights = [median(box[3] - box[1] for box in boxes) for boxes in pieces]
    spans = [(min(box[0] for box in boxes), max(box[2] for box in boxes)) for boxes in pieces]

    def fits(piece: int, row: list[int]) -> bool:
        first = row[0]
        return levels[piece] - levels[first] < SAME_ROW * max(heights[piece], heights[first]) and not any(
            _overlap(spans[piece], spans[other]) and min(len(pieces[piece]), len(pieces[other])) > 1 for other in row
        )

    rows: list[list[int]] = []
    for piece in sorted(range(len(pieces)), key=levels.__getitem__):
        if rows and fits(piece, rows[-1]):
            rows[-1].append(piece)
        else:
            rows.append([piece])
    return [sorted(row, key=spans.__getitem__) for row in rows]


def _overlap(a: tuple[int, int], b: tuple[int, int]) -> bool:
    return 2 * (min(a[1], b[1]) - max(a[0], b[0])) > min(a[1] - a[0], b[1] - b[0])
