"""The size at which tesseract is shown each frame's type."""

import statistics
from collections.abc import Sequence

from ebk_codec.container.entries import TextFrame

# Type heights in pixels. Tesseract's networks take a line at about these; more only takes longer, and reads worse.
ALPHABETIC, SQUARE = 29.0, 44.0
MAX_SCALE = 3.0
# A page or a frame of fewer lines is shown at the larger size. The type that was measured may be a title, beside
# smaller type that no frame holds; and headings are often in small capitals, which are read better when large.
FEW_LINES = 4
# A frame's type is believed to be within these ratios of the page's. One line may just lack tall letters.
OWN_SIZES = (0.6, 4.0)
OWN_SIZE_OF_ONE_LINE = 1.0
# Type within this ratio of the wanted size is left as it is.
NEAR_ENOUGH = 1.15


def wanted_height(frames: Sequence[TextFrame], *, vertical: bool) -> float:
    is_sparse = sum(len(frame.lines) for frame in frames) < FEW_LINES
    return SQUARE if vertical or is_sparse or any(frame.characters for frame in frames) else ALPHABETIC


def relative_sizes(frames: Sequence[TextFrame]) -> list[float]:
    """For each frame, the size of its type over that of the page's."""
    heights = [[line[3] - line[1] for line in frame.lines if frame.direction == "horizontal"] for frame in frames]
    usual = statistics.median([height for own in heights for height in own] or [1])
    return [
        min(
            max(statistics.median(own or [usual]) / usual, OWN_SIZES[0] if own[1:] else OWN_SIZE_OF_ONE_LINE),
            OWN_SIZES[1],
        )
        for own in heights
    ]


def reduction_for(frames: Sequence[TextFrame], type_height: float, *, vertical: bool) -> int:
    smallest = type_height * min([1.0, *relative_sizes(frames)])
    return max(1, int(NEAR_ENOUGH * smallest / wanted_height(frames, vertical=vertical)))


def worthwhile(scale: float) -> float:
    """A slight change of size would only blur the type."""
    return 1.0 if 1 / NEAR_ENOUGH < scale < NEAR_ENOUGH else scale
