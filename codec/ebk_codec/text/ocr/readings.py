"""Weighs what tesseract read, and chooses between two readings of one place."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, product

from ebk_codec.geometry import Box, area, intersection, union
from ebk_codec.text.ocr.crops import OcrCrop
from ebk_codec.text.ocr.tesseract import Found

# Confidences: of a word that needs no second look, and of one that is believed on a picture or on a second look.
SURE, LIKELY, LIKELY_DIGITS = 85, 50, 25
# A second reading replaces a word if its confidence is higher by this, and their boxes have this share in common.
CLEARLY_SURER, SAME_PLACE = 15, 0.6
# The most characters in a page number.
NUMBER_LENGTH = 4
# A line is on its side when it is this many times as tall as wide.
SIDEWAYS = 3


def with_better(found: list[Found], crops: list[OcrCrop], readings: list[list[Found]]) -> list[Found]:
    """Puts the reading of each crop in the place of the words there, where it is worth more."""
    for crop, words in zip(crops, readings, strict=True):
        before = within(found, crop.box)
        if is_text(words) and mean_confidence(words) >= LIKELY_DIGITS and _worth(words) >= _worth(before):
            replaced = set(before)
            found = [word for word in found if word not in replaced] + words
    return found


def surer(before: list[Found], again: list[Found]) -> Iterator[tuple[Found, Found]]:
    """Each doubtful word that was read in the same place with clearly more confidence, and that reading."""
    for old, new in product(before, again):
        same_place = area(intersection(old.box, new.box)) > SAME_PLACE * area(union((old.box, new.box)))
        if same_place and old.confidence < SURE and new.confidence > old.confidence + CLEARLY_SURER:
            yield old, replace(old, text=new.text, confidence=new.confidence)


def is_sideways(box: Box) -> bool:
    return box[3] - box[1] > SIDEWAYS * (box[2] - box[0])


def sideways_lines(found: list[Found]) -> list[Box]:
    """Where tesseract saw lines running up or down; it reads them one way only, and in pieces."""
    boxes: list[Box] = []
    for line in lines_in(found):
        box = union(word.box for word in line)
        if is_sideways(box) and sum(map(letters_in, line)) > NUMBER_LENGTH:
            in_line = [other for other in boxes if other[0] < box[2] and box[0] < other[2]]
            boxes = [*(other for other in boxes if other not in in_line), union([box, *in_line])]
    return boxes


def lines_in(found: list[Found]) -> list[list[Found]]:
    return [list(line) for _, line in groupby(found, lambda word: word.line)]


def lies_in(box: Box, outer: Box) -> bool:
    return outer[0] <= (box[0] + box[2]) // 2 < outer[2] and outer[1] <= (box[1] + box[3]) // 2 < outer[3]


def within(found: list[Found], box: Box) -> list[Found]:
    return [word for word in found if lies_in(word.box, box)]


def letters_in(word: Found) -> int:
    return sum(character.isalnum() for character in word.text)


def is_text(words: list[Found]) -> bool:
    return any(
        letters_in(word) and word.confidence >= (LIKELY_DIGITS if word.text.isdigit() else LIKELY) for word in words
    )


def _worth(words: list[Found]) -> float:
    """Grows with the number of letters read, and steeply with confidence in them."""
    return sum(letters_in(word) * (max(word.confidence, 1) / 100) ** 3 for word in words)


def mean_confidence(words: list[Found]) -> float:
    letters = sum(len(word.text) for word in words)
    return sum(word.confidence * len(word.text) for word in words) / letters if letters else 0.0
