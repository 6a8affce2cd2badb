"""The stored form of a page's words: columns of small differences, which deflate well."""

from collections.abc import Sequence
from itertools import groupby

from ebk_codec.container.entries import Word
from ebk_codec.container.limits import MAX_WORDS
from ebk_codec.container.shapes import checked_box, clipped
from ebk_codec.container.values import Fields, integer, integers, invalid, string
from ebk_codec.geometry import Box, Size
from ebk_codec.limits import MAX_PAGE_SIDE

_SEPARATOR = "\0"
_LARGEST = 2**31 - 1
_UNKNOWN = 255


def store_words(words: Sequence[Word], page: Size) -> Fields:
    boxes = [clipped(word.box, page) for word in words]
    letters = sum(len(word.text) for word in words)
    advance = round(sum(box[2] - box[0] for box in boxes) / max(letters, len(words)))
    runs: list[int] = []
    rows: list[Box] = []
    numbers = (0, 0)
    margin = top = bottom = 0
    for (line, paragraph), members in groupby(enumerate(words), lambda item: (item[1].line, item[1].paragraph)):
        run = [(word.text, boxes[at]) for at, word in members]
        runs += len(run), int(line) - numbers[0], int(paragraph) - numbers[1]
        numbers = int(line), int(paragraph)
        right, margin = margin, run[0][1][0]
        for text, box in run:
            rows.append((box[0] - right, box[2] - box[0] - advance * len(text), box[1] - top, box[3] - bottom))
            _, top, right, bottom = box
    gaps, widths, tops, bottoms = map(list, zip(*rows, strict=True))
    text = _SEPARATOR.join(word.text.replace(_SEPARATOR, "\ufffd") for word in words)
    fields: Fields = {"s": text, "a": advance, "r": runs, "x": gaps, "t": tops, "b": bottoms, "w": widths}
    percents = bytes(_UNKNOWN if word.confidence is None else round(100 * word.confidence) for word in words)
    return fields | {"c": percents} if set(percents) != {_UNKNOWN} else fields


def load_words(fields: Fields, count: int, page: Size) -> tuple[Word, ...]:
    texts = string(fields.get("s"), "the text").split(_SEPARATOR, count)
    advance = integer(fields.get("a"), "the width of a letter", 0, MAX_PAGE_SIDE)
    runs = integers(fields.get("r"), "the list of lines", 3 * count, MAX_WORDS)
    columns = [integers(fields.get(key), "a word's box", count, _LARGEST) for key in "xwtb"]
    if {len(texts), *map(len, columns)} != {count}:
        raise invalid("the number of words")
    if len(runs) % 3 or sum(runs[::3]) != count or min(runs[::3], default=0) < 1:
        raise invalid("the list of lines")
    rows = zip(texts, _confidences(fields.get("c"), count), *columns, strict=True)
    words = []
    line = paragraph = margin = top = bottom = 0
    for length, line_step, paragraph_step in zip(runs[::3], runs[1::3], runs[2::3], strict=True):
        line = integer(line + line_step, "a line's number", 0, MAX_WORDS)
        paragraph = integer(paragraph + paragraph_step, "a paragraph's number", 0, MAX_WORDS)
        right = margin
        for _ in range(length):
            text, confidence, gap, width, top_step, bottom_step = next(rows)
            left, top, bottom = right + gap, top + top_step, bottom + bottom_step
            right = left + advance * len(text) + width
            box = checked_box((left, top, right, bottom), "a word", page)
            words.append(Word(text, box, line, paragraph, confidence))
        margin = words[-length].box[0]
    return tuple(words)


def _confidences(percents: object, count: int) -> list[float | None]:
    if not isinstance(percents, bytes) or len(percents) != count:
        return [None] * count
    return [percent / 100 if percent <= 100 else None for percent in percents]
