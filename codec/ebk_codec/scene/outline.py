"""Moves the network's soft outline of the leaf to the edges that the scan has. Lengths are in the scene's cells."""

from collections.abc import Iterable, Sequence
from typing import TypeVar, cast

import cv2
import numpy as np

from ebk_cext.paths import path_totals
from ebk_codec.geometry import Pixels, Point, size_of
from ebk_codec.imaging.arrays import Floats, Mask, as_floats, shortfall, strongest_channel
from ebk_codec.imaging.boxes import Indices
from ebk_codec.imaging.components import Components
from ebk_codec.imaging.morphology import dilated, morphed, near_outside

# The network's edges are true to within this length.
SLACK = 13
# A place is as likely kept as not where the chance that it is leaf is this.
EVEN_CHANCE = 0.4
# The most that the log-odds of one cell count for, and what the root of an edge's step is worth beside them.
SURE = 3.0
EDGE_WORTH = 60.0
# A side is straight for this length, in which it moves sideways by no more than that.
STRETCH = 12
# The cost of a change of that move by one cell: of the first, and of each further one that bends into the leaf.
SLIGHT_BEND = 25.0
HOLLOW_BEND = 150.0
NO_NOTCHES = [np.inf, np.inf]
# Colours are counted in so many levels a channel. One that has less than the RARE share says little, and none
# changes the odds more than so many times.
COLOUR_LEVELS = 12
RARE = 0.002
COLOUR_WORTH = 4.5
# A piece of the leaf has this fraction of the largest piece's area.
LEAST_PIECE = 0.1
# Changes of brightness, as fractions: the least that is an edge, and the most that counts.
EDGE_STEP = 0.04
SHEER_STEP = 0.6
# What lies beyond the leaf has an edge along this share of their border.
EDGED = 0.5
DIMMEST = 40
# In degrees. The sides can follow a smaller turn as they are.
SLIGHT_TURN = 0.7

Values = TypeVar("Values", Pixels, Floats)


def _leaf_odds(cells: Pixels, chance: Floats, facing: Floats) -> Floats:
    """The log-odds that a cell is leaf: by the network, and by how usual its colour is where the network is sure.

    The colour cannot tell it from the `facing` page.
    """
    levels = np.sqrt(cv2.blur(cells, (3, 3)).reshape(*chance.shape, -1) / np.float32(256)) * COLOUR_LEVELS
    bins = levels.astype(np.intp) @ COLOUR_LEVELS ** np.arange(levels.shape[2])
    on_leaf, beyond = (
        np.bincount(bins[sure], minlength=bins.max() + 1) / max(1, int(sure.sum())) + RARE
        for sure in (chance > 0.9, chance + facing < 0.1)
    )
    unlike = as_floats(np.clip(np.sqrt(beyond / on_leaf), 1 / COLOUR_WORTH, COLOUR_WORTH))[bins]
    against = np.maximum(facing + (1 - chance - facing) * unlike, 0.001) * EVEN_CHANCE / (1 - EVEN_CHANCE)
    return as_floats(np.clip(np.log(np.maximum(chance, 0.001) / against), -SURE, SURE))


def leaf_of(cells: Pixels, chance: Floats, facing: Floats, hidden: Mask, fold: Iterable[Point]) -> Mask:
    """Each of its four sides is the cheapest smooth path from end to end. Where there is no edge, all is kept.

    A hand has `hidden` some cells, and the sides run on under it. The `fold` of a spread notches its head and foot,
    at these points, which are fractions of the scan.
    """
    pieces = Components(~dilated(chance < 0.5, SLACK))
    if not len(pieces) or chance.min() > EVEN_CHANCE:
        return np.ones(chance.shape, bool)
    core = pieces.mask(pieces.area > LEAST_PIECE * pieces.area.max())
    odds = as_floats(np.where(core & (chance > 0.9), SURE, _leaf_odds(cells, chance, facing) * ~hidden))
    # Closing along each axis removes type, and keeps a fold.
    lines = np.minimum(*(morphed(cells, cv2.MORPH_CLOSE, *sides) for sides in ((1, 11), (11, 1))))
    frame = _Frame(chance)
    # A leaf may run off the scan, whose edge is then the leaf's.
    brink = near_outside(frame.into(np.ones_like(odds)) > 0, 3) * frame.into(SHEER_STEP * chance)
    level, seen = frame.into(lines, cv2.BORDER_REPLICATE), frame.into(as_floats(~hidden))
    across, down = (np.maximum(_steps(level, *sides), brink) * seen for sides in ((3, 1), (1, 3)))
    notches = [frame.matrix[0] @ (x * len(core.T), y * len(core), 1) for x, y in fold] or NO_NOTCHES
    odds, inside = frame.into(odds), (frame.into(as_floats(core)) > 0).any(axis=0)
    # Each pair of sides looks only at what lies between the other pair.
    head_to_foot = _between_sides((odds * inside).T, (down * inside).T, notches).T
    inside = _between_sides(odds * head_to_foot, across * head_to_foot, NO_NOTCHES)
    leaf = frame.back(inside & _between_sides((odds * inside).T, (down * inside).T, notches).T)

    border, beyond = dilated(leaf, 3) & ~hidden, Components(~leaf)
    is_edged = beyond.overlap(border & dilated(_steps(lines, 5, 5) > EDGE_STEP, 5)) >= EDGED * beyond.overlap(border)
    # A step shows in the cells on both sides of an edge, which are partly surround.
    return ~dilated(beyond.mask(is_edged & beyond.at_the_edge()), 5)


class _Frame:
    """The cells, turned so that the leaf's sides run about across and down."""

    def __init__(self, chance: Floats) -> None:
        across, down = map(as_floats, (cv2.Sobel(cv2.blur(chance, (SLACK, SLACK)), -1, dx, 1 - dx) for dx in (1, 0)))
        # Four times the direction of an edge is the same on all four sides.
        angle = float(np.angle(((across + 1j * down) ** 4).sum(), deg=True)) / 4
        self.own_size = width, height = size_of(chance)
        self.matrix = cv2.getRotationMatrix2D((0, 0), angle * (abs(angle) > SLIGHT_TURN), 1)
        ends = np.array([(0, 0), (width - 1, 0), (0, height - 1), (width - 1, height - 1)]) @ self.matrix[:, :2].T
        self.matrix[:, 2], self.size = -ends.min(axis=0), (np.ptp(ends, axis=0).round().astype(int) + 1).tolist()

    def into(self, values: Values, border: int = cv2.BORDER_CONSTANT) -> Values:
        return cast(Values, cv2.warpAffine(values, self.matrix, self.size, flags=cv2.INTER_NEAREST, borderMode=border))

    def back(self, mask: Mask) -> Mask:
        flags = cv2.INTER_NEAREST | cv2.WARP_INVERSE_MAP
        return np.asarray(cv2.warpAffine(mask.astype(np.uint8), self.matrix, self.own_size, flags=flags) > 0)


def _steps(lines: Pixels, width: int, height: int) -> Floats:
    darkest, lightest = (morphed(lines, each, width, height) for each in (cv2.MORPH_ERODE, cv2.MORPH_DILATE))
    return as_floats(strongest_channel(shortfall(darkest, lightest, DIMMEST))) / np.float32(255)


def _between_sides(odds: Floats, steps: Floats, notches: Sequence[float]) -> Mask:
    """What lies between the left side and the right one. Each may have a notch in some row."""
    left, right = (_left_side(odds[:, ::way], steps[:, ::way], notches[way < 0])[:, None] for way in (1, -1))
    columns = np.arange(odds.shape[1])
    return np.asarray((columns >= left) & (columns[::-1] >= right))


def _left_side(odds: Floats, steps: Floats, notch: float) -> Indices:
    """For each row, the leaf's first column."""
    reach = max(1, int((odds == SURE).sum(axis=0).cumsum().searchsorted((odds == SURE).sum() / 2)))
    odds, edges = odds[:, :reach], np.sqrt(steps[:, :reach].clip(EDGE_STEP, SHEER_STEP)) - EDGE_STEP**0.5
    costs = as_floats(np.cumsum(odds, axis=1) - odds - EDGE_WORTH * edges)
    is_notch = np.abs(np.arange(0, len(odds), STRETCH) - notch) < STRETCH
    return _cheapest_path(costs, as_floats(np.where(is_notch, SLIGHT_BEND, HOLLOW_BEND)))


def _cheapest_path(costs: Floats, hollow_bends: Floats) -> Indices:
    """For each row a column."""
    totals = path_totals(np.ascontiguousarray(costs), STRETCH, SLIGHT_BEND, hollow_bends)
    (rows, columns), stretches, moves = costs.shape, len(totals), np.arange(-STRETCH, STRETCH + 1)
    slope, column = map(int, np.unravel_index(totals[-1].argmin(), totals[-1].shape))
    knots = [column]
    for at in range(stretches - 1, -1, -1):
        knots.append(column := min(max(column - int(moves[slope]), 0), columns - 1))
        bends = SLIGHT_BEND * (moves != moves[slope]) + hollow_bends[at] * np.maximum(moves - moves[slope] - 1, 0)
        slope = int((totals[at - 1, :, column] + bends).argmin())
    return np.rint(np.interp(np.arange(rows), STRETCH * np.arange(stretches + 1) - 1, knots[::-1])).astype(np.intp)
