"""Draws a page that is in no file yet, exactly as a reader will."""

from collections.abc import Mapping
from dataclasses import dataclass

from ebk_codec.container.records import PageRecord, PatternRecord
from ebk_codec.geometry import Pixels
from ebk_codec.render.layers import LayerCache
from ebk_codec.render.page import page_pixels


@dataclass(frozen=True)
class _HeldPatterns:
    by_id: Mapping[int, PatternRecord]

    def pattern(self, id: int, /) -> PatternRecord:
        return self.by_id[id]

    def dictionary(self) -> None:
        return None


def draw(
    record: PageRecord, patterns: Mapping[int, PatternRecord] | None = None, cache: LayerCache | None = None
) -> Pixels:
    """Its ink must be JBIG."""
    return page_pixels(record, _HeldPatterns(patterns or {}), cache or LayerCache())
