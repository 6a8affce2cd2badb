"""Draws a page that is in no file yet, exactly as a reader will."""

from collections.abc import Mapping
from dataclasses import dataclass

from ebk_codec.container.faults import refusing
from ebk_codec.container.limits import MAX_PATTERNS
from ebk_codec.container.page_format import load_page, store_page
from ebk_codec.container.records import PageRecord, PatternRecord, Stream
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


def as_stored(record: PageRecord) -> PageRecord:
    """With its numbers rounded as the file rounds them."""
    streams: list[Stream] = []
    with refusing(record.source.file):
        fields = {key: value for key, value in store_page(record, 0, streams).items() if value is not None}
        return load_page(fields, MAX_PATTERNS, lambda part, _: streams[part])


def draw(record: PageRecord, patterns: Mapping[int, PatternRecord] | None = None) -> Pixels:
    """Its ink must be JBIG."""
    return page_pixels(record, _HeldPatterns(patterns or {}), LayerCache())
