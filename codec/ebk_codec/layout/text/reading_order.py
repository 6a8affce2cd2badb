"""The order in which blocks are read: column by column, under whatever spans the columns."""

import numpy as np

from ebk_cext.blocks import find_bands
from ebk_codec.imaging.boxes import Boxes, Indices, members, widened

# In type heights.
OVERLAP = 0.3


def reading_order(boxes: Boxes, type_height: float, *, rtl: bool) -> list[int]:
    """Cuts the levelled page along its white, again and again. Boxes that overlap a little are still cut apart."""
    if len(boxes) < 2:
        return list(range(len(boxes)))
    slack = np.minimum(OVERLAP * type_height, (boxes[:, 2:] - boxes[:, :2]) / 3)
    boxes = widened(boxes, -slack[:, 0], -slack[:, 1])
    if rtl:
        boxes = boxes[:, [2, 1, 0, 3]] * [-1, 1, -1, 1]
    order: list[int] = []
    pending = [np.arange(len(boxes))]
    while pending:
        group = pending.pop()
        if len(group) == 1:
            order.append(int(group[0]))
            continue
        parts = _cut(boxes, group, 0)
        if len(parts) == 1:
            parts = _sections(boxes, _cut(boxes, group, 1))
        if len(parts) == 1:
            order += group[np.lexsort((boxes[group, 0], boxes[group, 1]))].tolist()
        else:
            pending += reversed(parts)
    return order


def _cut(boxes: Boxes, group: Indices, axis: int) -> list[Indices]:
    """The parts that white separates: columns along axis 0, bands along axis 1."""
    parts = find_bands(boxes[group], axis)
    return [group[part] for part in members(parts)] if parts.any() else [group]


def _sections(boxes: Boxes, bands: list[Indices]) -> list[Indices]:
    """Joins the bands that share a column gap: white that happens to cross both columns does not end them."""
    sections = bands[:1]
    for band in bands[1:]:
        both = np.concatenate([sections[-1], band])
        if len(_cut(boxes, sections[-1], 0)) > 1 and len(_cut(boxes, both, 0)) > 1:
            sections[-1] = both
        else:
            sections.append(band)
    return sections
