"""Reads the words of a page: a look at each frame and at the rest, then a second at what that missed."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise, product

import numpy as np

from ebk_codec.analysis.page import PageAnalysis
from ebk_codec.analysis.type_size import TypeMetrics
from ebk_codec.container.entries import TextFrame, Word
from ebk_codec.geometry import Box, area, box_size, covering, grown, intersection, size_of, union
from ebk_codec.layout.model import Layout
from ebk_codec.text.identification import language_of
from ebk_codec.text.languages import UNKNOWN, is_square, without_unknown
from ebk_codec.text.ocr import ppocr
from ebk_codec.text.ocr.choice import goes_to_ppocr
from ebk_codec.text.ocr.crops import OcrCrop
from ebk_codec.text.ocr.hyphens import with_double_hyphens
from ebk_codec.text.ocr.image import OcrImage, make_image, unread_pieces
from ebk_codec.text.ocr.order import in_reading_order
from ebk_codec.text.ocr.ppocr_order import in_column_order, in_line_order, stands_in_columns
from ebk_codec.text.ocr.readings import (
    LIKELY,
    LIKELY_DIGITS,
    NUMBER_LENGTH,
    SURE,
    is_sideways,
    is_text,
    legible_lines,
    letters_in,
    lies_in,
    lines_in,
    mean_confidence,
    sideways_lines,
    surer,
    with_better,
    within,
)
from ebk_codec.text.ocr.sizes import (
    MAX_SCALE,
    enlarged_words,
    reduced_layout,
    reduction_for,
    relative_sizes,
    wanted_height,
    worthwhile,
)
from ebk_codec.text.ocr.tesseract import MAX_SIDE, Found, Mode, OcrFailure, installed_languages, recognise

MAX_SCALED_PIXELS = 60_000_000
# In type heights.
TILE_OVERLAP = 30
CROP_MARGIN = 0.15
WHITE_BORDER = 0.5
LONE_WORD_GAP = 1.5
MAX_WEAK_WORDS = 10
# In square type heights. Less ink than this outside all frames is left to the second look.
UNFRAMED_INK = 3


@dataclass(frozen=True)
class Reading:
    words: tuple[Word, ...] = ()
    # The mean confidence, 0 to 100, weighted by the words' lengths; 0 where there are none.
    confidence: float = 0.0
    # Why the page has no words, where OCR failed on it.
    failure: str | None = None


def read_words(analysis: PageAnalysis, layout: Layout, lang: str, known: Sequence[Box] = ()) -> Reading:
    """The page's words in reading order, but for those in the `known` boxes.

    An engine that crashes or hangs is reported, not raised. One that lacks room, or cannot start, would fail on every
    page, and that is an error.
    """
    step = reduction_for(layout.texts, analysis.metrics.height, vertical=analysis.metrics.vertical)
    page, layout = analysis.reduced(step), reduced_layout(layout, step)
    image = make_image(page, layout, [covering(box, step) for box in known])
    if not layout.texts and not layout.graphics and not image.mask.any():
        return Reading()
    names, lang = lang.split("+"), without_unknown(lang)
    reader = _PageReader(image, layout, lang, page.metrics)
    try:
        found = reader.first_look()
    except OcrFailure as failure:
        return Reading(failure=str(failure))
    # What was read is kept, whatever becomes of the later looks.
    with suppress(OcrFailure):
        found = reader.later_looks(found)
    found = [word for line in lines_in(found) for word in reader.without_noise(line)]
    confidence = mean_confidence(found)
    if UNKNOWN in names:
        # PP-OCR is sure even of a script that it does not know, so only the words can tell.
        is_rubbish = reader.by_ppocr and not language_of(" ".join(word.text for word in found))
        found = [] if is_rubbish else legible_lines(found)
    # Our frames do not follow ruled and paired columns, which PP-OCR finds line by line.
    if reader.by_ppocr and stands_in_columns(found):
        words = in_column_order(found)
    else:
        words = in_reading_order(in_line_order(found) if reader.by_ppocr else found, layout.texts)
    return Reading(enlarged_words(with_double_hyphens(words, image.mask, lang), step, analysis.size), confidence)


class _PageReader:
    def __init__(self, image: OcrImage, layout: Layout, lang: str, metrics: TypeMetrics) -> None:
        self.image, self.layout, self.lang = image, layout, lang
        self.size, self.type_height, self.vertical = size_of(image.grey), metrics.height, metrics.vertical
        self.shown_height = wanted_height(layout.texts, vertical=self.vertical)
        wanted = self.shown_height / self.type_height
        self.scale = min(wanted, MAX_SCALE, max(1.0, math.sqrt(MAX_SCALED_PIXELS / image.grey.size)))
        self.crops_read, self.by_ppocr = 0, goes_to_ppocr(lang)

    def first_look(self) -> list[Found]:
        """Tesseract's own layout analysis takes as long as its reading, so it gets only what ours did not frame."""
        if self.by_ppocr:
            return self._in_tiles(self.lang, ())
        if self.vertical:
            return self._in_tiles(self._vertical_lang or self.lang, ())
        sized = zip(self.layout.texts, relative_sizes(self.layout.texts), strict=True)
        frames = [(frame, size) for frame, size in sized if max(box_size(frame.box)) * self.scale < size * MAX_SIDE / 2]
        crops = [self._frame_crop(frame, size) for frame, size in frames if frame.direction == "horizontal"]
        found = [word for words in self._read(crops, self.lang, Mode.BLOCK) for word in words]
        hidden = tuple(self._crop(frame.box).box for frame, _ in frames)
        unframed = np.count_nonzero(OcrCrop((0, 0, *self.size), 1, hidden=hidden).own_part(self.image.mask, 0))
        # Maps, covers and diagrams have words that no frame holds.
        if self.layout.graphics or unframed > UNFRAMED_INK * self.type_height**2:
            found += self._in_tiles(self.lang, hidden)
        return found

    def later_looks(self, found: list[Found]) -> list[Found]:
        if self.by_ppocr:
            return found
        found = self.look_at_vertical_text(found)
        return found if self.vertical else self.second_look(found)

    def _frame_crop(self, frame: TextFrame, size: float) -> OcrCrop:
        """Less what other frames and graphics have within its box."""
        others = [line for other in self.layout.texts if other is not frame for line in other.lines or [other.box]]
        enlargement = max(1.0, wanted_height([frame], vertical=False) / self.shown_height)
        crop = self._crop(frame.box, size=size / enlargement)
        near = (*others, *(graphic.box for graphic in self.layout.graphics))
        hidden = tuple(box for box in near if area(intersection(box, crop.box)))
        return replace(crop, hidden=hidden, shown=frame.lines or (frame.box,))

    def _in_tiles(self, lang: str, hidden: tuple[Box, ...]) -> list[Found]:
        overlap = min(round(TILE_OVERLAP * self.type_height), int(MAX_SIDE / self.scale) // 4)
        cores = list(_tiles(self.size, int(MAX_SIDE / self.scale) - 2 * overlap))
        crops = [OcrCrop(grown(core, overlap, self.size), self.scale, hidden=hidden) for core in cores]
        readings = zip(cores, self._read(crops, lang, Mode.PAGE), strict=True)
        return [word for core, words in readings for word in words if lies_in(word.box, core)]

    def look_at_vertical_text(self, found: list[Found]) -> list[Found]:
        """Square scripts run down the frame; any other is lying on its side, one way or the other."""
        boxes = [frame.box for frame in self.layout.texts if frame.direction == "vertical"]
        lang = self._vertical_lang
        if not lang:
            boxes += [box for box in sideways_lines(found) if not any(lies_in(box, other) for other in boxes)]
        boxes = [box for box in boxes if mean_confidence(within(found, box)) < SURE or not lang]
        if lang:
            return self._improved(found, [self._crop(box) for box in boxes], lang, Mode.VERTICAL_BLOCK)
        crops = [self._crop(box, turns) for box in boxes for turns in (-1, 1)]
        return self._improved(found, crops, self.lang, Mode.BLOCK)

    def second_look(self, found: list[Found]) -> list[Found]:
        """At what tesseract is apt to pass over or misread: page numbers, other short lines, and text on pictures."""
        boxes = [lifted.box for lifted in self.layout.lifted]
        boxes += [frame.box for frame in self.layout.texts if frame.role == "page_number"]
        boxes = [box for box in boxes if mean_confidence(within(found, box)) < SURE]
        doubtful = [word.box for word in self._lone_short_words(found) if word.confidence < SURE]
        boxes += [box for box in doubtful if not any(lies_in(box, other) for other in boxes)]
        boxes += unread_pieces(self.image, [*boxes, *self._read_boxes(found)], self.type_height)
        crops = [replace(self._crop(box), thicken=thicken) for box in boxes for thicken in (False, True)]
        weak = self._weak_lines(found)
        again = [replace(self._crop(union(word.box for word in line)), thicken=True) for line in weak]
        readings = self._read(crops + again, self.lang, Mode.BLOCK)
        better = dict(pair for lines in zip(weak, readings[len(crops) :], strict=True) for pair in surer(*lines))
        return with_better([new for word in found for new in better.get(word, [word])], crops, readings[: len(crops)])

    def _read_boxes(self, found: list[Found]) -> list[Box]:
        """Tesseract's boxes of square characters stray along their line, and seem to leave some of it unread."""
        boxes = [word.box for word in found]
        # That of a letter-spaced word may end before its last letter.
        for line in lines_in(found):
            near = ((a.box, b.box) for a, b in pairwise(line) if 0 < b.box[0] - a.box[2] < 2 * self.type_height)
            boxes += map(union, near)
        if any(map(is_square, self.lang.split("+"))):
            lines = (line for frame in self.layout.texts for line in frame.lines)
            boxes += [line for line in lines if within(found, line)]
        return boxes

    def _weak_lines(self, found: list[Found]) -> list[list[Found]]:
        """The stretches of line around the least certain words: tesseract needs neighbours to judge a word's size."""
        stretches = [
            (word.confidence, line[max(0, n - 1) : n + 2])
            for line in lines_in(found)
            for n, word in enumerate(line)
            if word.confidence < SURE and letters_in(word) > 1 and not is_sideways(union(other.box for other in line))
        ]
        return [stretch for _, stretch in sorted(stretches, key=lambda item: item[0])[:MAX_WEAK_WORDS]]

    def _lone_short_words(self, found: list[Found]) -> Iterator[Found]:
        """Where page numbers stand: alone, or well apart at either end of a line."""
        for line in lines_in(found):
            if is_sideways(union(word.box for word in line)) and len(line) > 1:
                continue
            for word, rest in ((line[0], line[1:]), (line[-1], line[:-1]))[: len(line)]:
                gaps = (max(word.box[0] - other.box[2], other.box[0] - word.box[2]) for other in rest)
                if len(word.text) <= NUMBER_LENGTH and all(gap > LONE_WORD_GAP * self.type_height for gap in gaps):
                    yield word

    def _improved(self, found: list[Found], crops: list[OcrCrop], lang: str, mode: Mode) -> list[Found]:
        return with_better(found, crops, self._read(crops, lang, mode))

    def _crop(self, box: Box, quarter_turns: int = 0, size: float = 1) -> OcrCrop:
        """`size` is that of its type, over the page's."""
        box = grown(box, math.ceil(CROP_MARGIN * self.type_height), self.size)
        border = round(WHITE_BORDER * self.type_height * self.scale)
        scale = min(worthwhile(self.scale / size), (MAX_SIDE - 2 * border) / max(box_size(box)))
        return OcrCrop(box, scale, border, quarter_turns)

    def _read(self, crops: Sequence[OcrCrop], lang: str, mode: Mode) -> list[list[Found]]:
        """Words in page pixels. Each crop's blocks, paragraphs and lines are told apart by its number."""
        if not crops:
            return []
        pictures = [crop.cut_from(self.image.grey) for crop in crops]
        if self.by_ppocr:
            readings = ppocr.recognise(pictures, self.type_height * self.scale)
        else:
            readings = recognise(pictures, lang, mode)
        placed = []
        for n, (crop, words) in enumerate(zip(crops, readings, strict=True), self.crops_read):
            moved = [
                replace(w, box=crop.on_page(w.box), block=(n, *w.block), paragraph=(n, *w.paragraph), line=(n, *w.line))
                for w in words
            ]
            placed.append([word for word in moved if area(word.box)])
        self.crops_read += len(crops)
        return placed

    def without_noise(self, line: list[Found]) -> list[Found]:
        """Tesseract finds letters in foliage and page edges. Outside our frames a line must be believable."""
        box = union(word.box for word in line)
        if any(area(intersection(box, frame.box)) for frame in self.layout.texts):
            return line
        if any(lies_in(box, graphic.box) for graphic in self.layout.graphics):
            return line if any(word.confidence >= LIKELY and letters_in(word) > 2 for word in line) else []
        has_word = any(letters_in(word) > 2 and word.confidence >= LIKELY_DIGITS for word in line)
        return line if has_word or is_text(line) else []

    @cached_property
    def _vertical_lang(self) -> str | None:
        """The languages with the vertical model of each that has one, if any has."""
        names = self.lang.split("+")
        if any(name.endswith("_vert") for name in names):
            return self.lang
        if not any(name.startswith(("jpn", "chi_", "kor")) for name in names):
            return None
        installed = installed_languages() or ()
        vertical = [f"{name}_vert" for name in names if f"{name}_vert" in installed]
        return "+".join(vertical + names)


def _tiles(size: tuple[int, int], side: int) -> Iterator[Box]:
    for top, left in product(range(0, size[1], side), range(0, size[0], side)):
        yield left, top, min(size[0], left + side), min(size[1], top + side)
