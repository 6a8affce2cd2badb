"""Finds the leaf of a flattened page on any ground: there its edges are straight, and run from corner to corner."""

import numpy as np

from ebk_codec.analysis.bleeds import with_bleeds
from ebk_codec.analysis.cells import Cells, steps_in
from ebk_codec.geometry import Box, Pixels, grown, intersection, size_of, slices
from ebk_codec.imaging.arrays import Mask, luma
from ebk_codec.imaging.boxes import Values, as_box
from ebk_codec.imaging.morphology import box_mask, dilated, runs

# Some channel changes by this fraction within three cells of an edge.
STEP = 0.05
# In type heights: how far an edge may wander, and from where to where beyond it the ground is looked at.
WANDER = 1.6
GROUND = (1.5, 5)
# How far the light and the hue may differ, as logarithms of levels that are raised so that black is like black.
SAME_GROUND, FACING = (0.35, 0.2), (0.7, 0.35)
VEIL = 30
# A fold has at most this fraction of the brightness beside it. The tones of paper vary by less than this one.
VALLEY = 0.95
EVEN = 0.3
# An edge shows along this fraction of its side, and along the second of each end. What is off the scan counts, up to
# the third.
ALL_ALONG, AT_THE_ENDS, UNSEEN = 0.8, 0.5, 0.8
END = 0.06
# In type heights, how far beyond the text an edge must go where no other edge ends it.
MARGIN = 2
BRIGHTER = 1.03


def leaf_around(cells: Cells, seen: Mask, text: Box) -> tuple[Box, Box]:
    """In cells: the leaf, and all but the facing page. A side that is in doubt stays at the image's edge."""
    height, whole = cells.type_height, (0, 0, *size_of(seen))
    text = intersection(text, whole)
    steps = (steps_in(cells.closed) > 255 * STEP) & seen
    span = least = grown(text, round(MARGIN * height), size_of(seen))
    # The sides are first sought beside the text alone, and then each along the whole of the others.
    for _ in range(3):
        left, right = _sides(steps.T, seen.T, (text[0], text[2]), (span[1], span[3]), height)
        top, bottom = _sides(steps, seen, (text[1], text[3]), (span[0], span[2]), height)
        box = left, top, right, bottom
        span = as_box(np.where(np.equal(box, whole), least, box))
    grounds = _grounds(cells.closed, seen, box, height)
    if _is_panel(luma(cells.closed), box, grounds):
        return whole, whole
    paper = np.atleast_1d(np.median(cells.closed[slices(box)][::3, ::3], axis=(0, 1)))
    leaf, own = np.array(box), np.array(whole)
    for side, wider in enumerate(with_bleeds(cells.means, seen, box, height)):
        if side not in grounds:
            continue
        is_elsewhere = any(_is_like(grounds[at], grounds[side], SAME_GROUND) for at in grounds if at != side)
        if side % 2 == 0 and _is_like(paper, grounds[side], FACING) and _is_fold(cells, seen, box, side):
            own[side] = box[side]
        # No print is lighter than its paper.
        elif wider != box[side] and grounds[side].mean() < paper.mean() and not is_elsewhere:
            leaf[side] = whole[side]
    return as_box(leaf), as_box(own)


def _sides(steps: Mask, seen: Mask, text: tuple[int, int], span: tuple[int, int], height: float) -> tuple[int, int]:
    """The nearest rows above and below the text in which an edge crosses the span of columns."""
    inset = min(round(height / 2), (span[1] - span[0]) // 4)
    columns = slice(span[0] + inset, max(span[0] + inset + 1, span[1] - inset))
    steps, unseen = steps[:, columns].copy(), ~seen[:, columns]
    # Type may run right into the fold.
    inner = slice(text[0] + round(height), max(0, text[1] - round(height)))
    steps[inner] = False
    near = dilated(steps, 1, WANDER * height) | unseen
    end = max(1, round(END * near.shape[1]))
    is_edge = (near.mean(axis=1) > ALL_ALONG) & (unseen.mean(axis=1) < UNSEEN)
    is_edge &= np.minimum(near[:, :end].mean(axis=1), near[:, -end:].mean(axis=1)) > AT_THE_ENDS
    is_edge[inner] = False
    starts, ends = runs(is_edge)
    # The edge itself is left outside; where type runs into it, its outermost step is taken for it.
    reach = round(WANDER * height / 2)
    above = np.where(ends <= text[0], ends, np.minimum(starts + reach, text[0]))[starts < text[0]]
    below = np.where(starts >= text[1], starts, np.maximum(ends - reach, text[1]))[ends > text[1]]
    return int(above[-1]) if len(above) else 0, int(below[0]) if len(below) else len(seen)


def _is_fold(cells: Cells, seen: Mask, box: Box, side: int) -> bool:
    """A valley with even paper beyond it, unlike the edge of a picture that bleeds."""
    reach, outwards = round(GROUND[1] * cells.type_height), side - 1
    columns = np.clip(box[side] + outwards * np.arange(-reach // 3, reach), 0, seen.shape[1] - 1)
    rows = slice(box[1], box[3])
    profile = np.median(luma(cells.means)[rows, columns], axis=0)
    beyond = luma(cells.closed)[rows, columns[-reach // 2 :]][seen[rows, columns[-reach // 2 :]]]
    if len(beyond) and np.ptp(np.quantile(beyond, (0.25, 0.75))) > EVEN * np.median(beyond):
        return False
    rims = np.minimum(np.maximum.accumulate(profile), np.maximum.accumulate(profile[::-1])[::-1])
    return bool((profile < VALLEY * rims).any())


def _is_like(one: Values, other: Values, tolerances: tuple[float, float]) -> bool:
    """The same colour, in another light."""
    ratios = np.log((one + VEIL) / (other + VEIL))
    return bool(abs(ratios.mean()) < tolerances[0] and np.ptp(ratios) < tolerances[1])


def _grounds(colours: Pixels, seen: Mask, box: Box, height: float) -> dict[int, Values]:
    """The colour beyond each side of the box at which the scan goes on."""
    grounds = {}
    for side, outwards in enumerate((-1, -1, 1, 1)):
        strip = list(box)
        strip[side], strip[side - 2] = (box[side] + outwards * round(reach * height) for reach in GROUND[::-1])
        if (beyond := box_mask(seen.shape, (strip[0], strip[1], strip[2], strip[3])) & seen).any():
            grounds[side] = np.atleast_1d(np.median(colours[beyond], axis=0))
    return grounds


def _is_panel(grey: Pixels, box: Box, grounds: dict[int, Values]) -> bool:
    """A plate, or a tint that holds all the running text, has brighter paper around it."""
    inside = BRIGHTER * float(np.median(grey[slices(box)]))
    return sum(bool(ground.mean() > inside) for ground in grounds.values()) >= 3
