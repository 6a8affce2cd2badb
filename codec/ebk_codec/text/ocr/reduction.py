"""Large type is read from a reduced page, so that no work is spent on pixels that tesseract would throw away."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ebk_codec.container.entries import TextFrame, Word
from ebk_codec.geometry import Box, Size, intersection
from ebk_codec.imaging.arrays import shrunk
from ebk_codec.layout.model import Layout, LiftedText


def covering(box: Box, step: int) -> Box:
    return box[0] // step, box[1] // step, -(-box[2] // step), -(-box[3] // step)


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
