"""Reasons for which a page's layout deserves a human look."""

import numpy as np

from ebk_cext.blocks import overlapping_pairs
from ebk_codec.geometry import slices
from ebk_codec.imaging.boxes import areas, as_boxes, fractions_within, shared_areas
from ebk_codec.layout.model import Layout
from ebk_codec.layout.sheet import Sheet, distance_from
from ebk_codec.prepare.model import PreparedPage

TEXT_IN_PICTURE = "text runs into a picture"
UNEXPLAINED_TONE = "a picture may have been missed"
SCATTERED = "text and drawing are hard to tell apart"

# In type heights: how far inside the sheet its own shadows end.
INNER_DEPTH = 3.0
# This fraction of the sheet is far from the paper's colour, by this fraction of its luma, and is in no block.
UNEXPLAINED_FRACTION = 0.04
FAR_FROM_PAPER = 0.25
# Of so many frames or more, this fraction overlap another.
MANY_FRAMES = 8
OVERLAPPING_FRACTION = 0.3


def find_doubts(layout: Layout, sheet: Sheet, page: PreparedPage) -> tuple[str, ...]:
    """None on a page with zones: someone has looked at it."""
    if page.zones:
        return ()
    doubts = {
        TEXT_IN_PICTURE: _text_runs_into_picture(layout),
        UNEXPLAINED_TONE: not page.bilevel and _has_unexplained_tone(layout, sheet, page.metrics.height),
        SCATTERED: _is_scattered(layout),
    }
    return tuple(doubt for doubt, holds in doubts.items() if holds)


def _text_runs_into_picture(layout: Layout) -> bool:
    lifted = {text.box for text in layout.lifted}
    lines = as_boxes(line for frame in layout.texts if frame.box not in lifted for line in frame.lines)
    pictures = as_boxes(graphic.box for graphic in layout.graphics if graphic.kind != "bwp")
    return bool(np.count_nonzero(fractions_within(lines, pictures) > 0.5) >= 2)


def _has_unexplained_tone(layout: Layout, sheet: Sheet, type_height: float) -> bool:
    inner = sheet.depth > INNER_DEPTH * type_height
    toned = inner & ~sheet.is_paper
    toned &= distance_from(sheet.ground, sheet.paper_colour) > FAR_FROM_PAPER * sheet.paper_colour.max()
    for box in (*(frame.box for frame in layout.texts), *(graphic.box for graphic in layout.graphics)):
        toned[slices(sheet.to_cells(box))] = False
    return bool(np.count_nonzero(toned) > UNEXPLAINED_FRACTION * np.count_nonzero(sheet.depth))


def _is_scattered(layout: Layout) -> bool:
    frames = as_boxes(frame.box for frame in layout.texts)
    if len(frames) < MANY_FRAMES:
        return False
    a, b = overlapping_pairs(frames)
    deep = shared_areas(frames[a], frames[b]) > 0.5 * np.minimum(areas(frames[a]), areas(frames[b]))
    return bool(len(np.union1d(a[deep], b[deep])) >= OVERLAPPING_FRACTION * len(frames))
