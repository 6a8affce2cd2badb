"""The smallest stream for a page's ink in the compact profile."""

from functools import lru_cache

from ebk_codec.container.records import HeldStream
from ebk_codec.geometry import Pixels
from ebk_codec.streams.compact.decoder import Dictionary, load_dictionary
from ebk_codec.streams.compact.encoder import encode_compact
from ebk_codec.streams.jbig import encode_levels
from ebk_codec.streams.plane import InkPlane


def smallest_stream(
    plane: InkPlane, dictionary: bytes | None, settled: Pixels | None = None
) -> tuple[HeldStream, Pixels]:
    """With the shades that it decodes to. JBIG still wins where there is little ink, or nothing to predict it from."""
    data, chosen = encode_compact(plane, _loaded(dictionary), settled)
    jbig = encode_levels(chosen, plane.levels)
    return HeldStream("jbig", jbig) if len(jbig) <= len(data) else HeldStream("compact", data), chosen


@lru_cache(maxsize=2)
def _loaded(dictionary: bytes | None) -> Dictionary:
    return load_dictionary(dictionary)
