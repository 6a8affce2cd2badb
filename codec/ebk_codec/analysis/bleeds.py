"""Pictures and lettered bars that bleed: they run off the paper, and so look like its surround."""

import cv2
import numpy as np

from ebk_codec.analysis.page_map import PageMap
from ebk_codec.geometry import Box, Pixels, area, size_of, union
from ebk_codec.imaging.arrays import Floats, Mask, as_floats, distance_from, luma
from ebk_codec.imaging.components import Components
from ebk_codec.imaging.morphology import bounds, box_mask, dilated, opened
from ebk_codec.imaging.polygons import convex_hull, rectangle_around

# A row or column is on the paper where this fraction of the fullest one is.
ON_PAPER = 0.25
# A line of the surround varies by less than this many grey levels, and matches another within this many.
QUIET = 30
SAME_SURROUND = 22
# No more than this fraction of a plain surround differs from the rest.
PLAIN_SURROUND = 0.1
# What reaches the scan's edge is a picture, not a border, from this fraction of the scan's side.
BLEED_DEPTH = 0.11
# Lettering on a bar crosses a row with this many steps of this many grey levels, or of a dark bar's own level.
LETTERING_STEPS = 14
LETTERING_CONTRAST = 60
# In type heights, the least bleed and the least band of lettering. A bar is plain in more than this fraction of it.
THINNEST_BLEED = 1.5
THINNEST_LETTERING = 0.4
PLAIN_BAR = 0.3
DARK_BAR = 70
# A line counts where this fraction of it is on the scan.
SEEN = 0.7
# Fractions of the paper's area, between which a patch may be a picture, a clamp, or a gutter of this height.
PATCH_AREAS = (0.02, 0.1)
GUTTER_HEIGHT = 0.9


def paper_box(page: PageMap) -> Box:
    """Rows and columns with little paper in them are non-textual borders, unless they hold type."""
    columns, rows = (np.count_nonzero(page.region, axis=axis) for axis in (0, 1))
    across, down = (np.flatnonzero(counts >= ON_PAPER * counts.max()) for counts in (columns, rows))
    return int(across[0]), int(down[0]), int(across[-1]) + 1, int(down[-1]) + 1


def with_bleeds(pixels: Pixels, seen: Mask, box: Box, type_height: float) -> Box:
    """The box, grown over pictures and lettered bars that run off the paper and so look like its surround."""
    left, top, right, bottom = box
    # Each side's lines, from the paper outwards and right across the image; and the part of them beside the paper.
    sides = [
        (pixels.swapaxes(0, 1)[:left][::-1], seen.T[:left][::-1], slice(top, bottom)),
        (pixels[:top][::-1], seen[:top][::-1], slice(left, right)),
        (pixels.swapaxes(0, 1)[right:], seen.T[right:], slice(top, bottom)),
        (pixels[bottom:], seen[bottom:], slice(left, right)),
    ]
    strips = [whole[:, span][on_scan[:, span].mean(axis=1) > SEEN] for whole, on_scan, span in sides]
    lines = [_colours_and_activity(strip) for strip in strips]
    depths = []
    for side, (strip, (colours, active)) in enumerate(zip(strips, lines, strict=True)):
        elsewhere = np.concatenate([other[~busy] for at, (other, busy) in enumerate(lines) if at != side])
        depth = _bleed_depth(strip, colours, active, elsewhere, size_of(pixels)[side % 2], type_height)
        whole, on_scan, span = sides[side]
        # White lettering on a black bar shows no ends on a black surround.
        is_bar = (
            depth > 0
            and np.median(colours[:depth]) < DARK_BAR
            and _is_lettered(strip[:depth], colours[:depth], type_height)
        )
        depths.append(
            depth if is_bar or (depth and _ends_with_the_leaf(whole[:depth], on_scan[:depth], span, type_height)) else 0
        )
    return left - depths[0], top - depths[1], right + depths[2], bottom + depths[3]


def _ends_with_the_leaf(lines: Pixels, seen: Mask, span: slice, type_height: float) -> bool:
    """What is printed stops where the leaf does. The ground, and a ruler or a lamp on it, take no notice of that."""
    gap, reach, same = round(type_height), round(3 * type_height), []
    for end, outwards in ((span.start, -1), (span.stop - 1, 1)):
        steps = outwards * np.arange(gap, reach)
        inside, outside = (at[(at >= 0) & (at < seen.shape[1])] for at in (end - steps, end + steps))
        if len(inside) and len(outside) and seen[:, outside].mean() > SEEN:
            change = np.abs(np.median(lines[:, inside], axis=1) - np.median(lines[:, outside], axis=1))
            same.append(np.mean(change.reshape(len(lines), -1).max(axis=1) < SAME_SURROUND))
    return not same or min(same) < SEEN


def _colours_and_activity(strip: Pixels) -> tuple[Floats, Mask]:
    samples = np.sort(strip[:, :: max(1, strip.shape[1] // 64)], axis=1, kind="stable")
    low, middle, high = (as_floats(samples[:, samples.shape[1] * eighths // 8]) for eighths in (1, 4, 7))
    if strip.ndim == 2:
        return middle[:, None], high - low > QUIET
    return middle, (high - low).max(axis=1) > QUIET


def _bleed_depth(strip: Pixels, colours: Floats, active: Mask, elsewhere: Floats, side: int, type_height: float) -> int:
    if len(strip) < THINNEST_BLEED * type_height:
        return 0
    matches = (np.abs(colours[:, None] - elsewhere[None, ::2]).max(axis=2) < SAME_SURROUND).sum(axis=1) >= 2
    surround = matches & ~active
    if surround[: round(2 * type_height)].sum() >= type_height:
        return 0
    depth = len(strip) - int(np.argmin(surround[::-1])) if not surround.all() else 0
    lettered = depth > 0 and _is_lettered(strip[:depth], colours[:depth], type_height)
    pictured = depth >= BLEED_DEPTH * side and active[:depth].mean() > 0.5
    return depth if pictured or (lettered and active[:depth].mean() < 1 - PLAIN_BAR) else 0


def _is_lettered(strip: Pixels, colours: Floats, type_height: float) -> bool:
    contrast = np.clip(colours.mean(axis=1, keepdims=True), QUIET, LETTERING_CONTRAST)
    steps = np.abs(np.diff(luma(np.ascontiguousarray(strip)).astype(np.int16), axis=1)) > contrast
    return bool(np.count_nonzero(steps.sum(axis=1)[2:] >= LETTERING_STEPS) >= THINNEST_LETTERING * type_height)


def bleeding_pictures(page: PageMap, inner: Box, box: Box) -> Mask:
    """What lies in the box but off the paper, unless it is plain and dark: a clamp, or a torn corner."""
    beyond = box_mask(page.region.shape, box) & page.seen & ~page.region
    thick = opened(np.pad(beyond, 1), 3 * page.type_height)[1:-1, 1:-1]
    found = beyond & ~box_mask(beyond.shape, inner)
    if not thick.any():
        return found
    parts, core = Components(thick), ~dilated(~thick, page.type_height)
    for index in range(len(parts)):
        part = parts.mask(parts.only(index))
        mean, spread = cv2.meanStdDev(page.pixels, mask=(part & core).view(np.uint8))
        plain = spread.max() < QUIET / 3 and np.ptp(mean) < QUIET
        gutter, size = parts.height[index] > GUTTER_HEIGHT * (inner[3] - inner[1]), parts.area[index] / area(inner)
        if size > PATCH_AREAS[1] or (size >= PATCH_AREAS[0] and not plain and not gutter):
            found |= part
    return found


def fitted_to_leaf(page: PageMap, pictures: Mask, box: Box) -> tuple[Mask, Box]:
    """A leaf may lie askew of its type, and then its box cuts a bleeding picture and takes in a wedge of surround."""
    inside, near = box_mask(pictures.shape, box), dilated(pictures, 2 * page.type_height)
    around = page.seen & ~dilated(page.region | inside, 5) & ~near
    if not around.any():
        return pictures, box
    differs = distance_from(page.pixels, np.atleast_1d(np.median(page.pixels[around], axis=0))) > SAME_SURROUND
    if differs[around].mean() > PLAIN_SURROUND:
        return pictures, box
    shown = (page.region & dilated(inside, 2 * page.type_height)) | opened(differs & near & page.seen & ~page.region, 3)
    if (leaf := rectangle_around(convex_hull(shown))) is None:
        return pictures, box
    # The cells on its edge are part surround.
    fitted = opened(~dilated(~leaf, 5) & page.seen & (pictures | (near & ~inside & ~page.region)), 5)
    return fitted, union([box, bounds(fitted) or box])
