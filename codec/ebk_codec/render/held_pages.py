"""Draws a page that is in no file yet, exactly as a reader will."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ebk_codec.container.records import PageRecord, PatternRecord
from ebk_codec.geometry import Pixels
from ebk_codec.imaging.arrays import BAND_PIXELS, shrunk
from ebk_codec.render.layers import KnownShades, LayerCache
from ebk_codec.render.page import page_pixels


@dataclass(frozen=True)
class _HeldPatterns:
    by_id: Mapping[int, PatternRecord]

    def pattern(self, id: int, /) -> PatternRecord:
        return self.by_id[id]

    def dictionary(self) -> None:
        return None


def draw(
    record: PageRecord,
    patterns: Mapping[int, PatternRecord] | None = None,
    cache: LayerCache | None = None,
    shades: Pixels | None = None,
    step: int = 1,
) -> Pixels:
    """Its ink must be JBIG, unless the `shades` that its stream decodes to are given.

    With a `step`, the result has the mean of each square of so many pixels, and the page is never whole in memory.
    """
    shared, cache = _HeldPatterns(patterns or {}), cache or LayerCache(math.inf)
    if record.ink and shades is not None:
        record = replace(record, ink=replace(record.ink, stream=KnownShades(shades)))
    if step == 1:
        return page_pixels(record, shared, cache)
    (width, height), rows = record.size, step * -(-BAND_PIXELS // (step * record.size[0]))
    bands = ((0, top, width, min(top + rows, height)) for top in range(0, height, rows))
    return np.concatenate([shrunk(page_pixels(record, shared, cache, band), step) for band in bands])
