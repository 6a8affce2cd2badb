"""Splits a page's pixels between ink, pictures and paper, as its layout says."""

from dataclasses import dataclass, field

import cv2
import numpy as np

from ebk_codec.analysis.page import PageAnalysis
from ebk_codec.analysis.strokes import EDGE
from ebk_codec.container.entries import Graphic
from ebk_codec.geometry import Box, Pixels, area, grown, intersection, shifted, size_of, slices
from ebk_codec.imaging.arrays import as_pixels, filled
from ebk_codec.imaging.morphology import square
from ebk_codec.layout.model import Layout
from ebk_codec.prepare.model import PreparedPage


@dataclass(frozen=True)
class SplitPage:
    # As in the foreground, but only for what the ink layer is to draw.
    darkness: Pixels = field(repr=False)
    coverage: Pixels = field(repr=False)
    # 255 where the paper layer is hidden by a picture.
    covered: Pixels = field(repr=False)
    # The pixels of each graphic that is not ink, without the text that lay on it.
    pictures: dict[Graphic, Pixels] = field(repr=False)


def split_layers(page: PreparedPage, analysis: PageAnalysis, layout: Layout) -> SplitPage:
    foreground = analysis.foreground
    covered = np.zeros_like(foreground.coverage)
    pictures = [] if page.bilevel else [graphic for graphic in layout.graphics if graphic.kind != "bwp"]
    for graphic in pictures:
        covered[slices(graphic.box)] = 255
    if not cv2.countNonZero(covered):
        return SplitPage(foreground.darkness, foreground.coverage, covered, {})

    keep = ~covered
    lifted = () if page.bilevel else layout.lifted
    wrapped = [
        frame.box for frame in layout.texts if not any(area(intersection(frame.box, text.box)) for text in lifted)
    ]
    for graphic in pictures:
        for box in wrapped:
            keep[slices(intersection(box, graphic.box))] = 255
    darkness, coverage = foreground.darkness & keep, foreground.coverage & keep
    pixels = page.pixels.copy() if pictures else page.pixels
    for graphic in pictures:
        for box in wrapped:
            _paint_out(pixels, coverage, intersection(box, graphic.box), analysis.metrics.height)
    for text in lifted if pictures else ():
        pixels[slices(text.box)] = text.restored
        for plane in (darkness, coverage):
            np.maximum(plane[slices(text.box)], text.coverage, out=plane[slices(text.box)])
    return SplitPage(darkness, coverage, covered, {graphic: pixels[slices(graphic.box)] for graphic in pictures})


def halo(coverage: Pixels, reach: int) -> Pixels:
    """255 on and around the ink, where the paper would show the blur of its letters."""
    return as_pixels(cv2.dilate(cv2.threshold(coverage, EDGE - 1, 255, cv2.THRESH_BINARY)[1], square(2 * reach + 1)))


def _paint_out(pixels: Pixels, coverage: Pixels, box: Box, type_height: float) -> None:
    if area(box):
        around = grown(box, round(type_height / 4), size_of(coverage))
        clear = halo(coverage[slices(around)], 1 + round(type_height / 20)) == 0
        painted = filled(pixels[slices(around)].astype(np.float32), clear.astype(np.float32))
        pixels[slices(box)] = as_pixels(cv2.convertScaleAbs(painted))[slices(shifted(box, -around[0], -around[1]))]
