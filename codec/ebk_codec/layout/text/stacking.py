"""Stacks lines into text frames that overlap no graphic, and tells headings and captions from the body."""

from dataclasses import dataclass

import numpy as np

from ebk_cext.blocks import group_boxes, group_minima, join_pairs, overlapping_pairs
from ebk_codec.analysis.type_size import TypeMetrics
from ebk_codec.container.entries import Role
from ebk_codec.imaging.arrays import Mask
from ebk_codec.imaging.boxes import (
    Boxes,
    Indices,
    Values,
    areas,
    around,
    as_boxes,
    cheapest,
    heights,
    members,
    middles_x,
    middles_y,
    overlaps_x,
    overlaps_y,
    quantile,
    shared_areas,
    widened,
    widths,
)
from ebk_codec.layout.text.heads_and_feet import Body
from ebk_codec.layout.text.smearing import CAPITAL, TextLines

# Lines of one frame are no more than this many pitches apart, and differ in size by no more than this factor.
WIDEST_STEP = 1.35
SIZE_CHANGE = 1.4
PITCH_CHANGE = 1.25
# A frame with this fraction of it in the box of another is covered by it.
COVERED = 0.4
# Multiples of the body's letters and strokes that make a heading.
HEADING_SIZE = 1.25
HEADING_WEIGHT = 1.3
MOST_HEADING_LINES = 4
MOST_CAPTION_LINES = 5
# In type heights.
WIDEST_HEAD_SPACE = 4.0
CAPTION_REACH = 2.5
PLATE_CAPTION_REACH = 8.0
CENTRED = 0.8
INSET, JUSTIFIED_INSET, RAGGED_INSET = 1.2, 1.8, 2.4
# In type heights: the reach to the next line, the least pitch, a lone character, the overlap of an initial that spans
# two lines, and the gap between two captions.
NEXT_LINE, LEAST_PITCH, LONE, TWO_LINES, CAPTION_GAP = 1.5, 0.9, 1.3, 1.3, 1.2
# Multiples of the body's letters: how far running text differs, small print, a caption, and display type.
BODY_SPREAD, SMALL_PRINT, CAPTION_SIZE, DISPLAY_SIZE = 0.45, 0.6, 0.88, 1.6
# Lines of a title differ in size by no more than this factor, and are leaded this many times more widely.
TITLE_SPREAD, TITLE_LEADING = 1.1, 1.15
# A line or a frame stands beside or under another with this fraction of it; a neighbour has this of a line's width.
MOSTLY, SOME_WIDTH = 0.6, 0.15
# An initial is no wider than this many times its height, and its line is this many pitches high.
WIDEST_INITIAL, INITIAL_LINE = 1.5, 1.5
# The margins are these quantiles of the lines' ends. A centred line may be off by this fraction of its inset.
MARGINS, OFF_CENTRE = (0.25, 0.8), 0.2


@dataclass(frozen=True)
class Stack:
    """The lines of one frame, in reading order, with their levelled box."""

    lines: Indices
    box: Values


def measure_body(lines: TextLines, metrics: TypeMetrics) -> Body:
    height = metrics.height
    running = (widths(lines.boxes) > 8 * height) & (np.abs(lines.sizes / (CAPITAL * height) - 1) < BODY_SPREAD)
    size, pitch = CAPITAL * height, height + metrics.leading
    is_running = bool(np.count_nonzero(running) >= 3)
    if is_running:
        size = quantile(lines.sizes[running])
        upper, lower = _stacked_pairs(lines.boxes[running], NEXT_LINE * height)
        baselines = lines.baselines[running]
        steps = group_minima(baselines[lower] - baselines[upper], upper, len(baselines))
        if np.count_nonzero(np.isfinite(steps)) >= 2:
            pitch = quantile(steps[np.isfinite(steps)])
    left, _, right, _ = around(lines.boxes[running] if running.any() else lines.boxes).tolist()
    return Body(height, size, max(pitch, LEAST_PITCH * height), left, right, is_running)


def stack_lines(
    lines: TextLines, among: Mask, body: Body, rules: Boxes, graphics: Boxes, *, vertical: bool
) -> list[Stack]:
    """The vertical half of smearing. It stops at rules, at changes of size, and where one column becomes two."""
    chosen = np.flatnonzero(among)
    boxes, baselines = lines.boxes[chosen], lines.baselines[chosen]
    scale = np.maximum(1, lines.sizes[chosen] / body.capital)
    upper, lower = _stacked_pairs(boxes, body.pitch * scale)
    small, large = np.minimum(scale[upper], scale[lower]), np.maximum(scale[upper], scale[lower])
    # The lines of a title are leaded more widely than their size alone would make them.
    titled = np.where((small >= HEADING_SIZE) & (large <= TITLE_SPREAD * small), TITLE_LEADING, 1)
    near = baselines[lower] - baselines[upper] <= WIDEST_STEP * body.pitch * small * titled
    upper, lower, alike = upper[near], lower[near], (large <= SIZE_CHANGE * small)[near]
    joined = alike & ~_forks(boxes, upper, lower) & ~_forks(boxes, lower, upper)
    joined &= ~_ruled_off(boxes[upper], boxes[lower], rules)
    upper, lower = upper[joined], lower[joined]
    if vertical:
        upper, lower = np.hstack([(upper, lower), _single_file(boxes, body.type_height)])
    frame_of = join_pairs(len(chosen), upper, lower)
    frame_of = _merge_overlapping(boxes, frame_of, rules, body.type_height)
    frames = group_boxes(boxes, frame_of)
    stacks = []
    for frame, box in zip(members(frame_of), frames, strict=True):
        # A heading that reaches over two columns joins one of them, and then its frame covers the other.
        covered = frames[(shared_areas(frames, box) > COVERED * areas(frames)) & (areas(frames) < areas(box))]
        for clear in _clear_of(np.concatenate([graphics, covered]), lines.boxes, _top_down(lines.boxes, chosen[frame])):
            stacks += [Stack(part, around(lines.boxes[part])) for part in _at_breaks(lines, clear, body)]
    return stacks


def _stacked_pairs(boxes: Boxes, reach: float | Values) -> tuple[Indices, Indices]:
    """Pairs of an upper and a lower box."""
    a, b = overlapping_pairs(widened(boxes, 0, reach / 2))
    swapped = middles_y(boxes)[a] > middles_y(boxes)[b]
    upper, lower = np.where(swapped, b, a), np.where(swapped, a, b)
    stacked = overlaps_y(boxes[upper], boxes[lower]) < 0.5 * np.minimum(heights(boxes)[upper], heights(boxes)[lower])
    return upper[stacked], lower[stacked]


def _single_file(boxes: Boxes, type_height: float) -> tuple[Indices, Indices]:
    """Pairs of lone characters that follow each other across the columns, as those of a spaced head do."""
    lone = np.flatnonzero(np.maximum(widths(boxes), heights(boxes) / 2) < LONE * type_height)
    upper, lower = _stacked_pairs(boxes[lone], WIDEST_HEAD_SPACE * type_height)
    return lone[upper], lone[lower]


def _forks(boxes: Boxes, line: Indices, neighbour: Indices) -> Mask:
    """For each pair, whether its `line` has, on that side, two neighbours of some width that lie side by side."""
    wide = widths(boxes)[neighbour] > SOME_WIDTH * widths(boxes)[line]
    first_end = group_minima(boxes[neighbour[wide], 2], line[wide], len(boxes))
    last_start = -group_minima(-boxes[neighbour[wide], 0], line[wide], len(boxes))
    return (first_end < last_start)[line]


def _ruled_off(upper: Boxes, lower: Boxes, rules: Boxes) -> Mask:
    """Whether a rule runs between each two lines, or an upright one ends under the one and passes the other."""
    if not len(rules):
        return np.zeros(len(upper), bool)
    upper, lower = upper[:, None], lower[:, None]
    across = widths(rules) > heights(rules)
    between = (middles_y(upper) < middles_y(rules)) & (middles_y(rules) < middles_y(lower))
    under_upper, under_lower = (overlaps_x(widened(line, -heights(line), 0), rules) > 0 for line in (upper, lower))
    passes_upper, passes_lower = (overlaps_y(line, rules) > 0.5 * heights(line) for line in (upper, lower))
    upright = (under_upper & passes_lower & ~passes_upper) | (under_lower & passes_upper & ~passes_lower)
    level = between & (overlaps_x(upper, rules) > 0) & (overlaps_x(lower, rules) > 0)
    return np.asarray(np.where(across, level, upright).any(axis=1))


def _ruled_apart(a: Boxes, b: Boxes, rules: Boxes) -> Mask:
    """Whether an upright rule runs between each two boxes."""
    rules = rules[heights(rules) > widths(rules)]
    a, b = a[:, None], b[:, None]
    between = (middles_x(a) < middles_x(rules)) != (middles_x(b) < middles_x(rules))
    return np.asarray((between & (overlaps_y(a, rules) > 0) & (overlaps_y(b, rules) > 0)).any(axis=1))


def _merge_overlapping(boxes: Boxes, frame_of: Indices, rules: Boxes, type_height: float) -> Indices:
    """Joins a scrap to the frame that covers it, and an initial to the frame beside it."""
    while True:
        frames = group_boxes(boxes, frame_of)
        a, b = overlapping_pairs(widened(frames, type_height / 2, 0))
        small, large = np.where(areas(frames)[a] < areas(frames)[b], (a, b), (b, a))
        held = shared_areas(frames[small], frames[large]) > COVERED * areas(frames)[small]
        held &= (heights(frames)[small] < 3 * type_height) & (widths(frames)[small] < 5 * type_height)
        initial = (np.bincount(frame_of)[small] == 1) & (
            widths(frames)[small] < WIDEST_INITIAL * heights(frames)[small]
        )
        least = np.maximum(MOSTLY * heights(frames)[small], TWO_LINES * type_height)
        initial &= overlaps_y(frames[small], frames[large]) > least
        joined = (held | initial) & ~_ruled_apart(frames[small], frames[large], rules)
        small, large = small[joined], large[joined]
        if not small.size:
            return frame_of
        best = cheapest(small, -overlaps_x(frames[small], frames[large]))
        frame_of = join_pairs(len(frames), small[best], large[best])[frame_of]


def _top_down(boxes: Boxes, frame: Indices) -> Indices:
    return frame[np.argsort(boxes[frame, 1] + np.minimum(heights(boxes[frame]), quantile(heights(boxes[frame]))) / 2)]


def _clear_of(graphics: Boxes, boxes: Boxes, frame: Indices) -> list[Indices]:
    """Cuts a frame wherever a further line would make its box cover more of a graphic than its lines do."""
    graphics = graphics[shared_areas(graphics, around(boxes[frame])) > 0]
    if not len(graphics):
        return [frame]
    starts = [0]
    for end in range(1, len(frame)):
        part = boxes[frame[starts[-1] : end + 1]]
        own = shared_areas(part[:, None], graphics).sum()
        if shared_areas(around(part), graphics).sum() > 2 * own:
            starts.append(end)
    return np.split(frame, starts[1:])


def _at_breaks(lines: TextLines, frame: Indices, body: Body) -> list[Indices]:
    """Cuts a frame where its own pitch widens, and round the headings in it."""
    if len(frame) < 2:
        return [frame]
    boxes = lines.boxes[frame]
    steps = np.diff(lines.baselines[frame])
    usual = max(quantile(steps), LEAST_PITCH * body.pitch)
    # An initial stands on a later baseline than the line that it opens.
    cuts = (steps > PITCH_CHANGE * usual) & (heights(boxes)[1:] < INITIAL_LINE * usual)
    cuts |= np.diff(_centred(boxes, body.type_height))
    # No paragraph opens with a short line in its middle: that is a number or a title.
    cuts[0] |= (
        widths(boxes[0]) < 0.5 * widths(boxes[1]) and min(np.abs(boxes[0] - boxes[1])[::2]) > 2 * body.type_height
    )
    return np.split(frame, np.flatnonzero(cuts) + 1)


def _centred(boxes: Boxes, type_height: float) -> Mask:
    """The lines that are centred among others that are flush left."""
    left = (boxes[:, 0] - quantile(boxes[:, 0], MARGINS[0])) / type_height
    right = (quantile(boxes[:, 2], MARGINS[1]) - boxes[:, 2]) / type_height
    flush = np.abs(left) < CENTRED
    # Among ragged lines, a slightly indented one may be centred by chance.
    least_inset = JUSTIFIED_INSET if np.mean(flush & (np.abs(right) < CENTRED)) >= 0.5 else RAGGED_INSET
    centred = (np.abs(left - right) < CENTRED + OFF_CENTRE * left) & (np.minimum(left, right) > least_inset)
    return np.asarray(centred & (flush.mean() >= 0.5))


def find_captions(stacks: list[Stack], lines: TextLines, body: Body, graphics: Boxes) -> dict[int, int]:
    """For each frame that is a caption, its graphic: it is short, close under it, and set unlike running text."""
    captions: dict[int, int] = {}
    boxes = as_boxes(stack.box for stack in stacks)
    height = body.type_height
    for graphic, picture in enumerate(graphics):
        if min(widths(picture), heights(picture)) < 4 * height:
            continue
        # A plate has the page to itself, and its title may lie well below it.
        alone = len(graphics) == 1 and sum(len(stack.lines) for stack in stacks) <= MOST_CAPTION_LINES
        edge, reach = picture[3], (PLATE_CAPTION_REACH if alone else CAPTION_REACH) * height
        under = (overlaps_x(boxes, picture) > MOSTLY * widths(boxes)) & (boxes[:, 1] > edge - height)
        for index in sorted(np.flatnonzero(under).tolist(), key=lambda index: boxes[index, 1]):
            stack = stacks[index]
            size = quantile(lines.sizes[stack.lines])
            centred = np.abs(middles_x(lines.boxes[stack.lines]) - middles_x(picture)).max() < 2 * CENTRED * height
            narrow = widths(lines.boxes[stack.lines]).min() < widths(picture) - 2 * height
            lone = len(stack.lines) == 1 and edge == picture[3]
            distinct = size < CAPTION_SIZE * body.size or (centred and narrow) or lone
            short = len(stack.lines) <= MOST_CAPTION_LINES and (size < HEADING_SIZE * body.capital or len(stacks) == 1)
            if stack.box[1] - edge > reach or not (short and distinct):
                break
            captions[index] = graphic
            edge, reach = stack.box[3], CAPTION_GAP * height
    return captions


def matter_role(stack: Stack, neighbours: Boxes, lines: TextLines, weights: Values, body: Body) -> Role:
    """Heading or body. `weights` are the lines' strokes as multiples of the body's; `neighbours` are long frames."""
    own = stack.lines
    size = float(np.average(lines.sizes[own], weights=lines.letters[own]))
    if size >= HEADING_SIZE * body.capital and (len(own) <= MOST_HEADING_LINES or size > DISPLAY_SIZE * body.capital):
        return "heading"
    if len(own) > MOST_HEADING_LINES or size < SMALL_PRINT * body.size:
        return "body"
    if lines.letters[own].sum() >= 4 and weights[own].min() >= HEADING_WEIGHT:
        return "heading"
    column = neighbours[overlaps_x(neighbours, stack.box) > 0.5 * np.minimum(widths(neighbours), widths(stack.box))]
    left, right = body.left, body.right
    if len(column):
        gaps = -overlaps_y(column, stack.box)
        left, _, right, _ = around(column[gaps <= gaps.min() + body.pitch]).tolist()
    centred = np.abs(middles_x(lines.boxes[own]) - (left + right) / 2).max() <= CENTRED * body.type_height
    inset = widths(lines.boxes[own]).min() <= right - left - 2 * INSET * body.type_height
    capitals = lines.even[own].all() and lines.even.mean() < 0.5
    return "heading" if centred and (inset or capitals) else "body"
