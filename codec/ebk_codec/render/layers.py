"""A page's layers, decoded at their own resolution and kept for the next view of the page."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Container, Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

import numpy as np

from ebk_codec.container.records import Codec, Fill, PageRecord, PatternRecord, Raster, Stream
from ebk_codec.errors import DamagedBookError
from ebk_codec.geometry import Pixels, Size, area, box_size, intersection, shifted, slices
from ebk_codec.streams.decoding import decode_raster
from ebk_codec.streams.jbig import decode_levels
from ebk_codec.streams.smoothing import blurred, hard_coverage

if TYPE_CHECKING:
    from ebk_codec.streams.compact.decoder import Dictionary

# The layers of a few 600 dpi pages.
CACHE_BYTES = 48_000_000


class Shared(Protocol):
    """What a book's pages have in common."""

    def pattern(self, id: int, /) -> PatternRecord: ...

    def dictionary(self) -> Stream | None: ...


@dataclass(frozen=True, eq=False)
class KnownShades:
    """Stands in for an ink stream while the encoder tries out a page, so that none is coded only to be decoded."""

    shades: Pixels
    codec: Codec = "jbig"
    length: int = 0

    def read(self) -> bytes:
        return b""


class LayerCache:
    """One book's decoded layers, the least recently used going first. Threads may share it."""

    def __init__(self, capacity: float = CACHE_BYTES) -> None:
        self._capacity = capacity
        self._layers: OrderedDict[Hashable, Pixels] = OrderedDict()
        self._bytes = 0
        self._lock = threading.Lock()
        self._dictionary: Dictionary | None = None
        self._dictionary_lock = threading.Lock()

    def layer(self, key: Hashable, decode: Callable[[], Pixels]) -> Pixels:
        with self._lock:
            if key in self._layers:
                self._layers.move_to_end(key)
                return self._layers[key]
        pixels = decode()
        pixels.flags.writeable = False
        with self._lock:
            if key not in self._layers:
                self._layers[key] = pixels
                self._bytes += pixels.nbytes
            # However large a page is, the layers in use stay, or each tile of it would decode them again.
            while self._bytes > self._capacity and len(self._layers) > 4:
                self._bytes -= self._layers.popitem(last=False)[1].nbytes
        return pixels

    def keep_only(self, keys: Container[Hashable]) -> None:
        with self._lock:
            for key in [key for key in self._layers if key not in keys]:
                self._bytes -= self._layers.pop(key).nbytes

    def dictionary(self, shared: Shared) -> "Dictionary":
        from ebk_codec.streams.compact.decoder import load_dictionary

        with self._dictionary_lock:
            if self._dictionary is None:
                stream = shared.dictionary()
                self._dictionary = load_dictionary(stream.read() if stream else None)
            return self._dictionary


def fill_pixels(fill: Fill, cache: LayerCache) -> Pixels:
    """Height x width x 1 or 3; one colour is one pixel."""
    if isinstance(fill, Raster):
        return cache.layer(fill, lambda: decode_raster(fill))
    return np.array([[fill[:1] if len(set(fill)) == 1 else fill]], np.uint8)


def ink_shades(record: PageRecord, shared: Shared, cache: LayerCache) -> Pixels:
    """The shades of a page that has an ink layer, with those of its patterns merged in."""
    assert record.ink is not None
    stream, levels = record.ink.stream, len(record.ink.shades)
    if isinstance(stream, KnownShades):
        shades = stream.shades.copy() if record.patterns else stream.shades
    elif stream.codec == "compact":
        from ebk_codec.streams.compact.decoder import decode_compact

        shades = decode_compact(stream.read(), cache.dictionary(shared), record.size, levels)
    elif stream.codec == "jbig":
        shades = decode_levels(stream.read(), record.size, levels)
    else:
        raise DamagedBookError(f"ink cannot be a {stream.codec} stream")
    for use in record.patterns:
        entry = shared.pattern(use.id)
        placed = shifted(entry.pattern.box, use.dx, use.dy)
        seen = intersection(placed, (0, 0, *record.size))
        if entry.ink is not None and area(seen):
            marks = _pattern_shades(entry.ink, box_size(placed), levels, cache)
            under = shades[slices(seen)]
            np.maximum(under, marks[slices(shifted(seen, -placed[0], -placed[1]))], out=under)
    return shades


def _pattern_shades(stream: Stream, size: Size, levels: int, cache: LayerCache) -> Pixels:
    return cache.layer((stream, size, levels), lambda: decode_levels(stream.read(), size, levels))


def ink_coverage(record: PageRecord, shared: Shared, cache: LayerCache, *, smooth: bool) -> Pixels:
    """Blurred if `smooth`, but without the tone curve, which an enlarged page takes after resampling."""
    ink = record.ink
    assert ink is not None

    def decode() -> Pixels:
        coverage = hard_coverage(ink_shades(record, shared, cache), ink.shades)
        return blurred(coverage, ink.sigma) if smooth else coverage

    return cache.layer((ink, record.size, record.patterns, smooth), decode)
