"""Find what has tones of its own, and so must not be taken for paper or given the contrast of text."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import cv2
import numpy as np

from ebk_codec.analysis.cells import DIMMEST, close_strokes, steps_in
from ebk_codec.analysis.page_map import PageMap
from ebk_codec.analysis.skew import measure_skew
from ebk_codec.geometry import Box, Pixels, Size, area, slices
from ebk_codec.imaging.arrays import Mask, as_pixels, luma, shortfall, strongest_channel
from ebk_codec.imaging.boxes import as_box, as_boxes, merged
from ebk_codec.imaging.components import Components
from ebk_codec.imaging.morphology import closed, dilated, morphed, near_outside, opened
from ebk_codec.imaging.polygons import (
    NEARLY_RECTANGULAR,
    Polygon,
    convex_hull,
    levelled_extent,
    moved,
    outlines,
    rectangle_around,
    widened,
)

# How much darker than the paper around it, in some channel: the palest tint, a tint under type, and a sure picture.
TINT = 0.03
TINT_UNDER_TYPE = 0.045
DEEP = 0.3
# A tint's edge changes by this fraction within three cells, along this fraction of its length. A stain fades in.
CRISP_STEP = 0.025
CRISP_FRACTION = 0.6
FAINT_STEP = 0.015
ABOVE_MOTTLE = 2
EDGE_CELLS = 5
# The fraction of a block of text that letters cover, at the least.
WRITTEN = 0.15
# A part that fills this fraction of its box is a rectangle.
BOXED = 0.85
# A picture fills this fraction of its outline.
MOSTLY_TONED = 0.8
# In type heights. Anything thinner is bold type, and gets the contrast of text.
MIN_THICKNESS = 1.5
MIN_SIDE = 2.5
THINNEST_TINT = 0.7
# A patch with this fraction of the paper's height, and less than this of its area, is the shadow of the gutter.
SHADOW_HEIGHT = 0.8
SHADOW_AREA = 0.13
# A row or column is on the leaf where this fraction of the fullest one is.
ON_PAPER = 0.25
# A pale patch is printed if it takes this many times more red or green than blue, and browned if this many times more
# blue than red.
COOL = 1.5
BROWNED = 1.3
# In type heights: the gaps within a block of text, and the least side of one.
TEXT_GAP = 1.5
TEXT_BLOCK = 5
# In cells, from the middle of a picture's outermost one: its edge lies in the next.
FRINGE = 1.5


@dataclass(frozen=True)
class PictureRegions:
    """In the cells of a levelled map."""

    mask: Mask = field(repr=False)
    # Of the leaf.
    extent: Box


def find_picture_regions(page: PageMap) -> PictureRegions:
    # Rows and columns with little paper in them are non-textual borders.
    columns, rows = (np.count_nonzero(page.region, axis=axis) for axis in (0, 1))
    across, down = (np.flatnonzero(counts >= ON_PAPER * counts.max()) for counts in (columns, rows))
    extent = int(across[0]), int(down[0]), int(across[-1]) + 1, int(down[-1]) + 1
    return PictureRegions(_without_bays(_on_paper(page, extent)), extent)


def picture_boxes(pictures: Mask, page: PageMap, known: Sequence[Polygon], size: Size) -> tuple[Box, ...]:
    """On the image, which has this size. Pictures whose boxes meet are one."""
    found = [moved(outline, page.to_scan) for outline in outlines(pictures, 0)]
    extents = [widened(levelled_extent(outline, 0), FRINGE * page.cell) for outline in found]
    boxes = np.clip(as_boxes([*extents, *(levelled_extent(outline, 0) for outline in known)]), 0, size * 2)
    return tuple(box for box in map(as_box, merged(boxes, 0)) if area(box))


def _on_paper(page: PageMap, box: Box) -> Mask:
    """Pictures and tints that have paper around them."""
    found = np.zeros_like(page.region)
    window, height = slices(box), page.type_height
    region, letters, tones = page.region[window], page.letters[window], _tones(page, box)
    dips = _dips(tones, region, page.paper[window], height)
    least = np.where(dilated(letters, height), 255 * TINT_UNDER_TYPE, 255 * TINT)
    tinted = opened(region & (strongest_channel(dips) > least), THINNEST_TINT * height)
    parts = Components(tinted)
    chosen = (parts.overlap(opened(tinted, MIN_THICKNESS * height)) > 0) & (parts.area > (MIN_SIDE * height) ** 2)
    chosen &= (parts.height < SHADOW_HEIGHT * len(region)) | (parts.area > SHADOW_AREA * region.size)
    if not chosen.any():
        return found
    steps = morphed(steps_in(tones), cv2.MORPH_DILATE, EDGE_CELLS)
    deep = parts.overlap(opened(luma(dips) > 255 * DEEP, height)) > MIN_THICKNESS * height**2
    # Dense type darkens its paper, but not deeply, nor in the shape of a box.
    typed = (parts.overlap(letters) > WRITTEN * parts.area) & (parts.densities <= BOXED)
    chosen &= deep | ~typed
    mottle = float(np.median(steps[region & ~tinted][::5])) if (region & ~tinted).any() else 0.0
    for index in np.flatnonzero(chosen & ~deep):
        near = slices(parts.box(index))
        chosen[index] = _is_printed(parts.shape_of(index), dips[near], steps[near], mottle, height)
    toned = parts.mask(chosen)
    if (chosen & typed).any():
        sure = dilated(luma(dips) > 255 * DEEP / 2, height)
        pieces = Components(toned & (sure | ~parts.mask(typed) | ~_running_text(letters, height)))
        toned = pieces.mask(pieces.overlap(opened(sure, 2 * height) | ~parts.mask(typed)) > 0)
    if toned.any():
        found[window] = _completed(toned, steps > max(255 * FAINT_STEP, ABOVE_MOTTLE * mottle), page, box)
    return found


def _tones(page: PageMap, box: Box) -> Pixels:
    """The closed cells. But the dots of a coarse, pale screen close up like strokes, so there the means count."""
    window, height = slices(box), page.type_height
    fine, coarse = page.closed[window], close_strokes(page.pixels[window], height)
    screened = (shortfall(luma(coarse), luma(fine)) > 255 * TINT) & ~dilated(page.ink[window], 3)
    return as_pixels(cv2.copyTo(coarse, opened(screened, height).view(np.uint8), fine.copy()))


def _without_bays(pictures: Mask) -> Mask:
    """A small bay or hole in a picture is a pale part of it, whatever marks it holds."""
    if not pictures.any():
        return pictures
    parts, found = Components(pictures), pictures.copy()
    for index in range(len(parts)):
        near = slices(parts.box(index))
        hull = convex_hull(parts.shape_of(index))
        whole = hull if (rectangle := rectangle_around(hull)) is None else rectangle
        if parts.area[index] > MOSTLY_TONED * whole.sum():
            found[near] |= whole
    return found


def _completed(toned: Mask, edges: Mask, page: PageMap, box: Box) -> Mask:
    """With the hatching and the white sky that belong to the pictures, but not the text that is set around them."""
    window, height = slices(box), page.type_height
    letters = page.letters[window]
    hatching = opened(closed((page.ink & page.region)[window] & ~letters, 0.5 * height), MIN_THICKNESS * height)
    parts = Components(toned | hatching)
    chosen = parts.overlap(toned) > 0
    found = parts.mask(chosen)
    text = _running_text(letters & ~found, height)
    found |= _framed_skies(found, edges & ~text, text, height)
    for index in np.flatnonzero(chosen):
        near = slices(parts.box(index))
        found[near] |= convex_hull(parts.shape_of(index)) & ~text[near]
    return found


def _framed_skies(pictures: Mask, edges: Mask, text: Mask, type_height: float) -> Mask:
    """Rectangles that a crisp edge, however faint, closes round a picture."""
    fields = Components(~(edges | pictures), connectivity=4)
    framed = Components(~fields.mask(fields.at_the_edge()))
    chosen = (framed.overlap(pictures) > 0) & (framed.overlap(text) == 0) & (framed.densities > NEARLY_RECTANGULAR)
    skies = fields.mask(fields.area > (MIN_SIDE * type_height) ** 2)
    chosen &= (framed.overlap(skies) > 0) & ~framed.at_the_edge()
    # The edges were found, and then widened, on both sides of the outline.
    return ~dilated(~framed.mask(chosen), EDGE_CELLS + 2)


def _is_printed(part: Mask, dips: Pixels, steps: Pixels, mottle: float, type_height: float) -> bool:
    """Whether a pale patch is no stain: it has a hue that stains lack, or a crisp edge.

    `mottle` is the usual step in the bare paper: on blotchy paper every stain has an edge of sorts.
    """
    red, green, blue = np.resize(np.median(dips[part], axis=0), 3) / 255
    if max(red, green) > COOL * blue + TINT:
        return True
    rim = part & near_outside(part, 3)
    crisp = (steps[rim] > 255 * max(CRISP_STEP, 0.5 * max(red, green, blue))).mean() > CRISP_FRACTION
    browned = blue > BROWNED * red
    large = part.sum() > (2 * MIN_SIDE * type_height) ** 2
    stands_out = np.median(steps[rim]) > ABOVE_MOTTLE * mottle
    return bool(crisp and (part.mean() > BOXED or (large and stands_out and not browned)))


def _dips(tones: Pixels, region: Mask, bare: Mask, type_height: float) -> Pixels:
    """How far each cell lies below the brightest paper above, below, left and right of it, whichever is darkest.

    A shadow reaches the paper's edge, so it lies below nothing on that side.
    """
    paper = morphed(as_pixels(cv2.bitwise_and(tones, tones, mask=region.view(np.uint8))), cv2.MORPH_ERODE, 3)
    paper = morphed(paper, cv2.MORPH_OPEN, 0.5 * type_height)
    level = np.minimum(_spanned(paper), as_pixels(cv2.transpose(_spanned(as_pixels(cv2.transpose(paper))))))
    if bare.any():
        # A picture may leave no margin on one side, but then a steep edge parts it from the paper.
        usual = np.array(cv2.mean(tones, bare.view(np.uint8))[: tones[0, 0].size], np.uint8)
        level[~bare] = np.maximum(level[~bare], usual)
    return shortfall(tones, level, DIMMEST)


def _spanned(image: Pixels) -> Pixels:
    """The lesser of the greatest values above and below each cell, found by doubling the reach."""
    above, below = image.copy(), image.copy()
    for reach in 1 << np.arange(len(image).bit_length()):
        above[reach:] = np.maximum(above[reach:], above[:-reach])
        below[:-reach] = np.maximum(below[:-reach], below[reach:])
    return as_pixels(np.minimum(above, below))


def _running_text(letters: Mask, type_height: float) -> Mask:
    """The crumbs of an engraving gather in blocks too, but not in lines."""
    blocks = Components(closed(letters, TEXT_GAP * type_height))
    chosen = blocks.area > (TEXT_BLOCK * type_height) ** 2
    for index in np.flatnonzero(chosen):
        own = blocks.shape_of(index) & letters[slices(blocks.box(index))]
        chosen[index] = measure_skew(own.view(np.uint8), type_height / 2, refine=False).found
    return dilated(blocks.mask(chosen), type_height)
