"""Reasons for which a page's layout deserves a human look."""

import numpy as np

from ebk_cext.blocks import overlapping_pairs
from ebk_codec.analysis.page import PageAnalysis
from ebk_codec.geometry import slices
from ebk_codec.imaging.arrays import distance_from
from ebk_codec.imaging.boxes import areas, as_boxes, fractions_within, shared_areas
from ebk_codec.layout.graphics.pictures import is_tint
from ebk_codec.layout.model import Layout

TEXT_IN_PICTURE = "text runs into a picture"
UNEXPLAINED_TONE = "a picture may have been missed"
SCATTERED = "text and drawing are hard to tell apart"

# In type heights: how far inside the page region its own shadows end.
INNER_DEPTH = 3.0
# This fraction of the page region is far from the paper's colour, by this fraction of its luma, and is in no block.
UNEXPLAINED_FRACTION = 0.04
FAR_FROM_PAPER = 0.25
# Of so many frames or more, this fraction overlap another.
MANY_FRAMES = 8
OVERLAPPING_FRACTION = 0.3


def layout_flags(layout: Layout, page: PageAnalysis) -> tuple[str, ...]:
    flags = {
        TEXT_IN_PICTURE: _text_runs_into_picture(layout),
        UNEXPLAINED_TONE: not page.bilevel and _has_unexplained_tone(layout, page),
        SCATTERED: _is_scattered(layout),
    }
    return tuple(flag for flag, holds in flags.items() if holds)


def _text_runs_into_picture(layout: Layout) -> bool:
    lifted = {text.box for text in layout.lifted}
    lines = as_boxes(line for frame in layout.texts if frame.box not in lifted for line in frame.lines)
    pictures = as_boxes(
        graphic.box for graphic in layout.graphics if graphic.kind != "bwp" and not is_tint(graphic.box, lines)
    )
    return bool(np.count_nonzero(fractions_within(lines, pictures) > 0.5) >= 2)


def _has_unexplained_tone(layout: Layout, page: PageAnalysis) -> bool:
    toned = (page.region.depth > INNER_DEPTH * page.cells.type_height) & ~page.paper.mask
    toned &= distance_from(page.cells.closed, page.paper.colour) > FAR_FROM_PAPER * page.paper.colour.max()
    for box in (*(frame.box for frame in layout.texts), *(graphic.box for graphic in layout.graphics)):
        toned[slices(page.cells.covering(box))] = False
    return bool(np.count_nonzero(toned) > UNEXPLAINED_FRACTION * np.count_nonzero(page.region.depth))


def _is_scattered(layout: Layout) -> bool:
    frames = as_boxes(frame.box for frame in layout.texts)
    if len(frames) < MANY_FRAMES:
        return False
    a, b = overlapping_pairs(frames)
    deep = shared_areas(frames[a], frames[b]) > 0.5 * np.minimum(areas(frames[a]), areas(frames[b]))
    return bool(len(np.union1d(a[deep], b[deep])) >= OVERLAPPING_FRACTION * len(frames))
