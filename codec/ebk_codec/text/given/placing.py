"""Carries text from a scan to the page that was made of it."""

import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import cv2
import numpy as np

from ebk_codec.container.entries import Word
from ebk_codec.container.records import PageRecord
from ebk_codec.geometry import Box, Pixels, Point, area, box_size, intersection, slices, union
from ebk_codec.mesh import on_page
from ebk_codec.scans.extras import GivenLine, GivenText, Phrase
from ebk_codec.text.given.dividing import divided

_INVISIBLE = re.compile(r"[\x00-\x08\x0e-\x1f\x7f-\x9f\u200b\u200e\u200f\u202a-\u202e\u2066-\u2069\ufeff\ud800-\udfff]")
# In heights of a line: the white above it, or the indent, that opens a paragraph.
PARAGRAPH_GAP, INDENT = 0.7, 0.8


@dataclass(frozen=True)
class Placer:
    record: PageRecord
    # Not 0 on the page's print.
    ink: Pixels = field(repr=False)

    def to_page(self, points: Sequence[Point]) -> list[Point]:
        """The one way from the scan to the page."""
        return [(x, y) for x, y in on_page(points, self.record.to_scan).tolist()]

    def words(self, text: GivenText) -> tuple[Word, ...]:
        """Those whose middle lies on the part of the scan that the page shows."""
        shown = [self.to_page(self.record.source.frame), *filter(None, [self.record.scope])]
        outlines = [np.array(outline, np.float32) for outline in shown]
        words: list[Word] = []
        above: tuple[GivenLine, Box] | None = None
        number = paragraph = -1
        for line in text.lines:
            placed = [
                (spelling, inside)
                for phrase in line.phrases
                for spelling, box in self._split(phrase)
                if area(inside := intersection(box, (0, 0, *self.record.size)))
                and all(cv2.pointPolygonTest(outline, _middle(box), False) >= 0 for outline in outlines)
            ]
            if placed:
                box = union(box for _, box in placed)
                number += 1
                paragraph += above is None or _opens_paragraph(line, box, *above)
                words += [Word(spelling, box, number, paragraph) for spelling, box in placed]
                above = line, box
        return tuple(words)

    def fit(self, text: GivenText) -> float:
        """The share of the print that the text lies on, less the share of the page. By chance that is about 0."""
        covered = np.zeros_like(self.ink)
        for line in text.lines:
            for phrase in line.phrases:
                covered[slices(intersection(_around(self.to_page(phrase.outline)), (0, 0, *self.record.size)))] = 255
        on_print = np.count_nonzero(covered & self.ink) / max(1, cv2.countNonZero(self.ink))
        return float(on_print - np.count_nonzero(covered) / covered.size)

    def _split(self, phrase: Phrase) -> Iterator[tuple[str, Box]]:
        spellings = unicodedata.normalize("NFC", _INVISIBLE.sub("", phrase.text)).split()
        outline = self.to_page(phrase.outline)
        box = _around(outline)
        boxes = divided(spellings, box, outline, self.ink) if len(spellings) > 1 else [box]
        for spelling, (left, top, right, bottom) in zip(spellings, boxes, strict=False):
            yield spelling, (left, top, max(right, left + 1), max(bottom, top + 1))


def _around(points: Sequence[Point]) -> Box:
    xs, ys = zip(*((x, y) if math.isfinite(x + y) else (-1, -1) for x, y in points), strict=True)
    left, top = round(min(xs)), round(min(ys))
    return left, top, max(left + 1, round(max(xs))), max(top + 1, round(max(ys)))


def _middle(box: Box) -> Point:
    return (box[0] + box[2]) / 2, (box[1] + box[3]) / 2


def _opens_paragraph(line: GivenLine, box: Box, before: GivenLine, above: Box) -> bool:
    if line.paragraph is not None:
        return line.paragraph != before.paragraph
    height = min(*box_size(box), *box_size(above))
    gap = max(box[1] - above[3], above[1] - box[3], box[0] - above[2], above[0] - box[2])
    return gap > PARAGRAPH_GAP * height or (box[1] > above[1] + height / 2 and box[0] - above[0] > INDENT * height)
