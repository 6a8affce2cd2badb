"""Areas: tints and tones with crisp edges, which the scan has and the page has not, or the other way round.

All maps and lengths are in cells.
"""

from dataclasses import dataclass, field

import cv2
import numpy as np

from ebk_codec.geometry import Pixels
from ebk_codec.imaging.arrays import Mask, as_pixels, luma, strongest_channel
from ebk_codec.imaging.components import Components
from ebk_codec.imaging.morphology import closed, dilated, morphed, opened
from ebk_codec.proofreader.leaf import LeafMap

# What is dark and narrower than this is a mark, as a dense word is. A band of colour may be as narrow as the second.
WIDEST_MARK = 9
NARROWEST_AREA = 5
# So may one of any tone, if it is this long, and even to within so many levels.
LONG_BAND, EVEN = 25, 8
# Tones are logarithms, so that a step is the same in light and in shadow. Black is raised by VEIL levels.
VEIL = 64
WHITE_TONE = 230
TONES = np.rint(WHITE_TONE * np.log1p(np.arange(256) / VEIL) / np.log1p(255 / VEIL)).astype(np.uint8)
# In tones: a step of 8% on white paper.
LEAST_STEP = 10
# A crisp step makes, within three cells, this fraction of the change over SOFT_WIDTH cells.
CRISP = 0.7
SOFT_WIDTH = 9
# A step is blurred where it has under this fraction of its steepness.
BLURRED = 0.65
# An edge has this extent, and at least so many cells.
SHORTEST_EDGE = 12
EDGE_CELLS = 40
# An area has these fractions of its outline along steps and along the changed edge, and this fraction plain to see.
EDGED = 0.6
CHANGED = 0.12
PLAIN = 0.25
# Its mean tone is off by this fraction of the changed edge's height.
MEAN = 0.45
WHITE = 250
# No more than so many edges are followed, the longest first.
MOST_EDGES = 200


@dataclass(frozen=True)
class Ground:
    """An image without its marks."""

    # The cells themselves, with their marks.
    cells: Pixels = field(repr=False)
    colours: Pixels = field(repr=False)
    tones: Pixels = field(repr=False)
    steps: Pixels = field(repr=False)

    @classmethod
    def of(cls, cells: Pixels) -> "Ground":
        colours = as_pixels(cv2.medianBlur(morphed(cells, cv2.MORPH_CLOSE, NARROWEST_AREA), 3))
        tones = as_pixels(cv2.LUT(colours, TONES))
        lightness = luma(tones)
        lift = cv2.subtract(morphed(lightness, cv2.MORPH_CLOSE, WIDEST_MARK), lightness)
        lift[_bands(cells, colours, as_pixels(lift))] = 0
        tones = as_pixels(cv2.add(tones, lift if tones.ndim == 2 else cv2.merge([lift] * 3)))
        return cls(cells, colours, tones, _steps(tones, 3))


def _bands(cells: Pixels, colours: Pixels, lift: Pixels) -> Mask:
    """Narrow strips that are too even to be words."""
    even = (lift >= LEAST_STEP / 2) & (cv2.subtract(luma(colours), luma(cells)) < EVEN)
    return dilated(opened(even, LONG_BAND, 3) | opened(even, 3, LONG_BAND), NARROWEST_AREA)


def cast_between(scan: Ground, page: Ground) -> Pixels:
    """The scan's tones less the page's, around 128. On a true page that is the paper's colour and its shadows."""
    return as_pixels(cv2.addWeighted(scan.tones, 1, page.tones, -1, 128))


def changed_areas(scan: Ground, page: Ground, leaf: LeafMap, plain: Mask) -> Mask:
    """What lies behind the edges that have changed, where they are `plain` to see."""
    among, within = leaf.inland & leaf.paper & plain, leaf.whole
    cast, areas = cast_between(scan, page), np.zeros_like(among)
    changed, blurred = _changed_edges(scan, page, cast) & among, _blurred_edges(scan, page, among)
    if np.count_nonzero(changed) < EDGE_CELLS:
        return blurred
    edges = Components(dilated(changed, 3))
    counts = edges.overlap(changed) * (edges.longer >= SHORTEST_EDGE)
    stepped = dilated(cv2.max(scan.steps, page.steps) >= LEAST_STEP, 3)
    is_white = luma(page.colours) >= WHITE
    cast = cast.reshape(*among.shape, -1)
    usual = np.median(cast[::3, ::3][among[::3, ::3] | ~among[::3, ::3].any()], axis=0)
    sides = [morphed(cast, each, 5).reshape(cast.shape) for each in (cv2.MORPH_ERODE, cv2.MORPH_DILATE)]
    for index in np.argsort(-counts, kind="stable")[: min(MOST_EDGES, np.count_nonzero(counts >= EDGE_CELLS))]:
        edge = edges.mask(edges.only(index))
        if np.count_nonzero(edge & areas) > counts[index] / 2:
            continue
        low, high = (np.median(side[edge & changed], axis=0) for side in sides)
        channel = int(np.argmax(high - low))
        middle, values = (low[channel] + high[channel]) / 2, cast[..., channel]
        # Nothing is whiter than white paper.
        beyond = within & ((values < middle) if middle < usual[channel] else (values > middle) & ~is_white)
        parts = Components(opened(beyond, NARROWEST_AREA))
        # A stain meets such an edge only here and there.
        outline = dilated(~parts.mask(np.ones(len(parts), bool)), 3) & leaf.inland
        is_edged = parts.overlap(outline & stepped) >= EDGED * parts.overlap(outline)
        is_edged &= parts.overlap(outline & edge) >= np.maximum(EDGE_CELLS / 4, CHANGED * parts.overlap(outline))
        # What runs out to the rim is the gutter's shadow or a thumb, unless it has print on it.
        is_edged &= (parts.overlap(~leaf.paper) == 0) | (parts.overlap(leaf.printed) >= PLAIN * parts.area)
        is_edged &= parts.overlap(among) >= PLAIN * parts.area
        if is_edged.any():
            # Hatching that is drawn a little bolder or finer has another ground, but the same mean tone.
            means = [
                parts.mean(as_pixels(cv2.LUT(cv2.extractChannel(each.cells, channel), TONES))) for each in (scan, page)
            ]
            areas |= parts.mask(
                is_edged & (np.abs(means[0] - means[1] + 128 - usual[channel]) >= MEAN * (high - low)[channel])
            )
    return closed(areas, WIDEST_MARK) | blurred


def _blurred_edges(scan: Ground, page: Ground, among: Mask) -> Mask:
    """Where the page makes a smudge of a crisp step."""
    softer = cv2.convertScaleAbs(scan.steps, alpha=BLURRED) > morphed(page.steps, cv2.MORPH_DILATE, 3)
    blurred = among & softer & (scan.steps >= LEAST_STEP)
    if np.count_nonzero(blurred) >= EDGE_CELLS:
        whole = [cv2.convertScaleAbs(_steps(each.tones, SOFT_WIDTH), alpha=CRISP) for each in (scan, page)]
        blurred &= (scan.steps >= whole[0]) & (whole[1] >= whole[0] * np.float32(CRISP))
    edges = Components(dilated(blurred, 3))
    return dilated(edges.mask((edges.longer >= SHORTEST_EDGE) & (edges.overlap(blurred) >= EDGE_CELLS)), SOFT_WIDTH)


def _changed_edges(scan: Ground, page: Ground, cast: Pixels) -> Mask:
    """Where one has a crisp step, and the other under half of it."""
    steps = _steps(cast, 3)
    # Beside a great step, the slightest shift of it would count.
    lesser = cv2.min(*(morphed(each.steps, cv2.MORPH_DILATE, 3) for each in (scan, page)))
    changed = (steps >= LEAST_STEP) & (steps > lesser) & (cv2.max(scan.steps, page.steps) >= LEAST_STEP)
    return np.asarray(changed & (steps >= cv2.convertScaleAbs(_steps(cast, SOFT_WIDTH), alpha=CRISP)))


def _steps(tones: Pixels, width: int) -> Pixels:
    return strongest_channel(morphed(tones, cv2.MORPH_GRADIENT, width))
