"""Decide how each scan is turned, with the book's other scans as evidence."""

from bisect import bisect
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from ebk_codec.geometry import Size
from ebk_codec.rectify.planning.batches import like_sizes
from ebk_codec.scene.orientation.votes import Stance

# The habit at a place is that of so many sure scans of the same parity, the nearest, if this fraction of them agree.
NEIGHBOURS = 6
AGREED = 0.75
DOUBT = "its type may be sideways or upside down, but was left as it is; --rotate or a correction turns it"
UNUSUAL = "stands the other way up from the scans around it, and was turned to suit its own type"


@dataclass(frozen=True)
class Turn:
    degrees: int
    doubtful: bool = False
    # Its neighbours are turned another way.
    unusual: bool = False


def decide_turns(stances: Sequence[Stance], sizes: Sequence[Size]) -> list[Turn]:
    """For the scans of a book, in its order."""
    turns = [Turn(0)] * len(stances)
    sure = [index for index, stance in enumerate(stances) if stance.is_sure]
    for batch in like_sizes(sizes):
        peers = [index for index in batch if stances[index].is_sure]
        inverted = sum(stances[index].turn == 180 for index in peers)
        lying = sum(stances[index].turn % 180 != 0 for index in peers)
        for index in batch:
            stance, (width, height) = stances[index], sizes[index]
            habit = _habit(stances, peers, index)
            if habit is None and len(peers) <= stance.is_sure and height > width:
                # A plate of a size of its own.
                habit = 0 if _habit(stances, sure, index, parity=False) == 0 else None
            # A table or a plate that lies on its side in a book of such scans was bound so.
            as_bound = stance.turn % 180 != 0 and 2 * lying <= len(peers) and len(peers) > stance.is_sure
            turns[index] = _turn(stance, habit or 0 if as_bound else habit, inverted)
    return turns


def _turn(stance: Stance, habit: int | None, inverted: int) -> Turn:
    """So many like scans are surely `inverted`."""
    if habit is None:
        # Few scans are upside down, and handwriting, notes and symbols often look so.
        is_sure = stance.is_overwhelming if stance.turn == 180 and inverted < 2 else stance.is_sure
        return Turn(stance.turn) if is_sure else Turn(0, doubtful=stance.is_likely and stance.turn != 0)
    if stance.turn == 0 and stance.is_likely:
        return Turn(0, unusual=habit != 0)
    if (stance.turn - habit) % 360 != 180:
        return Turn(habit)
    return Turn(stance.turn, unusual=True) if stance.is_plain else Turn(habit, doubtful=stance.is_likely)


def _habit(stances: Sequence[Stance], sure: list[int], index: int, *, parity: bool = True) -> int | None:
    """A cradle, and a feeder's second pass, turn every other scan another way."""
    at = bisect(sure, index)
    near = [other for other in sure[max(0, at - 4 * NEIGHBOURS) : at + 4 * NEIGHBOURS] if other != index]
    alike = [other for other in near if (other - index) % 2 == 0] if parity else []
    nearest = sorted(alike or near, key=lambda other: abs(other - index))[:NEIGHBOURS]
    if not nearest:
        return None
    [(turn, count)] = Counter(stances[other].turn for other in nearest).most_common(1)
    return turn if count >= AGREED * len(nearest) else None
