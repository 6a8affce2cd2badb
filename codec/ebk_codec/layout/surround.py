"""Marks that are not on the page: the scanner's surround, and the edges of the leaves."""

import numpy as np

from ebk_codec.analysis.page import PageAnalysis
from ebk_codec.analysis.page_region import RIM
from ebk_codec.geometry import grown
from ebk_codec.imaging.arrays import Mask
from ebk_codec.imaging.boxes import (
    Boxes,
    around,
    as_box,
    group_maxima,
    heights,
    overlaps_x,
    overlaps_y,
    widths,
)
from ebk_codec.layout.text.line_tests import printed_lines, sure_lines, typeset
from ebk_codec.layout.text.smearing import TextLines

# In type heights: a mark that is larger than a letter.
LARGE = 2.5
# A large mark with this fraction of its ink on the rim is the edge.
ON_RIM = 0.55
# A picture has this fraction of its runs in the middle of the scan, and its rows cross more strokes than this.
CENTRAL = 0.15
PLAIN_CROSSINGS = 6
# In type heights: how far from the text a stray mark must be, and how near the edge, to be taken for dirt.
STRAY = 1.0
OUTER_MARGIN = 2.5
# The height of the lowest figure that may stand alone, and its ink in square type heights.
LEAST_FIGURE = 0.33
LEAST_INK = 0.025
# A roundish mark whose runs cross this fraction of its width is a blot.
BLOT = 0.58
ROUND = 0.65
# Figures of one height make a line no higher than this many times theirs. An edge is this many times longer than wide.
EVEN_FIGURES = 1.3
SLENDER = 2.5
# A mark with less than this fraction of the print's darkness is not print.
FAINT = 0.55
FAINT_ALONE = 0.72


def off_the_page(page: PageAnalysis) -> Mask:
    """What lies outside the page region; and large marks that lie mostly on its rim."""
    marks, side = page.components, page.cells.side
    large = marks.longer > LARGE * page.metrics.height
    rows, starts, stops, owners = marks.runs_of(large).T
    middles = (starts + stops) / 2
    outlying = page.region.depth <= RIM * page.cells.type_height
    on_rim = np.bincount(owners, (stops - starts) * outlying[rows // side, middles.astype(int) // side], len(marks))
    # The blacks of a picture that fills a bilevel scan look like a surround, but they reach its middle.
    off_centre = np.maximum(np.abs(rows / marks.size[1] - 0.5), np.abs(middles / marks.size[0] - 0.5))
    central = np.bincount(owners, off_centre < 1 / 4, len(marks)) > CENTRAL * marks.run_counts
    pictured = central & (marks.crossings > PLAIN_CROSSINGS)
    return np.where(large, (on_rim >= ON_RIM * marks.area) & ~pictured, page.depth_at(marks.boxes) <= 0)


def stray_lines(lines: TextLines, edges: Mask, page: PageAnalysis) -> Mask:
    """Lines that are only dirt: specks anywhere, and scraps between the text and the page's edge.

    `edges` are the marks that are off the page.
    """
    marks, darkness, type_height = page.components, page.letters.darkness, page.metrics.height
    boxes = lines.boxes_of(marks.boxes)
    sure = sure_lines(lines, type_height)
    ink = np.bincount(lines.line_of, marks.area[lines.marks] * (lines.word_of >= 0)) / type_height**2
    speck = (lines.letters <= 2) & ((lines.sizes < LEAST_FIGURE * type_height) | (ink < LEAST_INK))
    width = widths(marks.boxes)
    blot = (marks.strokes >= BLOT * width) & (width >= ROUND * heights(marks.boxes))
    speck |= np.bincount(lines.line_of, ~blot[lines.marks] & (lines.word_of >= 0)) == 0
    speck |= ~sure & (ink < LEAST_INK / 2 * lines.letters)
    speck |= (
        ~typeset(lines)
        & (
            group_maxima(darkness[lines.marks], lines.line_of, len(lines))
            < np.where(lines.letters == 1, FAINT_ALONE, FAINT)
        )
        & (~sure | (lines.aligned < 0.5))
    )
    depth = page.depth_at(boxes) / type_height
    # The outline misses a thin black wedge, or one with white beyond it; the marks that these leave do not.
    edges = edges & (marks.longer > LARGE * type_height)
    reaches = np.where(printed_lines(lines, type_height), RIM / 2, RIM) * type_height
    for line in np.flatnonzero((depth < 2 * OUTER_MARGIN) & ~typeset(lines)) if edges.any() else ():
        if marks.painted(edges, grown(as_box(boxes[line]), round(reaches[line]), marks.size), 4).any():
            depth[line] = 0
    inner = sure & (depth >= OUTER_MARGIN)
    if not inner.any():
        return np.asarray(speck | (~sure & (depth < RIM)))
    text = around(boxes[inner])
    beside, beyond = -overlaps_x(boxes, text) / type_height, -overlaps_y(boxes, text) / type_height
    # A number in the margin is nearer to the text than to the edge, or has several figures of one height.
    figures = (lines.letters >= 2) & (heights(lines.boxes) < EVEN_FIGURES * lines.sizes) & (depth > RIM)
    scrap = ~sure & ~figures & (depth < 2 * OUTER_MARGIN) & (beside > np.maximum(STRAY, depth))
    on_rim = (depth < RIM) & ((~sure & (beside > 0)) | (beyond > 3))
    return np.asarray(speck | scrap | on_rim)


def beside_the_matter(boxes: Boxes, matter: Boxes, page: PageAnalysis) -> Mask:
    """Which rules or slender graphics lie out by the page's edge, away from everything that is printed."""
    type_height = page.metrics.height
    near_edge = page.depth_at(boxes) < 2 * OUTER_MARGIN * type_height
    slender = np.maximum(widths(boxes), heights(boxes)) > SLENDER * np.minimum(widths(boxes), heights(boxes))
    slender &= np.minimum(widths(boxes), heights(boxes)) < OUTER_MARGIN * type_height
    on_rim = page.depth_at(boxes) < RIM * type_height
    if not len(matter):
        return on_rim
    on_rim |= near_edge & (page.depth_at(boxes) < np.minimum(widths(boxes), heights(boxes)) / 2 + RIM * type_height)
    printed = around(matter)
    gaps = -np.minimum(overlaps_x(boxes, printed), overlaps_y(boxes, printed))
    return (on_rim | (near_edge & slender)) & (gaps > np.maximum(page.depth_at(boxes) / 2, STRAY * type_height))
