"""Learns how glyphs sit on the line and beside each other, so that their places cost few bits."""

import numpy as np
from numpy.typing import NDArray

from ebk_codec.streams.compact.decoder import Table


def fit_bearings(placements: Table, sizes: Table) -> Table:
    """Each glyph's lead, drop and advance, such that most placements are where the one before suggests."""
    before, after = placements[:-1, 0], placements[1:, 0]
    across, down = np.diff(placements[:, 1:3], axis=0).T
    gaps = across - 4 * sizes[before, 0]
    usual = 4 * np.median(sizes[placements[:, 0], 1]) if len(placements) else 0
    in_line = (np.abs(gaps) < 2 * usual) & (np.abs(down) < 1.5 * usual)
    before, after, gaps, down = before[in_line], after[in_line], gaps[in_line], down[in_line]
    count = len(sizes)
    lead, trail, drop = np.zeros(count), np.zeros(count), (-4 * sizes[:, 1]).astype(np.float64)
    for _ in range(4):
        drop = _medians(np.r_[after, before], np.r_[down + drop[before], drop[after] - down], drop, 0.7)
    in_word = gaps < (np.median(gaps) if len(gaps) else 0) + usual / 4
    before, after, gaps = before[in_word], after[in_word], gaps[in_word]
    for _ in range(2):
        trail = _medians(before, gaps - lead[after], trail, 1)
        lead = _medians(after, gaps - trail[before], lead, 1)
    lead, trail, rise = (np.rint(np.clip(v, -2000, 2000)) for v in (lead, trail, drop + 4 * sizes[:, 1]))
    return np.column_stack([lead, rise - 4 * sizes[:, 1], trail + 4 * sizes[:, 0]]).astype(np.int32)


def _medians(
    groups: Table, values: NDArray[np.float64], former: NDArray[np.float64], fraction: float
) -> NDArray[np.float64]:
    """Each group's median. Large groups move only a fraction of the way, or neighbours would swap errors for ever."""
    counts = np.bincount(groups, minlength=len(former))
    middles = (counts.cumsum() - counts + counts // 2)[counts > 0]
    moved: NDArray[np.float64] = former.copy()
    moved[counts > 0] = values[np.lexsort((values, groups))][middles]
    moved -= (moved - former) * np.where(counts > 20, 1 - fraction, 0)
    return moved
