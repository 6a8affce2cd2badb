"""Thumbs, clips and props: what reaches in over the leaf's edge to hold it down."""

from dataclasses import dataclass, replace

import numpy as np

from ebk_codec.analysis.bleeds import paper_box
from ebk_codec.analysis.page_map import PageMap
from ebk_codec.analysis.paper import paper_colour
from ebk_codec.geometry import Box, Pixels, area
from ebk_codec.imaging.arrays import Mask, luma
from ebk_codec.imaging.components import Components
from ebk_codec.imaging.morphology import box_mask, closed, dilated, near_outside, opened
from ebk_codec.imaging.polygons import convex_hull

# In type heights: the thinnest thumb, and how far its shadow reaches.
THINNEST = 1.5
SHADOW = 0.8
# It has at most these fractions of the leaf's area and of its sides.
LARGEST = 0.05
LONGEST = 0.35
# What is printed up to the edge fills this fraction of its box.
SQUARED = 0.95
# Skin against the paper: its least and greatest green and blue as fractions of its red, and how much it may vary.
SKIN_GREEN, SKIN_BLUE = (0.55, 0.9), (0.4, 0.92)
SMOOTH = 0.18
# Its creases and its nail take up less than this fraction of it.
LINED = 0.15
# The gaps within a block of text, in type heights.
BLOCK_GAP = 2.5
# As fractions of the paper's brightness: a clip, and lettering. A tab has this fraction of its middle in that.
DARK, LIGHT_TYPE = 0.55, 0.8
LETTERED = 0.04
MOST_MARKS = 10


@dataclass(frozen=True)
class Thumbs:
    mask: Mask
    # The map as if they were not there.
    page: PageMap
    # One of them is known only by its place and shape; one of them lies on the text.
    doubtful: bool = False
    on_print: bool = False


def find_thumbs(page: PageMap, *, photographed: bool) -> Thumbs:
    """On a scan that is no photograph, only skin counts: the rest may be print."""
    box, height = paper_box(page), page.type_height
    leaf = box_mask(page.region.shape, box) & page.seen
    parts = Components(opened(leaf & ~page.region & (convex_hull(page.region) | photographed), THINNEST * height))
    chosen = (parts.area < LARGEST * area(box)) & (parts.densities < SQUARED)
    chosen &= (parts.width < LONGEST * (box[2] - box[0])) & (parts.height < LONGEST * (box[3] - box[1]))
    chosen &= parts.overlap(near_outside(leaf, 2 * height)) > 0
    if not chosen.any():
        return Thumbs(np.zeros_like(leaf), page)
    paper, letters = paper_colour(page.closed, page.paper), Components(page.letters & leaf)
    skin = np.zeros_like(chosen)
    for index in np.flatnonzero(chosen):
        part = parts.mask(parts.only(index))
        middle = part & ~dilated(~part, height / 2)
        core = page.pixels[middle]
        skin[index] = _is_skin(core / np.maximum(paper, 1)) and page.ink[middle].mean() < LINED
        is_clip = (
            photographed and len(core) > 0 and _is_clip(core, paper.mean()) and not _in_a_corner(parts.box(index), box)
        )
        # Text runs on into a shadow, however deep.
        chosen[index] = skin[index] or (
            is_clip and np.count_nonzero(2 * letters.overlap(part) > letters.area) < MOST_MARKS
        )
    found = parts.mask(chosen)
    printed = letters.mask(letters.overlap(dilated(found, height)) < letters.area)
    text = convex_hull(opened(closed(printed, BLOCK_GAP * height), BLOCK_GAP * height))
    mask = dilated(found, 2 * SHADOW * height) & ~text & ~dilated(printed, 3)
    if not mask.any():
        return Thumbs(mask, page)
    pixels, filled = page.pixels.copy(), page.closed.copy()
    pixels[mask & leaf] = filled[mask & leaf] = paper_colour(
        page.closed, dilated(mask, 2 * height) & page.paper & ~mask
    )
    bare = replace(
        page, pixels=pixels, closed=filled, region=page.region | (mask & leaf), paper=page.paper | (mask & leaf)
    )
    bare = replace(bare, **{name: getattr(page, name) & ~mask for name in ("bars", "letters", "ink", "marks")})
    return Thumbs(mask, bare, bool((chosen & ~skin).any()), bool((found & text).any()))


def _is_skin(colours: np.typing.NDArray[np.float64]) -> bool:
    if colours.ndim == 1 or not len(colours):
        return False
    red, green, blue = np.median(colours, axis=0)
    is_hue = SKIN_GREEN[0] * red < green < SKIN_GREEN[1] * red and SKIN_BLUE[0] * red < blue < SKIN_BLUE[1] * red
    return bool(is_hue and colours[:, 0].std() < SMOOTH * red)


def _is_clip(core: Pixels, paper: float) -> bool:
    """Darker than a shadow, and without the white lettering of a printed tab."""
    darkest = core.reshape(len(core), -1).min(axis=1)
    return bool(np.median(luma(core[None])) < DARK * paper and (darkest > LIGHT_TYPE * paper).mean() < LETTERED)


def _in_a_corner(part: Box, leaf: Box) -> bool:
    """There it is the ground, beyond a rounded corner."""
    touches = np.abs(np.subtract(part, leaf)) <= 2
    return bool(touches[::2].any() and touches[1::2].any())
