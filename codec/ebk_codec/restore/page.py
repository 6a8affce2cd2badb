"""Restores one page: fits its light, checks that the light hides nothing, and applies the tone curve."""

from dataclasses import dataclass, field

import cv2
import numpy as np

from ebk_codec.container.records import Restoration
from ebk_codec.geometry import Pixels, size_of
from ebk_codec.imaging.arrays import Floats, Mask, as_floats, as_pixels, luma, spread
from ebk_codec.imaging.boxes import quantile
from ebk_codec.imaging.morphology import dilated, enlarged, resized
from ebk_codec.restore.check import lost_edges, whiter_marks
from ebk_codec.restore.light import CELLS_PER_TYPE_HEIGHT, Ground, Light, fit_light, light_on, white_balance
from ebk_codec.restore.white_point import PAPER, Samples, white_depths

REFITS = 2
# The black point lies below all but this share of the page's broad areas, so that pictures keep their shadows.
DARKEST_SHARE = 0.002
# Ink whose channels differ by less than this fraction of the paper's brightness is meant to be black.
COLOURED_INK = 0.2


@dataclass(frozen=True)
class Restored:
    pixels: Pixels = field(repr=False)
    light: Light
    # In cells, the printed edges that the light has taken away. Only a text zone can bring that about.
    lost: Mask = field(repr=False)


def restore(pixels: Pixels, how: Restoration, leaf: Mask, paper: Mask | None = None) -> Restored:
    """The masks have any size. Paper is looked for on the `leaf`, and the user may say where there is `paper`."""
    ground = Ground(pixels, how.type_height)
    usable = resized(leaf, ground.size)
    light = _checked_light(ground, usable, how)
    lost = np.zeros_like(usable)
    if paper is not None and (told := resized(paper, ground.size)).any():
        light = light_on(ground, light.paper | told, is_camera=light.is_camera)
        lost = lost_edges(ground, light, usable)
    samples = Samples(ground, light)
    depths = white_depths(samples, ground, light)
    size = size_of(pixels)
    reach = spread(as_pixels(cv2.convertScaleAbs(depths, alpha=PAPER)), ground.across, size_of(samples.grey))
    marked = cv2.subtract(PAPER, samples.darkest) > reach
    if how.whitens:
        white = _at_pixels(light.level * (1 - depths[..., None]), ground.cell, pixels)
        page = as_pixels(cv2.divide(pixels, white, scale=255))
        page = as_pixels(cv2.LUT(page, _curves(page, ground, light, usable, how.black)))
        blank = np.full_like(page, 255)
    else:
        marked |= cv2.subtract(samples.lightest, PAPER) > reach
        page, blank = pixels, np.ascontiguousarray(_at_pixels(light.level, ground.cell, pixels))
    shown = enlarged(dilated(marked, 3), ground.step, size)
    return Restored(as_pixels(cv2.copyTo(page, shown.view(np.uint8), blank)), light, lost)


def _checked_light(ground: Ground, usable: Mask, how: Restoration) -> Light:
    """Where the light has taken an edge away, that place is no longer paper. One white balance takes none."""
    unbroken = usable
    for _ in range(1 + REFITS):
        light = fit_light(ground, unbroken, how.paper, photographed=how.photographed)
        if not light.paper.any() or whiter_marks(ground, light, usable, how.paper):
            break
        lost = lost_edges(ground, light, unbroken)
        if not lost.any():
            return light
        unbroken = unbroken & ~dilated(lost, 3 * CELLS_PER_TYPE_HEIGHT)
    else:
        # The rest of a photograph still needs its light.
        if light.is_camera:
            return light_on(ground, light.paper & unbroken, is_camera=True)
    return white_balance(ground, usable, how.paper)


def _at_pixels(level: Floats, cell: int, like: Pixels) -> Pixels:
    return spread(as_pixels(cv2.convertScaleAbs(np.maximum(level, 8))), cell, size_of(like))


def _curves(page: Pixels, ground: Ground, light: Light, usable: Mask, black: float) -> Pixels:
    """A table for each channel. Black ink turns blue when yellow paper is made white, so each has its own black."""
    broad = as_floats((np.exp(ground.closed) - 4) / light.level).min(axis=2)[usable]
    black = min(black, 0.9 * quantile(broad, DARKEST_SHARE)) if broad.size else 0.0
    blacks = np.full(light.level.shape[2], black)
    if page.ndim == 3:
        some = np.ascontiguousarray(page[::5, ::5])
        grey = luma(some)[resized(usable, size_of(some))]
        dark = some[resized(usable, size_of(some))][grey <= min(128, quantile(grey, 0.01))] if grey.size else grey
        tinge = np.median(dark, axis=0) / 255 if len(dark) else np.zeros(3)
        if np.ptp(tinge) < COLOURED_INK:
            blacks = np.maximum(black + tinge - tinge.mean(), 0)
            blacks += np.maximum(tinge - tinge.min() - blacks, 0)
    levels = np.arange(256)[:, None] / 255
    return as_pixels(np.rint(255 * np.clip((levels - blacks) / (1 - blacks), 0, 1)))[None]
