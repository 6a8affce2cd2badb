"""The smallest stream for a page's ink in the compact profile."""

from functools import lru_cache

from ebk_codec.container.records import HeldStream
from ebk_codec.geometry import Pixels
from ebk_codec.streams.compact.decoder import Dictionary, load_dictionary
from ebk_codec.streams.compact.encoder import encode_compact
from ebk_codec.streams.flips import choose_shades
from ebk_codec.streams.jbig import encode_levels
from ebk_codec.streams.plane import InkPlane

# Choosing doubtful pixels hardly ever shrinks a JBIG stream to less than this fraction.
BEST_CHOICE = 0.55


def smallest_stream(
    plane: InkPlane, dictionary: bytes | None, settled: Pixels | None = None
) -> tuple[HeldStream, Pixels]:
    """With the shades that it decodes to. JBIG still wins where there is little ink, or nothing to predict it from."""
    data, chosen = encode_compact(plane, _loaded(dictionary), settled)
    plane = plane if settled is None else InkPlane(settled, plane.levels)
    shades, jbig = plane.shades, encode_levels(plane.shades, plane.levels)
    if plane.flip_costs is not None and len(data) > BEST_CHOICE * len(jbig):
        shades = choose_shades(plane)
        jbig = encode_levels(shades, plane.levels)
    return (HeldStream("jbig", jbig), shades) if len(jbig) <= len(data) else (HeldStream("compact", data), chosen)


@lru_cache(maxsize=2)
def _loaded(dictionary: bytes | None) -> Dictionary:
    return load_dictionary(dictionary)
