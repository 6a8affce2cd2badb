"""What is known of one image of a page."""

from functools import cached_property

from ebk_codec.analysis.binarisation import Foreground, binarise
from ebk_codec.analysis.type_size import TypeMetrics
from ebk_codec.geometry import Pixels
from ebk_codec.imaging.components import Components


class PageAnalysis:
    """Each property is worked out on first use, once."""

    def __init__(self, pixels: Pixels, metrics: TypeMetrics, *, bilevel: bool = False) -> None:
        self.pixels, self.metrics, self.bilevel = pixels, metrics, bilevel

    @cached_property
    def foreground(self) -> Foreground:
        return binarise(self.pixels, self.metrics, bilevel=self.bilevel)

    @cached_property
    def components(self) -> Components:
        return Components(self.foreground.mask)
