"""Puts tesseract's words into the reading order of our text frames."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise

import numpy as np
from numpy.typing import NDArray

from ebk_codec.container.entries import TextFrame, Word
from ebk_codec.geometry import Box, union
from ebk_codec.text.ocr.tesseract import Found
from ebk_codec.text.rows import gather_rows, slope_of
from ebk_codec.text.scripts import runs_leftwards

# A frame hides two columns when this share of its rows have two pieces of so many words.
COLUMN_ROWS = 0.3
COLUMN_WORDS = 3
# In heights of a line.
ONE_LINE, WORD_GAP = 1.7, 1.5

Piece = list[Found]


@dataclass
class _Block:
    box: Box
    vertical: bool = False
    pieces: list[Piece] = field(default_factory=list)


def in_reading_order(found: Sequence[Found], frames: Sequence[TextFrame]) -> tuple[Word, ...]:
    """Every word, numbered by line and paragraph. Those outside all frames go where they lie among the frames."""
    lines = [list(line) for _, line in groupby(found, lambda word: word.line)]
    slope = slope_of([word.box for word in found])
    words: list[Word] = []
    line = paragraph = -1
    for block in _blocks(lines, frames):
        rows = _rows(block, slope)
        for above, row in pairwise([[], *rows]):
            line += 1
            paragraph += not above or _opens_paragraph(above, row, block)
            words += [Word(word.text, word.box, line, paragraph, round(word.confidence) / 100) for word in _along(row)]
    return tuple(words)


def _opens_paragraph(above: list[Piece], row: list[Piece], block: _Block) -> bool:
    """Tesseract says so, and it does not just carry on from a full line."""
    if max(above, key=len)[0].paragraph == max(row, key=len)[0].paragraph:
        return False
    upper, lower = (union(word.box for piece in pieces for word in piece) for pieces in (above, row))
    height = lower[3] - lower[1]
    is_flush = max(block.box[2] - upper[2], lower[0] - block.box[0]) < height / 2
    return not (is_flush and lower[1] - upper[3] < height)


def _blocks(lines: list[Piece], frames: Sequence[TextFrame]) -> list[_Block]:
    blocks = [_Block(frame.box, frame.direction == "vertical") for frame in frames]
    boxes = np.array([frame.box for frame in frames], np.int64).reshape(-1, 4)
    outside: dict[tuple[int, ...], list[Piece]] = defaultdict(list)
    for line in lines:
        homes = _homes(line, boxes)
        if not homes:
            outside[line[0].block].append(line)
        for home in dict.fromkeys(homes):
            blocks[home].pieces.append([word for word, place in zip(line, homes, strict=True) if place == home])
    blocks = [block for block in blocks if block.pieces]
    for (run, *_), pieces in outside.items():
        box = union(word.box for piece in pieces for word in piece)
        # With no frames to go by, the order of tesseract's first reading is the best there is.
        place = len(blocks) if not frames and run == 0 else _place_among(blocks, box)
        blocks.insert(place, _Block(box, _runs_downwards(pieces), pieces))
    return blocks


def _homes(line: Piece, frames: NDArray[np.int64]) -> list[int]:
    """The frame of each word; none where no word is in a frame. A word outside follows its neighbour."""
    if not len(frames):
        return []
    boxes = np.array([word.box for word in line], np.int64)[:, None]
    sides = np.minimum(boxes[..., 2:], frames[:, 2:]) - np.maximum(boxes[..., :2], frames[:, :2])
    shared = sides.clip(0).prod(axis=2)
    inside = np.flatnonzero(4 * shared.max(axis=1) > (boxes[:, 0, 2:] - boxes[:, 0, :2]).prod(axis=1))
    if not inside.size:
        return []
    nearest = inside[np.abs(np.arange(len(line))[:, None] - inside).argmin(axis=1)]
    homes = [int(home) for home in shared.argmax(axis=1)[nearest]]
    # A frame of one line is no column, so it does not break a line whose words are close.
    height = max(word.box[3] - word.box[1] for word in line)
    is_one_line = frames[:, 3] - frames[:, 1] < ONE_LINE * height
    for n, (a, b) in enumerate(pairwise(line)):
        left, right = homes[n], homes[n + 1]
        if left != right and max(b.box[0] - a.box[2], a.box[0] - b.box[2]) < WORD_GAP * height:
            if is_one_line[right]:
                homes = [left if home == right else home for home in homes]
            elif is_one_line[left]:
                homes = [right if home == left else home for home in homes]
    return homes


def _place_among(blocks: list[_Block], box: Box) -> int:
    """After the last block above it in its column; failing that, after the last one above it or level on its left."""
    middle = (box[1] + box[3]) / 2
    above = [n for n, block in enumerate(blocks) if block.box[1] < middle and block.box[0] < box[2]]
    in_column = [n for n in above if blocks[n].box[2] > box[0]]
    if box[1] >= max((block.box[3] for block in blocks), default=0):
        return len(blocks)
    return max(in_column or above, default=-1) + 1


def _runs_downwards(pieces: list[Piece]) -> bool:
    boxes = [union(word.box for word in piece) for piece in pieces if len(piece) > 1]
    return sum(box[3] - box[1] for box in boxes) > sum(box[2] - box[0] for box in boxes)


def _rows(block: _Block, slope: float) -> list[list[Piece]]:
    as_read = [[piece] for piece in block.pieces]
    if block.vertical:
        return as_read
    indices = gather_rows([[word.box for word in piece] for piece in block.pieces], slope)
    rows = [[block.pieces[index] for index in row] for row in indices]
    divided = sum(sum(len(piece) >= COLUMN_WORDS for piece in row) > 1 for row in rows)
    return as_read if divided > max(1, COLUMN_ROWS * len(rows)) else rows


def _along(row: list[Piece]) -> list[Found]:
    """The words of a row. One that was read later may belong in the middle of a piece."""
    main = max(row, key=len)
    words = list(main)
    if len(row) == 1:
        return words
    sign = -1 if runs_leftwards("".join(word.text for piece in row for word in piece)) else 1
    for piece in row:
        if piece is not main:
            place = sum(sign * word.box[0] < sign * piece[0].box[0] for word in words)
            words[place:place] = piece
    return words
