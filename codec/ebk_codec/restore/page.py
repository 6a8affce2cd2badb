"""Makes the restored page from a scan and the page's record, alike for the encoder and for a later proof."""

import math
from typing import NamedTuple

import cv2
import numpy as np

from ebk_cext.drawing import apply_curves
from ebk_codec.container.records import PageRecord, Restoration
from ebk_codec.geometry import IDENTITY, Pixels, Size, size_of
from ebk_codec.imaging.arrays import Mask, as_floats, as_pixels, in_bands, luma, spread
from ebk_codec.imaging.boxes import Values, quantile
from ebk_codec.imaging.morphology import dilated, enlarged, morphed, near_outside, resized
from ebk_codec.imaging.polygons import Polygon, as_polygon, corners, drawn, drawn_in_layers, moved_back
from ebk_codec.imaging.resampling import laid_on_page
from ebk_codec.mesh import on_page
from ebk_codec.restore.check import checked_light
from ebk_codec.restore.halftone import descreened_areas
from ebk_codec.restore.light import Ground, Light
from ebk_codec.restore.marks import PAPER, Samples
from ebk_codec.restore.white_point import WHITE_DEPTHS, white_point

# As fractions of a page's mean side, the range of type heights that are believed. A plate's may be that of its grain,
# and large handwriting has strokes as fine as any.
TYPE_HEIGHTS = (1 / 200, 1 / 45)
# In pixels, the height that is believed however small the page is.
USUAL_TYPE = 44
# In pixels: the least that is believed, and the type that a cheaper filter can resample.
SMALLEST_TYPE = 12
LARGE_TYPE = 40
# The black point lies at no more than this fraction of the darkest broad areas, so that pictures keep their shadows.
SHADOWS = 0.65
DARKEST_SHARE = 0.002
DEEPEST_BLACK = 0.65
# Ink whose channels differ by less than this fraction of white is black.
TRACE_OF_COLOUR = 0.05
# What is below this level on the page stays, however small it is.
DARK = 128
# From this fraction of white up, the curve changes nothing.
PALE = 0.88


class Restored(NamedTuple):
    pixels: Pixels
    # How many times the tone curve has stretched the scan's contrast.
    gain: float = 1.0


def working_height(type_height: float, size: Size) -> int:
    least, most = (fraction * math.sqrt(math.prod(size)) for fraction in TYPE_HEIGHTS)
    return round(max(SMALLEST_TYPE, least, min(type_height, max(USUAL_TYPE, most))))


def restored_page(scan: Pixels, record: PageRecord, *, bilevel: bool) -> Restored:
    """Of the record, only the page's place on the scan, what was erased, and its `restoration` count."""
    how = record.restoration
    assert how is not None
    interpolation = cv2.INTER_LINEAR if bilevel or how.type_height >= LARGE_TYPE else cv2.INTER_CUBIC
    pixels, leaf = laid_on_page(scan, record.to_scan, (0, 0, *record.size), 1, interpolation), leaf_of(record)
    if record.mesh or record.source.to_scan != IDENTITY:
        leaf &= drawn([moved_back(corners((0, 0, *size_of(scan))), record.to_scan)], record.size)
    if bilevel:
        return Restored(as_pixels(cv2.copyTo(pixels, leaf.view(np.uint8), np.full_like(pixels, 255))))

    ground = Ground(pixels, how.type_height)
    on_leaf, told = resized(leaf, ground.size), drawn(how.pictures, ground.size, 1 / ground.cell)
    light = checked_light(ground, on_leaf & ~told, how)
    samples = Samples(ground, light)
    reach, marks = white_point(samples, ground, light, told)
    if how.whitens:
        left = cv2.merge([PAPER - reach] * light.level.shape[2])
        white = as_pixels(cv2.multiply(samples.light, left, scale=1 / PAPER))
        page = np.ascontiguousarray(spread(white, ground.step, record.size))
        cv2.divide(pixels, page, page, scale=255)
        # A lone page without paper has no white by which its ink could be called black.
        blacks = _black_points(page, ground, light, on_leaf, how.black * bool(how.paper or light.paper.any()))
        apply_curves(page.reshape(*leaf.shape, -1), _curves(blacks))
        gain = 1 / (1 - float(blacks.mean()))
        margin = _margin_colour(page, leaf, light, how)

        def cleaned(page: Pixels, marked: Mask, leaf: Mask) -> Pixels:
            # A small black dot may be too pale in the samples.
            shown = (marked | dilated(luma(page) < DARK, 5)) & leaf
            return as_pixels(cv2.copyTo(page, shown.view(np.uint8), np.full_like(page, margin)))

        del pixels
        page = in_bands(cleaned, 2, page, enlarged(dilated(marks, 3), ground.step, record.size), leaf)
    else:
        page, gain = _less_its_grain(pixels, samples, reach, ground.step, leaf), 1.0
    return Restored(descreened_areas(page, ground, light, on_leaf, record.dpi), gain)


def _margin_colour(page: Pixels, leaf: Mask, light: Light, how: Restoration) -> Pixels:
    """A lone page that stays as dark as it was gets no white frame."""
    some = leaf[::8, ::8]
    if light.paper.any() or how.paper or how.pictures or not some.any():
        return as_pixels(255)
    return as_pixels(np.median(page[::8, ::8][some & near_outside(some, how.type_height / 4 + 3)], axis=0))


def _less_its_grain(pixels: Pixels, samples: Samples, reach: Pixels, step: int, leaf: Mask) -> Pixels:
    """What lies within the white point of the paper becomes paper, and from a few times as far nothing changes."""
    size = size_of(pixels)
    lighter = np.maximum(samples.lightest, PAPER) - PAPER, np.minimum(reach, round(WHITE_DEPTHS[0] * PAPER))
    beyond = (
        cv2.divide(cv2.subtract(changes, least), cv2.max(least, 1), scale=255 / 2)
        for changes, least in ((samples.depths, reach), lighter)
    )
    kept = morphed(as_pixels(cv2.max(*beyond)), cv2.MORPH_DILATE, 3)
    opacity = as_floats(spread(kept | (reach == 0) * np.uint8(255), step, size) * leaf) / 255
    paper = np.ascontiguousarray(spread(samples.light, step, size))
    return as_pixels(cv2.blendLinear(pixels, paper, opacity, 1 - opacity))


def _leaf_outlines(record: PageRecord) -> tuple[Polygon, ...]:
    """In page pixels. A page that records none has its frame."""
    recorded = record.restoration.leaf if record.restoration else ()
    return recorded or (as_polygon(on_page(record.source.frame, record.to_scan)),)


def leaf_of(record: PageRecord) -> Mask:
    """The pixels of the page that come from its scan."""
    leaf = drawn(_leaf_outlines(record), record.size)
    return leaf & ~drawn_in_layers(record.erased, record.size) if record.erased else leaf


def _black_points(page: Pixels, ground: Ground, light: Light, leaf: Mask, black: float) -> Values:
    """Black ink turns blue when yellow paper is made white, so each channel has its own."""
    blacks = np.zeros(light.level.shape[2])
    if not leaf.any():
        return blacks
    broad = morphed(as_pixels(cv2.convertScaleAbs(np.exp(ground.means) / light.level, alpha=PAPER)), cv2.MORPH_CLOSE, 3)
    blacks += min(black, SHADOWS * quantile(broad.reshape(*leaf.shape, -1)[leaf].min(axis=1), DARKEST_SHARE) / PAPER)
    some = np.ascontiguousarray(page[::5, ::5])
    if page.ndim == 3 and len(some := some[resized(leaf, size_of(some))]):
        grey, paper = luma(some[None])[0], np.median(light.level[leaf][::7], axis=0)
        ink = np.median(some[grey <= quantile(grey, 0.01)], axis=0) / 255
        # Only the cast that the white balance has given it goes, and never the ink's own colour.
        cast, colour = min(ink.mean(), 0.5) * (paper.mean() / np.maximum(paper, 1) - 1), ink - ink.mean()
        tinge = cast * np.clip(colour @ cast / max(cast @ cast, 1e-6), 0, 1)
        # Nor may the curve make a colour out of a trace of one.
        tinge += (colour - tinge) * np.clip(2 - np.ptp(colour - tinge) / TRACE_OF_COLOUR, 0, 1) * (blacks[0] > 0)
        tinge *= (1 - blacks[0]) / max(1 - ink.mean(), 0.3)
        blacks = np.minimum(blacks + tinge - min(0, tinge.min() + blacks[0]), DEEPEST_BLACK)
    return blacks


def _curves(blacks: Values) -> Pixels:
    """Halfway between ink and paper stays halfway, so strokes keep their weight. What is pale stays as pale."""
    # The white point lies below the paper, and has lifted the middle.
    middles = (1 + blacks) / 2 + np.minimum(blacks / 4, WHITE_DEPTHS[0] / 2)
    knots = zip(blacks, middles, strict=True)
    tables = [np.interp(np.arange(256) / 255, (*each, PALE, 1), (0, 0.5, PALE, 1)) for each in knots]
    return as_pixels(np.rint(255 * np.array(tables)))
