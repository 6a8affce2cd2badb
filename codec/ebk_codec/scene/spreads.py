"""Whether a scan shows two pages, and where they meet. White-run projections and the fold are the witnesses."""

from dataclasses import replace

import cv2
import numpy as np

from ebk_codec.analysis.page_map import PageMap
from ebk_codec.geometry import slices
from ebk_codec.imaging.arrays import Floats, Mask, as_floats
from ebk_codec.imaging.boxes import Indices
from ebk_codec.imaging.morphology import closed, dilated, opened, runs
from ebk_codec.imaging.polygons import moved
from ebk_codec.scene.borders import Leaf
from ebk_codec.scene.folds import FOLD_COVERAGE, Creases, find_creases
from ebk_codec.scene.gutter import STRETCHES, Gutter, Half, Verdict, course_around_type

# Projections leave out this fraction of the height at the top and at the bottom.
IGNORED_ENDS = 1 / 8
# A zone of text is at least this fraction of the width.
MIN_ZONE = 1 / 6
# How far from the middle the gutter may lie, as a fraction of the width.
REACH = 0.21
# Width over height: the least for a spread that shows its fold, and the range for one that does not.
MIN_ASPECT = 0.9
USUAL_ASPECTS = (1.05, 1.75)
# A shadow this much darker than the paper may pass for a picture, up to this fraction of the width from the fold.
SHADOW_DEPTH = 0.1
SHADOW_REACH = 0.06
# The two inner margins together, in type heights. Columns lie closer.
MIN_GAP = 3.0
# A picture may cross a fold in this fraction of its rows. The fold is at least this white, and its bottom has this
# fraction of its greatest depth.
CROSSED = 0.08
FOLD_WHITENESS = 0.1
FOLD_BOTTOM = 0.92
# Where one page is lit and the other is not, the fold is a step. It counts as a valley of this much of its height.
STEP_WEIGHT = 0.8
# A faint fold shows along this fraction of a stripe that is this white.
FAINT_FOLD = 0.6
BLANK = 0.9
# In type heights: the widest gap within a zone, and within a line that crosses the cut.
ZONE_GAP = 1.2
LINE_GAP = 0.9
# Fractions of the width: the least text of one page and of two, and how far a lone page's margins may differ.
PAGE_TEXT = 0.25
SPREAD_TEXT = 0.45
MIRRORED = 0.12
# Two zones are pages if the narrower has this fraction of the other's width; or the lesser, if they stand WIDE_GAP
# type heights apart.
LIKE_ZONES = (0.6, 0.33)
WIDE_GAP = 4.5
# Between pages of columns the gutter is this many times the other gaps, and text fills this fraction of the width.
WIDEST_GAP = 1.8
COLUMNED = 0.55
# The cut keeps this fraction of the width clear of the type.
CLEARANCE = 0.04


def find_gutter(page: PageMap, leaf: Leaf) -> Gutter:
    """The best place to cut, whether or not the scan should be cut."""
    left, top, right, bottom = leaf.box
    width, height = right - left, page.type_height
    creases = find_creases(page, leaf.box, leaning=True)
    leaf = replace(leaf, pictures=_without_shadow(leaf, creases, height))
    printed = (closed(page.letters & page.region, height, 1) | leaf.pictures)[slices(leaf.box)]
    whiteness = white_run_projection(printed)
    # Each column as it leans with the crease that crosses it.
    rows = np.arange(bottom - top)
    paths = np.arange(width) + np.rint(creases.slope[left:right] * (rows[:, None] - len(rows) / 2)).astype(np.int64)
    along_creases = white_run_projection(printed[rows[:, None], paths.clip(0, width - 1)])
    verdict: Verdict
    if (x := _fold(creases, np.maximum(whiteness, along_creases), leaf, height)) is not None:
        verdict = "sure" if width >= MIN_ASPECT * (bottom - top) else "no"
        straight = left + paths[:, x]
        cut = course_around_type(page, leaf.box, straight)
        allowed_rules, allowed_rows = 3, max(2 * height, CROSSED * (bottom - top))
    else:
        x, verdict = _between_zones(printed, whiteness, height)
        cut = straight = np.full(len(rows), left + x)
        if verdict != "no" and (faint := _faint_fold(creases, along_creases, leaf, x, height)) is not None:
            x, verdict = faint, "likely"
            cut = straight = left + paths[:, x]
        allowed_rules, allowed_rows = 0, 0.0
    crossing = _crossing_rows(page, leaf, cut)
    if len(runs(crossing)[0]) > allowed_rules or crossing.sum() > allowed_rows:
        verdict = "no"
    first, *bends, last = moved(
        (
            (cut[row] + 0.5, top + row)
            for row in np.linspace(0, len(rows) - 1, 2 if cut is straight else STRETCHES, dtype=int)
        ),
        page.to_scan,
    )
    sides: dict[Half, int] = {"left": int(printed[:, :x].sum()), "right": int(printed[:, x:].sum())}
    blank = next((side for side, cells in sides.items() if cells < 2 * height**2), None)
    return Gutter(verdict, first, (last[0], max(last[1], first[1] + 1)), blank, tuple(bends))


def white_run_projection(printed: Mask) -> Floats:
    """For each column the sum of the squares of its white runs: 1 for a blank column, and near 0 through text."""
    skipped = int(IGNORED_ENDS * len(printed))
    middle = printed[skipped : len(printed) - skipped]
    length, width = middle.shape
    starts, ends = runs(np.pad(~middle.T, ((0, 0), (0, 1))).ravel())
    return as_floats(np.bincount(starts // (length + 1), (ends - starts) ** 2, width) / length**2)


def _near_the_middle(width: int) -> Mask:
    return np.asarray(np.abs(np.arange(width) + 0.5 - width / 2) <= max(0.5, REACH * width))


def _lines_through(creases: Creases, leaf: Leaf) -> Mask:
    """The leaf's columns near its middle where a line or shadow runs through the top and bottom margins."""
    left, _, right, _ = leaf.box
    return (
        (creases.coverage[left:right] >= FOLD_COVERAGE) & creases.through[left:right] & _near_the_middle(right - left)
    )


def _without_shadow(leaf: Leaf, creases: Creases, type_height: float) -> Mask:
    """The pictures, less the gutter's shadow, by which a plate that touches the fold seems to cross it."""
    left, _, right, _ = leaf.box
    depth = creases.depth[left:right] * _lines_through(creases, leaf)
    if depth.max() < SHADOW_DEPTH:
        return leaf.pictures
    x, reach, pictures = left + int(depth.argmax()), round(SHADOW_REACH * (right - left)), leaf.pictures.copy()
    slack = min(reach, round(type_height))
    pictures[~leaf.pictures[:, x - reach], x - reach : x + slack] = False
    pictures[~leaf.pictures[:, x + reach], x - slack : x + reach] = False
    return pictures


def _fold(creases: Creases, whiteness: Floats, leaf: Leaf, type_height: float) -> int | None:
    """Of such lines, the one that is deepest and has least type on it."""
    span = slice(leaf.box[0], leaf.box[2])
    width = len(whiteness)
    fold = _lines_through(creases, leaf)
    whitest = as_floats(cv2.dilate(whiteness[None], np.ones((1, int(type_height) | 1), np.uint8)))[0]
    clear = whitest > FOLD_WHITENESS
    if not (fold & clear).any():
        return None
    # A black band is equally deep all across; its middle is wanted.
    depth = np.maximum(as_floats(cv2.blur(creases.depth[None, span], (3, 1)))[0], STEP_WEIGHT * creases.sharpness[span])
    depth *= np.sqrt(whitest) * (fold & clear)
    starts, ends = runs((depth >= FOLD_BOTTOM * depth.max()) & fold & clear)
    middles = (starts + ends) // 2
    return int(middles[np.abs(middles - width / 2).argmin()])


def _faint_fold(creases: Creases, whiteness: Floats, leaf: Leaf, x: int, type_height: float) -> int | None:
    """A crease too broken to be believed alone, in the white stripe that `x` lies in. A printed rule is none."""
    span = slice(leaf.box[0], leaf.box[2])
    near = np.abs(np.arange(len(whiteness)) - x) < SHADOW_REACH * len(whiteness)
    blank = opened((whiteness > BLANK)[None], MIN_GAP * type_height, 1)[0]
    shows = near & blank & (creases.coverage[span] >= FAINT_FOLD)
    if not shows.any() or creases.inked[span][shows].max() > FAINT_FOLD / 2:
        return None
    return int((creases.depth[span] * shows + shows).argmax())


def _between_zones(printed: Mask, whiteness: Floats, type_height: float) -> tuple[int, Verdict]:
    height, width = printed.shape
    busy = closed((whiteness < 0.5)[None], ZONE_GAP * type_height, 1)[0]
    starts, ends = runs(busy)
    wide = ends - starts > MIN_ZONE * width
    zones = list(zip(starts[wide].tolist(), ends[wide].tolist(), strict=True))
    shaped = USUAL_ASPECTS[0] <= width / height <= USUAL_ASPECTS[1]
    x, gap = _whitest_stripe(whiteness, busy)
    if not shaped or gap < MIN_GAP * type_height:
        return x, "no"
    other_gaps = [int(end - start) for start, end in zip(ends[:-1], starts[1:], strict=True) if not start <= x <= end]
    if len(zones) == 1:
        # One page is empty, or nearly: it is taken to mirror the other.
        start, end = zones[0]
        room = min(start, width - end) - (width / 2 - min(end, width - start))
        page_like = end - start > PAGE_TEXT * width and abs(room) < MIRRORED * width
        page_like = page_like and _are_lines(printed[:, start:end], type_height)
        return x, "likely" if page_like and (end < width / 2 or start > width / 2) else "possible"
    if len(zones) == 2:
        (a, b), (c, d) = zones
        # Zones of unlike widths may be text and side notes, unless they stand well apart.
        alike = min(b - a, d - c) > LIKE_ZONES[gap > WIDE_GAP * type_height] * max(b - a, d - c)
        paired = alike and b <= x <= c and b - a + d - c > SPREAD_TEXT * width
        return x, "likely" if paired and _are_lines(printed[:, a:b], type_height) else "possible"
    # Pages of several columns: the gutter is much the widest gap, and has type on both sides.
    stands_out = 1 <= len(other_gaps) <= 6 and gap > WIDEST_GAP * max(other_gaps) and busy.mean() > COLUMNED
    return x, "likely" if stands_out and starts[0] < x < ends[-1] else "possible"


def _are_lines(printed: Mask, type_height: float) -> bool:
    return bool(printed.sum() > 30 * type_height**2)


def _whitest_stripe(whiteness: Floats, busy: Mask) -> tuple[int, int]:
    """Where to cut in the widest white stripe near the middle, and that stripe's width."""
    width = len(whiteness)
    near = _near_the_middle(width)
    starts, ends = runs(~busy)
    reached = np.concatenate(([0], np.cumsum(near)))
    within = reached[ends] - reached[starts]
    if not within.any():
        return int(np.where(near, whiteness - np.abs(np.arange(width) / width - 0.5), -1).argmax()), 0
    start, end = int(starts[within.argmax()]), int(ends[within.argmax()])
    # The middle of the paper, if that keeps well clear of the type on both sides.
    clearance = min((end - start) // 2, round(CLEARANCE * width))
    x = (start + end) // 2 if start > 0 and end < width and end - start < PAGE_TEXT * width else width // 2
    return min(max(x, start + clearance), end - clearance, width - 1), end - start


def _crossing_rows(page: PageMap, leaf: Leaf, cut: Indices) -> Mask:
    """The rows in which a line of type, a rule or a picture runs over the cut."""
    _, top, _, bottom = leaf.box
    height = page.type_height
    reach = round(2 * height)
    rows = np.arange(top + round(height), bottom - round(height))
    path = cut[rows - top]
    band = rows[:, None], np.clip(path[:, None] + np.arange(-reach, reach + 1), 0, page.size[0] - 1)
    if not len(rows):
        return np.zeros(0, bool)
    ink = (page.ink & page.region)[band]
    strokes = dilated(ink & ~opened(ink, 1, 2 * height), 1, 0.5 * height)
    # A dark fold hides what crosses it.
    strokes[:, reach - 1 : reach + 2] |= strokes[:, reach - 2 : reach - 1] & strokes[:, reach + 2 : reach + 3]
    covered = closed(strokes, LINE_GAP * height, 1) | leaf.pictures[band]
    return np.asarray(covered[:, reach // 3 : -(reach // 3)].all(axis=1))
