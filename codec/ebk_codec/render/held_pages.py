"""Draws a page that is in no file yet, exactly as a reader will."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from ebk_codec.container.records import PageRecord, PatternRecord
from ebk_codec.geometry import Pixels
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
) -> Pixels:
    """Its ink must be JBIG, unless the `shades` that its stream decodes to are given."""
    shared, cache = _HeldPatterns(patterns or {}), cache or LayerCache()
    if record.ink and shades is not None:
        # The cache knows a layer by its stream.
        record = replace(record, ink=replace(record.ink, stream=KnownShades(shades)))
    return page_pixels(record, shared, cache)
