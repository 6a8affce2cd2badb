"""The size at which tesseract is shown type. A page of large type is reduced first, which saves work."""

import statistics
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from ebk_codec.container.entries import TextFrame, Word
from ebk_codec.geometry import Box, Size, covering, intersection
from ebk_codec.imaging.arrays import shrunk
from ebk_codec.layout.model import Layout, LiftedText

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


def reduced_layout(layout: Layout, step: int) -> Layout:
    def frame(own: TextFrame) -> TextFrame:
        lines, characters = (tuple(covering(box, step) for box in boxes) for boxes in (own.lines, own.characters))
        return replace(own, box=covering(own.box, step), lines=lines, characters=characters)

    def lifted(text: LiftedText) -> LiftedText:
        left, top, right, bottom = text.box
        coverage = shrunk(np.pad(text.coverage, ((top % step, -bottom % step), (left % step, -right % step))), step)
        return replace(text, box=covering(text.box, step), coverage=coverage)

    graphics = tuple(replace(graphic, box=covering(graphic.box, step)) for graphic in layout.graphics)
    return Layout(tuple(map(frame, layout.texts)), graphics, lifted=tuple(map(lifted, layout.lifted)))


def enlarged_words(words: Iterable[Word], step: int, page: Size) -> tuple[Word, ...]:
    def on_page(box: Box) -> Box:
        return intersection((box[0] * step, box[1] * step, box[2] * step, box[3] * step), (0, 0, *page))

    return tuple(replace(word, box=on_page(word.box)) for word in words)
