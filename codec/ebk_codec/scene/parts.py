"""The scene of a scan: the network's chances, with the leaf's edge moved to where the scan has one."""

from dataclasses import dataclass, field

import cv2
import numpy as np

from ebk_codec.analysis.page_region import BARE, LEAF, THUMB
from ebk_codec.geometry import Pixels, Point, size_of
from ebk_codec.imaging.arrays import Floats, Mask, as_floats, as_pixels, luma, shortfall, shrunk, strongest_channel
from ebk_codec.imaging.components import Components
from ebk_codec.imaging.morphology import closed, dilated, morphed, near_outside, opened
from ebk_codec.imaging.polygons import convex_hull
from ebk_codec.scene.gutter import Half
from ebk_codec.scene.network import FACING, HAND, LEFT, RIGHT, SINGLE, segment

# Lengths are in cells, of which the scan's longer side has so many.
CELLS = 512
# The network's edges are true to within so many.
SLACK = 13
# A place is left out only where the chance that it is leaf lies below this.
SURELY_NOT = 0.2
# A piece of the leaf has this fraction of the largest piece's area.
LEAST_PIECE = 0.1
# An edge is a change by this fraction. What lies beyond the leaf has one along this share of their border.
EDGE_STEP = 0.04
EDGED = 0.5
DIMMEST = 40
# A thumb is this thick, has at most this share of the leaf, and has this chance of being a hand.
THINNEST_THUMB = 7
LARGEST_THUMB = 0.06
HAND_CHANCE = 0.15
# The scene is in doubt if this share of the scan is left out although it may well be leaf.
MUCH_DOUBT = 0.02
# A facing page is a page of its own if it has this fraction of the other's area, and all its print is on the scan.
NARROWEST_PAGE = 0.33
# Margins are so many times as bright as their plate.
PALER = 1.1
# A fold shows in this share of the rows.
FOLD_ROWS = 0.3


@dataclass(frozen=True)
class Facing:
    """A part of the facing page."""

    # The side of the fold on which the page itself lies.
    side: Half
    fold: tuple[Point, Point]
    chance: float


@dataclass(frozen=True)
class Scene:
    """Points are fractions of the scan's width and height."""

    # A map over the scan, as `PageRegion` takes it.
    parts: Pixels = field(repr=False)
    # The chance that it shows two pages, and two points of the line between them.
    spread: float = 0.0
    fold: tuple[Point, Point] | None = None
    facing: Facing | None = None
    doubtful: bool = False


def find_scene(pixels: Pixels) -> Scene:
    width, height = size_of(pixels)
    size = max(1, round(CELLS * width / max(width, height))), max(1, round(CELLS * height / max(width, height)))
    small = shrunk(pixels, max(1, max(width, height) // CELLS))
    cells = as_pixels(cv2.resize(small, size, interpolation=cv2.INTER_AREA))
    chances, bare = segment(small)

    def on_cells(values: Floats) -> Floats:
        return as_floats(cv2.resize(np.ascontiguousarray(values), size, interpolation=cv2.INTER_LINEAR))

    own = as_floats(chances[..., [SINGLE, LEFT, RIGHT]].sum(axis=2))
    left, right, other = (as_floats(chances[..., part]) for part in (LEFT, RIGHT, FACING))
    facing = _facing(own, other)
    if facing and _is_whole(cells, on_cells(other) > 0.5):
        # Without bare paper it is a panel of this page.
        if (bare * other).sum() < other.sum() / 4:
            own, facing = own + other, None
        elif other.sum() > NARROWEST_PAGE * own.sum():
            left, right = (other, own) if facing.side == "right" else (own, other)
            own, facing = own + other, None
    chance = on_cells(own)
    leaf, is_bare = _leaf(cells, chance), on_cells(bare) > 0.5
    margins = _margins(luma(cells), leaf, is_bare)
    leaf, is_bare = leaf | margins, is_bare | margins
    thumbs = _thumbs(leaf, on_cells(chances[..., HAND]))
    parts = np.where(leaf, np.where(is_bare, BARE, LEAF), THUMB * thumbs).astype(np.uint8)

    spread = min(float((left + right).sum()), 3 * float(min(left.sum(), right.sum()))) / max(float(own.sum()), 1)
    doubtful = bool((~dilated(leaf, SLACK) & (chance > 1.5 * SURELY_NOT)).mean() > MUCH_DOUBT)
    return Scene(parts, round(spread, 2), _border(left, right, own), facing, doubtful)


def _leaf(cells: Pixels, chance: Floats) -> Mask:
    """Where the network is unsure, the strongest edge decides. Where there is no edge, all is kept."""
    likely = Components(~dilated(chance < 0.5, SLACK))
    others = Components(~dilated(chance > SURELY_NOT, SLACK / 3))
    if not len(likely) or not others.at_the_edge().any():
        return np.ones(chance.shape, bool)
    markers = 2 * others.mask(others.at_the_edge()) + likely.mask(likely.area > LEAST_PIECE * likely.area.max())
    # The watershed takes the outermost cells for its own use.
    ground = np.pad(morphed(cells, cv2.MORPH_CLOSE, 5).reshape(*chance.shape, -1), ((1, 1), (1, 1), (0, 0)), "edge")
    colours = np.ascontiguousarray(np.broadcast_to(ground, (*ground.shape[:2], 3)))
    leaf = np.asarray(cv2.watershed(colours, np.pad(markers.astype(np.int32), 1, "edge"))[1:-1, 1:-1] == 1)
    leaf = opened(closed(leaf, 5) | leaf, 5)

    # Closing along each axis removes type, and keeps a fold.
    lines = np.minimum(*(morphed(cells, cv2.MORPH_CLOSE, *sides) for sides in ((1, 11), (11, 1))))
    steps = strongest_channel(
        shortfall(morphed(lines, cv2.MORPH_ERODE, 5), morphed(lines, cv2.MORPH_DILATE, 5), DIMMEST)
    )
    border, beyond = dilated(leaf, 3), Components(~leaf)
    is_edged = beyond.overlap(border & dilated(steps > 255 * EDGE_STEP, 5)) >= EDGED * beyond.overlap(border)
    # The cells at the edge are partly surround.
    return ~dilated(beyond.mask(is_edged & beyond.at_the_edge()), 3)


def _margins(grey: Pixels, leaf: Mask, bare: Mask) -> Mask:
    """A plate in its pale margins looks like a dark leaf on a pale ground."""
    if not leaf.any() or bare[leaf].mean() > 0.5:
        return np.zeros_like(leaf)
    beyond = Components(~leaf)
    return beyond.mask(beyond.mean(grey) > PALER * np.median(grey[leaf]))


def _is_whole(cells: Pixels, page: Mask) -> bool:
    """Whether it has print, none of which the scan's edge cuts."""
    darkest, lightest = (morphed(luma(cells), each, 5) for each in (cv2.MORPH_OPEN, cv2.MORPH_CLOSE))
    marks = page & (shortfall(darkest, lightest, DIMMEST) > 4 * 255 * EDGE_STEP)
    brink = page & near_outside(np.ones_like(page), SLACK / 2)
    return bool(marks.sum() > page.sum() / 50 and (marks & brink).sum() <= brink.sum() / 100)


def _thumbs(leaf: Mask, hand: Floats) -> Mask:
    """Bays in the leaf that look like a hand or a clip. Any other may be a printed tab."""
    hull = convex_hull(leaf)
    if not (bays := opened(hull & ~leaf, THINNEST_THUMB)).any():
        return bays
    parts = Components(bays)
    is_hand = parts.mean(as_pixels(255 * hand)) > 255 * HAND_CHANCE
    found = parts.mask(is_hand & (parts.area < LARGEST_THUMB * np.count_nonzero(leaf)))
    return dilated(found, THINNEST_THUMB) & hull


def _border(left: Floats, right: Floats, among: Floats) -> tuple[Point, Point] | None:
    """The line that best parts what the first has on its left from what the second has on its right."""
    rows, columns = left.shape
    both = (np.minimum(left.max(axis=1), right.max(axis=1)) > 0.1) & (among.max(axis=1) > 0.5)
    if np.count_nonzero(both) < FOLD_ROWS * rows:
        return None
    gains = np.cumsum(left - right, axis=1)[both]
    # Where neither has a say, as in a black gutter, the middle is taken.
    near_best = np.exp(4 * (gains - gains.max(axis=1, keepdims=True)))
    across = near_best @ (np.arange(columns) + 1) / near_best.sum(axis=1) / columns
    points = np.column_stack([across, (np.flatnonzero(both) + 0.5) / rows]).astype(np.float32)
    dx, dy, x, y = cv2.fitLine(points, cv2.DIST_L1, 0, 0.01, 0.01).ravel().tolist()
    return None if abs(dy) < abs(dx) else ((round(x - y * dx / dy, 4), 0.0), (round(x + (1 - y) * dx / dy, 4), 1.0))


def _facing(own: Floats, facing: Floats) -> Facing | None:
    if not (likely := facing > 1 / 3).any() or not own.any():
        return None
    places = np.arange(own.shape[1])
    is_right = own.sum(axis=0) @ places / own.sum() > facing.sum(axis=0) @ places / facing.sum()
    fold = _border(facing, own, own) if is_right else _border(own, facing, own)
    return fold and Facing("right" if is_right else "left", fold, round(float(facing[likely].mean()), 2))
