"""Faults as a book records them."""

from collections.abc import Sequence

from ebk_codec.container.entries import Difference
from ebk_codec.container.limits import MAX_REVIEW
from ebk_codec.geometry import Box, Size, area, intersection, union
from ebk_codec.proofreader.comparison import Fault

REASONS = {
    "lost": "a mark of the scan is missing or too pale",
    "added": "a mark is darker than on the scan",
    "light": "a light mark of the scan is missing",
    "hue": "a mark has lost its colour",
    "area": "a tint or tone differs from the scan",
    "cut": "print is cut off",
}
# In pixels, how far into the page the box of something beyond its edge reaches.
EDGE_BOX = 24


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
