"""Puts the words that OCR read among those that the source gave."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from ebk_codec.container.entries import TextFrame, Word
from ebk_codec.geometry import Box, area, intersection, union
from ebk_codec.text.scripts import in_logical_order, runs_leftwards


@dataclass
class _Line:
    words: list[Word]
    box: Box
    # The position of its frame in reading order, if it has one.
    frame: int | None
    is_given: bool


def merged(given: Sequence[Word], read: Sequence[Word], frames: Sequence[TextFrame]) -> tuple[Word, ...]:
    """The source's order stands. A read line joins the given one that it is level with, or goes by its frame."""
    lines = _lines(given, frames, is_given=True)
    last = 0
    for new in _lines(read, frames, is_given=False):
        across = new.frame is not None and frames[new.frame].direction == "horizontal"
        level = (each for each in lines if each.is_given and each.frame == new.frame and _is_level(each.box, new.box))
        if across and (host := next(level, None)):
            words = sorted(host.words + new.words, key=lambda word: word.box[0] + word.box[2])
            if runs_leftwards("".join(word.text for word in words)):
                words = in_logical_order(words, [word.text for word in words])
            host.words = [replace(word, paragraph=host.words[0].paragraph) for word in words]
            continue
        later = (n for n, each in enumerate(lines) if n >= last and each.is_given and _follows(each, new))
        last = next(later, len(lines))
        lines.insert(last, new)
    numbered, paragraph, before = list[Word](), -1, None
    for number, line in enumerate(lines):
        own = line.is_given, line.words[0].paragraph
        paragraph, before = paragraph + (own != before), own
        numbered += [replace(word, line=number, paragraph=paragraph) for word in line.words]
    return tuple(numbered)


def _lines(words: Sequence[Word], frames: Sequence[TextFrame], *, is_given: bool) -> list[_Line]:
    lines = []
    for _, members in groupby(words, lambda word: word.line):
        own = list(members)
        box = union(word.box for word in own)
        shared = [area(intersection(box, frame.box)) for frame in frames]
        lines.append(_Line(own, box, shared.index(max(shared)) if any(shared) else None, is_given))
    return lines


def _is_level(a: Box, b: Box) -> bool:
    return a[1] < (b[1] + b[3]) / 2 < a[3]


def _follows(line: _Line, other: _Line) -> bool:
    if line.frame is None or other.frame is None or line.frame == other.frame:
        return line.box[1] > other.box[1]
    return line.frame > other.frame
