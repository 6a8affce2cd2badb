"""What preparation hands to the later stages."""

from dataclasses import dataclass, field

from ebk_codec.analysis.page import NO_PRIORS, PageAnalysis, Priors, analyse_page
from ebk_codec.analysis.type_size import TypeMetrics
from ebk_codec.container.records import PageRecord
from ebk_codec.corrections.model import Zone
from ebk_codec.geometry import Box, Pixels


@dataclass(frozen=True)
class PreparedPage:
    # The restored page; or the scan itself, where every pixel must come back.
    pixels: Pixels = field(repr=False)
    # With no layers yet.
    record: PageRecord
    # Only the analysis of the page has the final type size.
    expected_type: TypeMetrics
    # The scan was bilevel. `pixels` has greys all the same if it was resampled.
    bilevel: bool = False
    # The source's own JPEG, where decoding it gives exactly `pixels`.
    jpeg: bytes | None = field(default=None, repr=False)
    # In page pixels.
    zones: tuple[Zone, ...] = ()
    priors: Priors = NO_PRIORS
    # False for a placeholder.
    readable: bool = True
    # In page pixels, the print that the user's own crop leaves out.
    cut_off: tuple[Box, ...] = ()
    # How many times the scan's contrast was stretched.
    gain: float = 1.0

    def analysed(self) -> PageAnalysis:
        return analyse_page(self.pixels, self.expected_type, bilevel=self.bilevel, priors=self.priors)
