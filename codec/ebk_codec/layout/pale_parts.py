"""Finds where a picture really ends: its sky may be only a shade darker than the paper."""

import numpy as np

from ebk_codec.geometry import Box, Pixels, slices
from ebk_codec.imaging.arrays import luma
from ebk_codec.imaging.boxes import Boxes, as_box, as_boxes, fractions_within, quantile
from ebk_codec.layout.sheet import Sheet

# Grey levels: the least step that is an edge, the least that surely is print, and the least that starts something new.
FAINT = 3
STRONG = 24
SOFT = 12
# How much a row of a clouded sky rises and falls.
CLOUD = 11
# A straight edge shows in this fraction of the columns that cross it.
STRAIGHT = 0.75
MOST_COLUMNS = 32
# A row with this fraction of text or surround in it ends the search.
BARRED = 0.03
# In cells.
RIM = 2
FRINGE = 3
EDGE_WIDTH = 3
CLEAR_SKY = 8


def with_pale_parts(picture: Box, sheet: Sheet, text: Boxes) -> Box:
    """Moves each side of a toned area out to the picture's own edge, but not over any of the `text` beside it."""
    left, top, right, bottom = sheet.to_cells(picture)
    barred = sheet.depth <= 0
    for line in text[fractions_within(text, as_boxes([picture])) < 0.5]:
        barred[slices(sheet.to_cells(as_box(line)))] = True
    cells = np.dstack([sheet.ground, barred.view(np.uint8)])
    # The second round finds a side whose edge only shows along the box that the first has widened.
    for _ in range(2):
        top -= _pale_rows(cells[:top, left:right][::-1])
        bottom += _pale_rows(cells[bottom:, left:right])
        left -= _pale_rows(cells[top:bottom, :left].swapaxes(0, 1)[::-1])
        right += _pale_rows(cells[top:bottom, right:].swapaxes(0, 1))
    rows = luma(sheet.means)[top:bottom, left:right]
    bare = [_bare_rows(side, sheet) for side in (rows.T, rows, rows.T[::-1], rows[::-1])]
    return sheet.to_page((left + bare[0], top + bare[1], right - bare[2], bottom - bare[3]))


def _pale_rows(rows: Pixels) -> int:
    """How many of the rows that lead away from a picture belong to it. Their last channel bars the way."""
    barred = np.flatnonzero(rows[..., -1].mean(axis=1) > BARRED)
    rows = rows[: barred[0] if barred.size else None, :: -(-rows.shape[1] // MOST_COLUMNS), :-1]
    if len(rows) <= EDGE_WIDTH:
        return 0
    clouded = _clouded_rows(rows)
    start = max(0, clouded - 2 * EDGE_WIDTH)
    return max(clouded, start + _rows_to_edge(rows[start : max(start, len(rows) - RIM)]))


def _clouded_rows(rows: Pixels) -> int:
    """The rows along which the tone comes and goes, as that of paper does not, however it is lit."""
    if rows.shape[1] < 8:
        return 0
    levels = rows.mean(axis=2)
    # A gutter's shadow only rises, or only falls.
    climbed = (levels - np.minimum.accumulate(levels, axis=1)).max(axis=1)
    fallen = (np.maximum.accumulate(levels, axis=1) - levels).max(axis=1)
    clouded = np.flatnonzero(np.minimum(climbed, fallen) >= CLOUD)
    breaks = np.flatnonzero(np.diff(clouded, prepend=-1) > CLEAR_SKY)
    clouded = clouded[: breaks[0]] if breaks.size else clouded
    return int(clouded[-1]) + 1 if clouded.size else 0


def _rows_to_edge(rows: Pixels) -> int:
    """The rows up to the last straight edge beyond which it is lighter."""
    if len(rows) <= EDGE_WIDTH:
        return 0
    rises = rows[EDGE_WIDTH:].astype(np.int16) - rows[:-EDGE_WIDTH]
    along = np.sort(rises.max(axis=2), axis=1)
    usual, least = along[:, along.shape[1] // 2], along[:, round((1 - STRAIGHT) * (along.shape[1] - 1))]
    # Lighting changes as much just before a place as at it.
    before = np.maximum(np.concatenate([np.zeros(EDGE_WIDTH + 1), usual])[: len(usual)], 0)
    edges = np.flatnonzero((usual >= FAINT + before) & (least >= FAINT / 2))
    darkens = np.flatnonzero(usual < -SOFT)
    edges = edges[edges < darkens[0]] if darkens.size else edges
    return int(edges[-1]) + EDGE_WIDTH if edges.size else 0


def _bare_rows(rows: Pixels, sheet: Sheet) -> int:
    """How many of a box's outermost rows are only the fringe of paper that finding its edge gave it."""
    outer = rows[: min(FRINGE, len(rows) // 3) + 1].astype(np.int16)
    if quantile(outer[0]) < sheet.paper_colour.mean() - STRONG:
        return 0
    changes = np.abs(outer - outer[0])
    bare = (changes.max(axis=1) < STRONG) & (changes.mean(axis=1) < FAINT) & (np.ptp(outer[0]) < 2 * STRONG)
    return max(0, int(np.append(bare, False).argmin()) - 1)
