"""Finds pencil among the lines of text. It lies too close to the print to have an ink colour of its own."""

import numpy as np

from ebk_codec.analysis.binarisation import Foreground
from ebk_codec.analysis.faint_marks import pencil_strokes, sample_step
from ebk_codec.geometry import Box, grown, size_of, slices
from ebk_codec.imaging.arrays import Mask, shrunk
from ebk_codec.imaging.morphology import dilated, enlarged
from ebk_codec.layout.model import Layout


def pencil_among_print(foreground: Foreground, layout: Layout, type_height: float) -> Mask | None:
    """On and beside underlining and notes between the lines, if the page has any."""
    step, size = sample_step(type_height), size_of(foreground.depth)
    depths = shrunk(foreground.depth, step)
    among = np.zeros(depths.shape, bool)
    for frame in layout.texts:
        # The rules between columns lie beside the frames.
        left, _, right, _ = frame.box
        _, top, _, bottom = grown(frame.box, round(type_height / 3), size)
        among[_sampled((left, top, right, bottom), step)] |= frame.role == "body" and len(frame.lines) > 1
    for graphic in layout.graphics:
        among[_sampled(graphic.box, step)] = False
    strokes = pencil_strokes(depths, among, foreground.print_depth // 2, type_height)
    return enlarged(dilated(strokes, 3), step, size) if strokes.any() else None


def _sampled(box: Box, step: int) -> tuple[slice, slice]:
    left, top, right, bottom = (side // step for side in box)
    return slices((left, top, right, bottom))
