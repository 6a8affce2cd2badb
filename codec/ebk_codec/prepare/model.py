"""What preparation hands to the later stages."""

from dataclasses import dataclass, field

from ebk_codec.analysis.page import NOTHING_KNOWN, Known, PageAnalysis, analyse_page
from ebk_codec.analysis.type_size import TypeMetrics
from ebk_codec.container.entries import Source
from ebk_codec.corrections.model import Zone
from ebk_codec.geometry import Pixels
from ebk_codec.imaging.polygons import Polygon
from ebk_codec.mesh import Mesh


@dataclass(frozen=True)
class PreparedPage:
    scan: Pixels = field(repr=False)
    pixels: Pixels = field(repr=False)
    dpi: int
    # Only the analysis of the page has the final type size.
    expected_type: TypeMetrics
    source: Source
    # The scan was bilevel. `pixels` has greys all the same if it was resampled.
    bilevel: bool = False
    # The source's own JPEG, where decoding it gives exactly `pixels`.
    jpeg: bytes | None = field(default=None, repr=False)
    # In page pixels.
    zones: tuple[Zone, ...] = ()
    # Why the page deserves a human look.
    flags: tuple[str, ...] = ()
    known: Known = NOTHING_KNOWN
    # In page pixels, the page's part of a scan that was split.
    scope: Polygon = ()
    # False for a placeholder.
    readable: bool = True
    mesh: Mesh | None = None
    # In page pixels, what held the page down and was erased.
    thumbs: tuple[Polygon, ...] = ()

    def analysed(self) -> PageAnalysis:
        return analyse_page(self.pixels, self.expected_type, bilevel=self.bilevel, known=self.known)
