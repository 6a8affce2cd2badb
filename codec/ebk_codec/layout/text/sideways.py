"""Lines that are turned on their side on a page of level text, as the caption of a wide plate is."""

import numpy as np

from ebk_cext.blocks import group_quantiles
from ebk_codec.analysis.type_size import TypeMetrics
from ebk_codec.container.entries import Role, TextFrame
from ebk_codec.imaging.arrays import Mask
from ebk_codec.imaging.boxes import Boxes, around, as_box, as_boxes, heights, merged, shared_areas, widened, widths
from ebk_codec.imaging.components import Components
from ebk_codec.layout.orientation import Orientation
from ebk_codec.layout.text.line_tests import NEAT_HEIGHT
from ebk_codec.layout.text.smearing import find_lines

FEWEST_LETTERS = 8
# Letters fill this fraction of their line's length. The figures of a column leave more white between them.
FILLED = 0.55
# In type heights.
LEAST_SIZE = 0.3
CAPTION_REACH = 3.0
# Most letters are higher than wide; upright figures seen from the side, and scraps of a page's edge, are not.
LETTER_SHAPE = 1.1


def find_sideways(
    marks: Components, among: Mask, orientation: Orientation, graphics: Boxes, metrics: TypeMetrics
) -> tuple[list[TextFrame], Mask]:
    """The frames of the turned lines that the marks `among` form, and the marks that are in them."""
    height = metrics.height
    turned = orientation.crosswise().level(marks.boxes)
    if np.count_nonzero(among & (heights(turned) >= LEAST_SIZE * height)) < FEWEST_LETTERS:
        return [], np.zeros(len(marks), bool)
    lines = find_lines(turned, among, as_boxes([]), metrics)
    letters, line_of = turned[lines.marks[lines.word_of >= 0]], lines.line_of[lines.word_of >= 0]
    is_text = (lines.letters >= FEWEST_LETTERS) & (lines.sizes >= LEAST_SIZE * height)
    is_text &= heights(lines.boxes) <= NEAT_HEIGHT * lines.sizes
    is_text &= np.bincount(line_of, widths(letters)) >= FILLED * widths(lines.boxes)
    is_text &= group_quantiles(widths(letters) / heights(letters), line_of, 0.5) <= LETTER_SHAPE
    boxes = lines.boxes_of(marks.boxes)[is_text]
    frames = []
    for block in merged(boxes, height):
        own = boxes[shared_areas(boxes, block) > 0]
        by_picture = shared_areas(graphics, widened(block, CAPTION_REACH * height, 0)).any()
        role: Role = "caption" if by_picture else "body"
        frames.append(TextFrame(as_box(around(own)), "vertical", role, tuple(map(as_box, own))))
    return frames, marks.only(lines.marks_in(is_text))
