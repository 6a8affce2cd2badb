"""From lines of marks to the page's text frames, with their roles, in reading order."""

from dataclasses import dataclass, field

import numpy as np

from ebk_cext.blocks import find_bands, group_boxes
from ebk_codec.analysis.type_size import TypeMetrics
from ebk_codec.container.entries import Direction, Role, TextFrame
from ebk_codec.geometry import Box, union
from ebk_codec.imaging.arrays import Mask
from ebk_codec.imaging.boxes import (
    Boxes,
    Indices,
    Values,
    around,
    as_box,
    as_boxes,
    heights,
    members,
    merged,
    middles_y,
    overlaps_x,
    overlaps_y,
    shared_areas,
    widths,
)
from ebk_codec.imaging.components import Components
from ebk_codec.layout.orientation import Orientation
from ebk_codec.layout.text.characters import cut_characters, is_square_script, runs_down
from ebk_codec.layout.text.heads_and_feet import HEAD_BAND, Body, find_margins
from ebk_codec.layout.text.reading_order import reading_order
from ebk_codec.layout.text.smearing import TextLines
from ebk_codec.layout.text.stacking import Stack, find_captions, matter_role, measure_body, stack_lines

# In type heights: how far short of a margin the last line of a paragraph ends, and how close a full one does.
RAGGED = 3.5
FLUSH = 0.6
LONGEST_SCRAP = 8.0
# In type heights: the widest single file of characters, and the longest page number among them.
WIDEST_FILE = 1.6
LONGEST_NUMBER = 3.5
# Such a file is this many times as long as wide.
UPRIGHT = 1.5


@dataclass(frozen=True)
class Setting:
    """What surrounds the text. Boxes are in page pixels."""

    metrics: TypeMetrics
    orientation: Orientation
    region: Box
    rules: Boxes = field(repr=False)
    graphics: Boxes = field(repr=False)
    rtl: bool


@dataclass(frozen=True)
class Framed:
    frame: TextFrame
    # The graphic of which this is a caption.
    graphic: int | None = None


def frame_text(
    marks: Components, level: Boxes, lines: TextLines, others: list[TextFrame], setting: Setting
) -> list[Framed]:
    """The frames that the lines form, and `others` that were found in another way, in reading order."""
    framed, leftwards = _framed_lines(marks, level, lines, setting) if len(lines) else ([], False)
    # Ink cannot come from both the mask and the lifting in one place.
    on_paper = as_boxes(each.frame.box for each in framed)
    for frame in others:
        if frame.direction == "vertical" or not shared_areas(on_paper, np.array(frame.box)).any():
            gaps = -np.minimum(
                overlaps_x(setting.graphics, np.array(frame.box)), overlaps_y(setting.graphics, np.array(frame.box))
            )
            framed.append(Framed(frame, int(gaps.argmin()) if frame.role == "caption" else None))
    rtl = not setting.orientation.vertical and (setting.rtl or leftwards)
    return _in_reading_order(framed, setting.orientation, setting.metrics.height, rtl=rtl) if framed else []


def _framed_lines(marks: Components, level: Boxes, lines: TextLines, setting: Setting) -> tuple[list[Framed], bool]:
    """The frames, and whether their script runs leftwards."""
    orientation = setting.orientation
    graphics = orientation.level(setting.graphics)
    body = measure_body(lines, setting.metrics)
    in_margin: dict[int, Role] = {}
    if not orientation.vertical:
        lines, in_margin = find_margins(lines, level, body, orientation.level(as_boxes([setting.region]))[0], graphics)
    matter = ~np.isin(np.arange(len(lines)), list(in_margin))
    marks_of = [lines.marks[own] for own in members(lines.line_of)]
    square = is_square_script(level, lines)
    stacks = _crosswise_blocks(level, lines, matter, body) if square else []
    for stack in stacks:
        matter[stack.lines] = False
    stacks += stack_lines(
        lines, matter, body, orientation.level(setting.rules), graphics, vertical=orientation.vertical
    )
    captions = find_captions(stacks, lines, body, graphics)
    long_frames = as_boxes(stack.box for stack in stacks if len(stack.lines) > 3)
    weights = _weights(marks, lines)
    roles = [
        "caption" if index in captions else matter_role(stack, long_frames, lines, weights, body)
        for index, stack in enumerate(stacks)
    ]
    stacks += [Stack(np.array([line]), lines.boxes[line]) for line in in_margin]
    roles += in_margin.values()

    line_boxes = lines.boxes_of(marks.boxes)
    framed = []
    for index, (stack, role) in enumerate(zip(stacks, roles, strict=True)):
        own = [marks_of[line] for line in stack.lines]
        frame = _crosswise_frame(marks, level, np.concatenate(own), stack, role, square, setting) or TextFrame(
            as_box(around(line_boxes[stack.lines])),
            _direction(orientation),
            role,
            tuple(map(as_box, line_boxes[stack.lines])),
            _characters(marks, level, own) if square else (),
        )
        framed.append(Framed(frame, captions.get(index)))
    return framed, _reads_leftwards(stacks, lines, body)


def _crosswise_blocks(level: Boxes, lines: TextLines, among: Mask, body: Body) -> list[Stack]:
    """Blocks of square characters whose lines cross the page's. Smearing leaves only scraps of lines in them."""
    scraps = among & (widths(lines.boxes) < LONGEST_SCRAP * body.type_height)
    stacks = []
    for block in merged(lines.boxes[scraps], body.type_height):
        own = shared_areas(lines.boxes, block) > 0
        letters = level[lines.marks_in(own)]
        is_grid = all(find_bands(letters, axis).max() >= least for axis, least in ((0, 1), (1, 3)))
        if is_grid and scraps[own].all() and runs_down(letters):
            stacks.append(Stack(np.flatnonzero(own), block))
    return stacks


def _in_reading_order(framed: list[Framed], orientation: Orientation, type_height: float, *, rtl: bool) -> list[Framed]:
    """The head of the page, its matter with each caption after the frame above it, then its foot."""
    page_boxes = as_boxes(each.frame.box for each in framed)
    boxes = orientation.level(page_boxes)
    roles = np.array([each.frame.role for each in framed])

    def ordered(indices: Indices) -> list[int]:
        return [int(indices[i]) for i in reading_order(boxes[indices], type_height, rtl=rtl)]

    marginal = np.isin(roles, ["header", "footer", "page_number"])
    high = (roles == "header") | ((roles != "footer") & (middles_y(page_boxes) <= middles_y(around(page_boxes))))
    order = ordered(np.flatnonzero(~marginal & (roles != "caption")))
    for caption in ordered(np.flatnonzero(roles == "caption")):
        above = (overlaps_x(boxes[order], boxes[caption]) > 0) & (boxes[order, 1] < boxes[caption, 1])
        order.insert(int(np.flatnonzero(above).max(initial=-1)) + 1, caption)
    order = ordered(np.flatnonzero(marginal & high)) + order + ordered(np.flatnonzero(marginal & ~high))
    return [framed[index] for index in order]


def _direction(orientation: Orientation) -> Direction:
    return "vertical" if orientation.vertical else "horizontal"


def _weights(marks: Components, lines: TextLines) -> Values:
    """The width of each line's strokes, as a multiple of the page's."""
    pixels, runs = (np.bincount(lines.line_of, values[lines.marks]) for values in (marks.area, marks.run_counts))
    return np.asarray(pixels / runs / (pixels.sum() / runs.sum()))


def _characters(marks: Components, level: Boxes, lines: list[Indices]) -> tuple[Box, ...]:
    return tuple(as_box(box) for own in lines for box in group_boxes(marks.boxes[own], cut_characters(level[own])))


def _crosswise_frame(
    marks: Components, level: Boxes, own: Indices, stack: Stack, role: Role, square: bool, setting: Setting
) -> TextFrame | None:
    """The frame, if its text runs the other way than the page's: a head over columns, or a column among rows."""
    if len(stack.lines) < 2 or len(own) < 3:
        return None
    one_file = widths(stack.box) <= WIDEST_FILE * setting.metrics.height and heights(stack.box) > UPRIGHT * widths(
        stack.box
    )
    in_columns = square and find_bands(level[own], 0).max() > 0 and runs_down(level[own])
    if not (in_columns or (one_file and (square or setting.orientation.vertical))):
        return None
    orientation = setting.orientation.crosswise()
    turned = orientation.level(marks.boxes)
    lines = [own] if one_file else [own[line] for line in members(find_bands(turned[own], 1))]
    boxes = tuple(as_box(around(marks.boxes[line])) for line in lines)
    box, region = union(boxes), setting.region
    if setting.orientation.vertical and one_file and box[3] <= region[1] + HEAD_BAND * (region[3] - region[1]):
        role = "page_number" if box[2] - box[0] <= LONGEST_NUMBER * setting.metrics.height else "header"
    return TextFrame(box, _direction(orientation), role, boxes, _characters(marks, turned, lines) if square else ())


def _reads_leftwards(stacks: list[Stack], lines: TextLines, body: Body) -> bool:
    """Whether paragraphs end short of the left margin, as they do in Arabic and Hebrew."""
    leftwards = rightwards = 0
    for stack in stacks:
        boxes = lines.boxes[stack.lines]
        if len(boxes) < 2:
            continue
        left, right = boxes[:, 0] - stack.box[0], stack.box[2] - boxes[:, 2]
        # Only the line after a full one counts: a signature or a date is set to the right in any script.
        after_full = (left + right)[:-1] < 2 * RAGGED * FLUSH * body.type_height
        for_left = (left > RAGGED * body.type_height) & (right < FLUSH * body.type_height)
        for_right = (right > RAGGED * body.type_height) & (left < FLUSH * body.type_height)
        leftwards += int(np.count_nonzero(for_left[1:] & after_full))
        rightwards += int(np.count_nonzero(for_right[1:] & after_full))
    return leftwards >= 3 and leftwards > 3 * rightwards
