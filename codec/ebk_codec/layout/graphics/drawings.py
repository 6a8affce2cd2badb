"""Gathers graphic blocks, and the crumbs around them, into whole drawings."""

import cv2
import numpy as np

from ebk_cext.blocks import group_boxes, renumbered
from ebk_codec.imaging.arrays import Mask, as_pixels
from ebk_codec.imaging.boxes import (
    Boxes,
    Indices,
    areas,
    around,
    as_boxes,
    fractions_within,
    heights,
    meeting,
    merged,
    middles_x,
    middles_y,
    shared_areas,
    widened,
    widths,
)
from ebk_codec.imaging.components import Components
from ebk_codec.imaging.morphology import square
from ebk_codec.layout.text.line_tests import LONG_LINE, NEXT_LINE, paragraph_lines, running_lines, sure_lines, typeset
from ebk_codec.layout.text.smearing import TextLines

# Lengths are in type heights.
CELLS_PER_TYPE_HEIGHT = 4
# In cells: the gaps that a drawing's body closes over, and that a crumb may be from it.
BODY_GAP = 5
CRUMB_GAP = 3
# In cells: how far a trail of crumbs may lead. In type heights: the side of the least, below which is dust.
CRUMB_REACH = 12
LEAST_CRUMB = 0.1
# So many specks in a square of one type height are dither or stipple.
DITHER = 24
RULE_GAP = 1.0
# What has running text in this fraction of its box is a border.
HOLLOW = 0.28
# Labels take up no more than this fraction of a diagram.
MOST_LABELLED = 0.05
LEAST_SIDE = 0.9
LEAST_AREA = 5.0
LARGEST_SPECK = 0.25
# A line with this fraction of it in a drawing is wholly in it, and one with less than this is beside it.
WITHIN = 0.9
BESIDE = 0.7
# Print in a drawing has this fraction of its letters on the baseline. A plain border fills less than this of its box.
WELL_ALIGNED = 0.7
SPARSE = 0.25


def dithered(marks: Components, among: Mask, type_height: float) -> Mask:
    """Specks that lie too thickly to be dust."""
    specks = np.flatnonzero(among & (marks.longer <= LARGEST_SPECK * type_height))
    boxes = marks.boxes[specks]
    across = int(marks.size[0] / type_height) + 1
    cells = (middles_y(boxes) / type_height).astype(np.int64) * across + (middles_x(boxes) / type_height).astype(
        np.int64
    )
    return marks.only(specks[np.bincount(cells)[cells] >= DITHER])


def gather_drawings(
    marks: Components, seeds: Mask, loose: Mask, lines: TextLines, rules: Boxes, type_height: float
) -> tuple[Boxes, Mask]:
    """The box of each drawing that grows from `seeds` or from `rules`, and which marks the drawings take.

    A `loose` mark joins a drawing that it is near, unless it is in a line of text.
    """
    if not seeds.any() and len(rules) < 2:
        return as_boxes([]), seeds
    sure = sure_lines(lines, type_height)
    line_boxes = lines.boxes_of(marks.boxes)
    drawn = seeds & ~_plain_borders(marks, seeds, line_boxes[running_lines(lines, type_height)])
    boxes, sure = _grown(marks, drawn, loose, lines, sure, type_height) if drawn.any() else (as_boxes([]), sure)
    running = sure & (widths(lines.boxes) >= LONG_LINE * type_height)
    boxes = _with_rules(boxes, rules, line_boxes[sure & (lines.aligned >= 0.5) & (lines.letters >= 4)], type_height)
    if not len(boxes):
        return boxes, seeds
    # The box of a slanting rule may overhang the page.
    boxes = np.clip(boxes, 0, marks.size * 2)
    boxes = as_boxes(part for box in boxes for part in _around_text(box, line_boxes[running], type_height))
    within = fractions_within(line_boxes, boxes)
    # Hatching falls into rows too, so a line that is wholly in a drawing must look like print.
    running &= (
        paragraph_lines(lines, type_height) | (within < WITHIN) | (typeset(lines) & (lines.aligned >= WELL_ALIGNED))
    )
    kept = running | (sure & (within < BESIDE)) | _follows(lines, running, type_height)
    inside = marks.only(meeting(_centres(marks.boxes), boxes)[0])
    return boxes, (inside & ~marks.only(lines.marks_in(kept))) | seeds


def _plain_borders(marks: Components, seeds: Mask, text: Boxes) -> Mask:
    """Marks that only enclose text, such as a crooked frame or the dark band along a binding."""
    plain = np.flatnonzero(seeds & (marks.crossings <= 6) & (marks.densities < SPARSE))
    held = shared_areas(marks.boxes[plain, None], text).sum(axis=1)
    return marks.only(plain[held > HOLLOW * areas(marks.boxes[plain])])


def _grown(
    marks: Components, seeds: Mask, loose: Mask, lines: TextLines, sure: Mask, type_height: float
) -> tuple[Boxes, Mask]:
    """The boxes of the seeds with their crumbs, and which lines are still sure to be text."""
    step = max(1, round(type_height / CELLS_PER_TYPE_HEIGHT))
    body = as_pixels(cv2.morphologyEx(marks.painted(seeds, step=step), cv2.MORPH_CLOSE, square(BODY_GAP)))
    rows, columns = _a_cell_of_each(marks, step)
    on_body = lines.fraction_of(body[rows, columns] > 0) > 0.5
    sure = sure & (typeset(lines) | ~on_body)
    within_reach = as_pixels(cv2.dilate(body, square(2 * CRUMB_REACH + 1)))[rows, columns] > 0
    visible = marks.area >= (LEAST_CRUMB * type_height) ** 2
    crumbs = (loose & within_reach & visible & ~marks.only(lines.marks_in(sure))) | seeds

    near = cv2.dilate(marks.painted(crumbs, step=step), square(CRUMB_GAP))
    region_of = Components(as_pixels(near)).labels[rows, columns]
    taken = crumbs & np.isin(region_of, region_of[seeds])
    boxes = merged(group_boxes(marks.boxes[taken], renumbered(region_of[taken].astype(np.int64))), 0)
    sides = np.minimum(widths(boxes), heights(boxes))
    return boxes[(sides >= LEAST_SIDE * type_height) & (areas(boxes) >= LEAST_AREA * type_height**2)], sure


def _with_rules(drawings: Boxes, rules: Boxes, text: Boxes, type_height: float) -> Boxes:
    """The drawings, with their frames and their straight parts. Rules that hold text are a table or a border."""
    if len(rules) < 2:
        return drawings
    parts = np.concatenate([drawings, rules])
    is_rule = np.arange(len(parts)) >= len(drawings)
    found = [drawings]
    for cluster in merged(parts, RULE_GAP * type_height):
        own = shared_areas(parts, cluster) > 0
        upright = (heights(parts) > widths(parts))[own & is_rule]
        cornered = upright.any() and not upright.all()
        drawn = (own & ~is_rule).any()
        figure = (cornered and (drawn or len(upright) > 6)) or (drawn and len(upright) > 3)
        if figure and shared_areas(text, cluster).sum() < MOST_LABELLED * areas(cluster):
            found.append(cluster[None])
    return merged(np.concatenate(found), 0)


def _a_cell_of_each(marks: Components, step: int) -> tuple[Indices, Indices]:
    """A cell in which each mark has ink, as its centre need not."""
    run = np.zeros(len(marks), np.int64)
    run[marks.runs[:, 3]] = np.arange(len(marks.runs))
    return marks.runs[run, 0].astype(np.int64) // step, marks.runs[run, 1].astype(np.int64) // step


def _centres(boxes: Boxes) -> Boxes:
    return widened(boxes, 0.5 - widths(boxes) / 2, 0.5 - heights(boxes) / 2)


def _follows(lines: TextLines, running: Mask, type_height: float) -> Mask:
    """Lines that start under the start of a running line, as the last of a paragraph does."""
    line, above = meeting(lines.boxes, widened(lines.boxes[running], 0, NEXT_LINE * type_height))
    flush = np.abs(lines.boxes[line, 0] - lines.boxes[running][above, 0]) < 0.5 * type_height
    return np.bincount(line[flush], minlength=len(lines)) > 0


def _around_text(box: Boxes, text: Boxes, type_height: float) -> list[Boxes]:
    """A drawing's box, or the four sides of an ornamental border."""
    held = text[shared_areas(text, box) > WITHIN * areas(text)]
    if areas(held).sum() < HOLLOW * areas(box):
        return [box]
    left, top, right, bottom = around(held)
    sides = np.array(
        [
            [box[0], box[1], box[2], top],
            [box[0], top, left, bottom],
            [right, top, box[2], bottom],
            [box[0], bottom, box[2], box[3]],
        ]
    )
    return [side for side in sides if min(widths(side), heights(side)) >= LEAST_SIDE * type_height]
