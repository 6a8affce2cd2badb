"""The blocks of a page that might recur on others."""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field

import cv2
import numpy as np

from ebk_codec.container.entries import BlockKind
from ebk_codec.container.records import PageRecord, Raster
from ebk_codec.geometry import (
    Box,
    Pixels,
    area,
    box_around,
    box_size,
    grown,
    intersection,
    shifted,
    size_of,
    slices,
    union,
)

MARGIN_ROLES = ("header", "footer", "page_number")
# Body text of more lines than this, and blocks over this fraction of the page, are not looked for elsewhere.
MOST_LINES = 2
LARGEST_SHARE = 1 / 5
# A table's hundred cells are no running heads: only so many blocks, the nearest to the head and foot, take part.
MOST_BLOCKS = 16
# Bare pixels kept around a sketch's ink.
SKETCH_MARGIN = 3


@dataclass(frozen=True)
class Sketch:
    """The greys of a block's ink, before any was chosen for cost. No stroke crosses the edge of `box`."""

    box: Box
    packed: bytes = field(repr=False)

    def coverage(self) -> Pixels:
        width, height = box_size(self.box)
        return np.frombuffer(zlib.decompress(self.packed), np.uint8).reshape(height, width)


@dataclass(frozen=True)
class Block:
    kind: BlockKind
    # Its position among the page's entries of that kind.
    entry: int
    box: Box
    # "header", "footer" or "page_number", for a block that is one.
    margin_role: str | None = None
    # None where the block is not ink, or cannot be cut out of it cleanly.
    sketch: Sketch | None = None
    # A picture in continuous tone, however it is stored: a palette's hard edges differ more than the scans do.
    tone: Raster | None = None


def page_blocks(
    record: PageRecord, tones: Mapping[Box, Raster], coverage: Pixels, type_height: float
) -> tuple[Block, ...]:
    """`tones` are the figures in continuous tone, by their boxes."""
    pictures = [entry.graphic.box for entry in record.graphics if entry.raster and entry.is_figure]
    blocks = [
        Block("text", index, frame.box, frame.role if frame.role in MARGIN_ROLES else None)
        for index, frame in enumerate(record.texts)
        if frame.role in MARGIN_ROLES or len(frame.lines) <= MOST_LINES
    ]
    for index, entry in enumerate(record.graphics):
        if entry.is_figure:
            blocks.append(Block("graphic", index, entry.graphic.box, tone=tones.get(entry.graphic.box)))
    blocks += [
        Block("line", index, grown(box_around(line.start, line.end, line.thickness), 0, record.size))
        for index, line in enumerate(record.lines)
    ]
    width, height = record.size
    blocks = [block for block in blocks if 0 < area(block.box) <= LARGEST_SHARE * width * height]
    # Another page's copy of a block would bring back what was erased in it.
    erased = [union((x, y, x, y) for x, y in np.rint(polygon).astype(int).tolist()) for _, polygon in record.erased]
    blocks = [block for block in blocks if not any(area(intersection(block.box, box)) for box in erased)]
    blocks.sort(key=lambda block: (block.margin_role is None, min(block.box[1], height - block.box[3])))

    def sketched(block: Block) -> Block:
        is_vector = block.kind == "line" and record.lines[block.entry].drawn
        if is_vector or any(area(intersection(block.box, picture)) for picture in pictures):
            return block
        sketch = _sketch(coverage, grown(block.box, round(type_height / 8), record.size))
        return Block(block.kind, block.entry, block.box, block.margin_role, sketch)

    return tuple(map(sketched, blocks[:MOST_BLOCKS]))


def _sketch(coverage: Pixels, around: Box) -> Sketch | None:
    x, y, width, height = cv2.boundingRect(coverage[slices(around)] >> 7)
    if not width:
        return None
    inked = shifted((x, y, x + width, y + height), around[0], around[1])
    box = grown(inked, SKETCH_MARGIN, size_of(coverage))
    greys = coverage[slices(box)]
    if np.count_nonzero(greys >> 7) != np.count_nonzero(coverage[slices(inked)] >> 7):
        return None
    return Sketch(box, zlib.compress(greys.tobytes(), 1))
