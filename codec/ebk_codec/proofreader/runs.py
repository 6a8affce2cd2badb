"""Runs of crests, and which of them matter. A run weighs its length in strokes times its contrast."""

import numpy as np

from ebk_codec.imaging.arrays import Floats, Mask
from ebk_codec.imaging.boxes import Indices, Values
from ebk_codec.imaging.components import Components
from ebk_codec.imaging.morphology import dilated
from ebk_codec.proofreader.grid import Grid
from ebk_codec.proofreader.leaf import LeafMap
from ebk_codec.proofreader.marks import STRONG, Crests, Relief

# In strokes: a mark in a margin is print if it is as long as a letter is high. Its parts lie within the gap.
LETTER = 3.5
GAP = 2
# A paler one is if it weighs as much as a written word.
NOTE = 6
# Near the rim, a mark is the edge of a leaf if it is this many times as long as wide, and over this many strokes long.
SLIVER = 3
LONGEST_LETTER = 12
# But not if it lies level, and has stems that add up to this fraction of its length: that is a line of small type.
STEMS = 0.5
# A mark is also an edge if it has this much off the paper for each part that is on it.
OFF_PAPER = 0.5


def are_heavy(crests: Crests, weights: Floats, least: float) -> Mask:
    """Which lie in a run whose weights add up to the `least`."""
    if not len(crests):
        return np.zeros(0, bool)
    _, owners = runs_of(crests, 3)
    return np.asarray((np.bincount(owners, weights) >= least)[owners])


def contacts(crests: Crests, shown: Mask) -> Indices:
    """For each, in how many places its run meets what is `shown`: none for a dot, and two for a gap in a stroke."""
    around = dilated(crests.painted().view(bool), 5)
    reached, meetings = Components(around), Components(around & shown)
    firsts = np.unique(meetings.runs[:, 3], return_index=True)[1]
    rows, columns = meetings.runs[firsts, :2].T.astype(np.int64)
    return np.bincount(reached.owners(rows * shown.shape[1] + columns), minlength=len(reached))[
        reached.owners(crests.places)
    ]


def print_like(crests: Crests, relief: Relief, contrast: float, leaf: LeafMap, grid: Grid) -> Crests:
    """All among the print, which has that `contrast`; in the margins, those that are neither dust nor edges."""
    among_print, on_paper = (crests.at(each, grid.across) for each in (leaf.printed, leaf.paper))
    outer, stroke = crests[~among_print], grid.stroke / grid.step
    gap = round(GAP * stroke) | 1
    runs, owners = runs_of(outer, gap)

    def length_of(chosen: Mask | Floats) -> Values:
        return np.bincount(owners, chosen, len(runs)) / stroke

    longer, shorter = ((sides - gap) / stroke + 1 for sides in (runs.longer, runs.shorter))
    near_rim = length_of(~outer.at(leaf.inland, grid.across)) > 0
    is_strong = outer.heights >= STRONG * contrast
    is_line = (runs.width > runs.height) & (length_of(is_strong & relief.run_upright(outer)) > STEMS * longer)
    is_edge = near_rim & (longer > SLIVER * shorter) & (longer > LONGEST_LETTER) & ~is_line
    is_edge |= length_of(~on_paper[~among_print]) > OFF_PAPER * length_of(on_paper[~among_print])
    is_letter = (length_of(is_strong) >= LETTER / 2) & (longer >= LETTER)
    is_note = length_of(outer.heights) >= NOTE * contrast * np.where(near_rim, 2, 1)
    on_paper[~among_print] &= ((is_letter | is_note) & ~is_edge)[owners]
    return crests[on_paper]


def runs_of(crests: Crests, gap: int) -> tuple[Components, Indices]:
    runs = Components(dilated(crests.painted().view(bool), gap))
    return runs, runs.owners(crests.places)
