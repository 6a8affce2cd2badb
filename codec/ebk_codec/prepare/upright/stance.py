"""What one scan's own type says of the turn that it needs, and of the direction in which it is read."""

import math
from dataclasses import dataclass
from itertools import cycle

import cv2
import numpy as np

from ebk_codec.analysis.page import PageAnalysis
from ebk_codec.imaging.arrays import Floats, as_floats
from ebk_codec.prepare.upright.network import PATCH, classify

# In letters, handful by handful. The marks of worn type are fragments, so their size may be far too small.
PATCH_SIDES = (8, 11, 8, 13)
# Patches are looked at so many at a time, until the answer is plain.
HANDFUL, HANDFULS = 14, 8
# How far a turn leads any other: in standard deviations of as many tosses of a coin, and as a ratio of votes.
LIKELY, SURE, PLAIN = (1.2, 1.4), (2.2, 1.7), (2.8, 2.0)
GOLDEN_RATIO = (5**0.5 - 1) / 2
RIGHTWARDS = 0


@dataclass(frozen=True)
class Stance:
    """Each patch of type has one vote, which it divides as it is unsure."""

    # For 0, 90, 180 and 270 degrees clockwise.
    votes: tuple[float, ...] = (0.0, 0.0, 0.0, 0.0)
    # Those of the votes for the best turn that come from Arabic, Hebrew or vertical type, whose books open leftwards.
    leftwards: float = 0.0

    @property
    def turn(self) -> int:
        return 90 * self.votes.index(max(self.votes))

    @property
    def is_sure(self) -> bool:
        return self._leads_by(*SURE)

    @property
    def is_likely(self) -> bool:
        return self._leads_by(*LIKELY)

    @property
    def is_plain(self) -> bool:
        return self._leads_by(*PLAIN)

    def _leads_by(self, deviations: float, ratio: float) -> bool:
        second, first = sorted(self.votes)[-2:]
        return first - second > deviations * math.sqrt(first + second) and first > ratio * second


def stance_of(analysis: PageAnalysis) -> Stance:
    boxes = analysis.components.boxes[analysis.letters.possible & analysis.letters.solid]
    sides = [side * analysis.letters.size for side in PATCH_SIDES]
    # Patches overlap only so far, or a few letters would vote again and again.
    middles = (boxes[:, :2] + boxes[:, 2:]) / 2
    middles = middles[np.unique((middles // (sides[0] / 3)) @ (1, 1 << 20), return_index=True)[1]]
    middles = middles[(np.arange(len(middles)) * GOLDEN_RATIO % 1).argsort()][: HANDFUL * HANDFULS]
    stance, votes = Stance(), np.zeros((3, 4))
    for start, side in zip(range(0, len(middles), HANDFUL), cycle(sides)):
        votes += classify(np.array([_patch(analysis, at, side) for at in middles[start : start + HANDFUL]])).sum(axis=0)
        turns = votes.sum(axis=0)
        leftwards = turns.max() - votes[RIGHTWARDS, turns.argmax()]
        stance = Stance(tuple(turns.round(1).tolist()), round(float(leftwards), 1))
        if stance.is_plain:
            break
    return stance


def _patch(analysis: PageAnalysis, middle: Floats, side: float) -> Floats:
    foreground = analysis.foreground
    near = cv2.getRectSubPix(foreground.depth, (round(side),) * 2, tuple(middle.round().tolist()))
    patch = cv2.resize(near, (PATCH, PATCH), interpolation=cv2.INTER_AREA if side > PATCH else cv2.INTER_LINEAR)
    return as_floats(np.minimum(patch / max(0.9 * int(patch.max()), foreground.print_depth / 2), 1))
