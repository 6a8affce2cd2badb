"""Faults as a book records them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ebk_codec.container.entries import Difference
from ebk_codec.container.limits import MAX_REVIEW
from ebk_codec.geometry import Box, Size, area, intersection, slices, union
from ebk_codec.imaging.boxes import as_box, merged
from ebk_codec.imaging.components import Components
from ebk_codec.imaging.morphology import dilated
from ebk_codec.verify.judge import Harm, Verdict

REASONS = {
    "lost": "a mark of the scan is missing or too pale",
    "added": "a mark is darker than on the scan",
    "filled": "a light mark of the scan is missing",
    "opened": "a mark is lighter than on the scan",
    "hue": "a mark has lost its colour",
    "tone": "a tint or tone differs from the scan",
    "cut": "print is cut off",
}
# In cells, how near faults lie that are one place.
SAME_PLACE = 6
# In pixels, how far into the page the box of something beyond its edge reaches.
EDGE_BOX = 24


@dataclass(frozen=True)
class Fault:
    kind: Harm | Literal["cut"]
    # In page pixels. It may lie beyond the page's edge.
    box: Box
    # In pixels, the area that fails.
    weight: int


def faults_of(verdict: Verdict, cell: int) -> tuple[Fault, ...]:
    """The largest first."""
    faults = [
        Fault(harm, as_box(box * cell), cell**2 * int(np.count_nonzero(cells[slices(as_box(box))])))
        for harm, cells in verdict.harms.items()
        if cells.any()
        for box in merged(Components(dilated(cells, 3)).boxes, SAME_PLACE)
    ]
    return tuple(sorted(faults, key=lambda fault: -fault.weight))


def cut_faults(boxes: Sequence[Box]) -> tuple[Fault, ...]:
    return tuple(Fault("cut", box, area(box)) for box in boxes)


def review_of(faults: Sequence[Fault], size: Size) -> tuple[Difference, ...]:
    """Where there are too many, the slightest of each kind share one box."""
    listed = MAX_REVIEW - len(REASONS)
    own, rest = faults[:listed], faults[listed:]
    places = [(fault.kind, fault.box) for fault in own]
    places += [(kind, union(f.box for f in rest if f.kind == kind)) for kind in dict.fromkeys(f.kind for f in rest)]
    return tuple(Difference(on_page(box, size), REASONS[kind]) for kind, box in places)


def on_page(box: Box, size: Size) -> Box:
    if area(inside := intersection(box, (0, 0, *size))):
        return inside
    left, top = (max(0, min(box[axis], size[axis] - EDGE_BOX)) for axis in (0, 1))
    right, bottom = (min(size[axis], max(box[axis + 2], EDGE_BOX)) for axis in (0, 1))
    return left, top, right, bottom
