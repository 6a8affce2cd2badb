"""Lines too small to count as letters beside the page's type, as the imprint of a title page is."""

from dataclasses import replace

import numpy as np

from ebk_codec.analysis.type_size import TypeMetrics
from ebk_codec.container.entries import TextFrame
from ebk_codec.imaging.arrays import Mask
from ebk_codec.imaging.boxes import Boxes, around, as_box, as_boxes, heights, merged, quantile, shared_areas
from ebk_codec.imaging.components import Components
from ebk_codec.layout.text.line_repair import TALLER_LETTERS
from ebk_codec.layout.text.line_tests import dotted, sure_lines
from ebk_codec.layout.text.smearing import CAPITAL, SPECK, find_lines

FEWEST_LETTERS = 8
# The lowest letters that are sought: in pixels, and in type heights.
LOWEST_PIXELS = 6
LOWEST = 0.12


def find_small_print(marks: Components, level: Boxes, unframed: Mask, metrics: TypeMetrics) -> list[TextFrame]:
    """The frames that the `unframed` marks form when they are smeared at their own size."""
    height = heights(level)
    small = unframed & (height < SPECK * metrics.height)
    letters = small & (height >= max(LOWEST_PIXELS, LOWEST * metrics.height))
    if np.count_nonzero(letters) < FEWEST_LETTERS:
        return []
    own = replace(metrics, height=quantile(height[letters], TALLER_LETTERS) / CAPITAL)
    lines = find_lines(level, small, as_boxes([]), own)
    worded = sure_lines(lines, own.height) & (lines.letters >= FEWEST_LETTERS) & ~dotted(marks, lines)
    boxes = lines.boxes_of(marks.boxes)[worded]
    blocks = (boxes[shared_areas(boxes, block) > 0] for block in merged(boxes, own.height))
    return [TextFrame(as_box(around(block)), "horizontal", "body", tuple(map(as_box, block))) for block in blocks]
