"""What is known of one image of a page. The survey asks it of a reduced scan, and the coder of the prepared page."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ebk_codec.analysis.background import Background, estimate_background
from ebk_codec.analysis.binarisation import Foreground, binarise, exact_foreground
from ebk_codec.analysis.cells import Cells
from ebk_codec.analysis.focus import blur_of
from ebk_codec.analysis.letters import MANY_LETTERS, Letters, find_letters
from ebk_codec.analysis.page_kind import Kind, classify_page
from ebk_codec.analysis.page_map import PageMap, map_of
from ebk_codec.analysis.page_region import PageRegion
from ebk_codec.analysis.paper import Paper, find_paper
from ebk_codec.analysis.picture_regions import PictureRegions, find_picture_regions, picture_boxes
from ebk_codec.analysis.skew import Skew, measure_skew
from ebk_codec.analysis.tints import Tints, find_tints
from ebk_codec.analysis.type_size import TypeMetrics, Typesetting, corrected, measure_type, scaled, steadied, usual_type
from ebk_codec.geometry import Box, Pixels, Size, size_of
from ebk_codec.imaging.arrays import Mask, shrunk
from ebk_codec.imaging.boxes import Boxes, Values
from ebk_codec.imaging.components import Components
from ebk_codec.imaging.morphology import bounds, dilated
from ebk_codec.imaging.polygons import Polygon, moved, outlines

# A page of up to this many pixels has body type 10 to 30 pixels high.
WORKING_PIXELS = 1_400_000
# A page with many letters of fewer pixels than this is looked at again, less reduced.
SMALL_LETTER = 4.5
# As fractions of an image's mean side: the type height that is tried first, and the range of those that follow.
FIRST_GUESS = 1 / 55
GUESSES = (1 / 90, 1 / 28)
LETTERS_PER_TYPE_HEIGHT = 1.7
# A guess within this ratio of what the letters suggest stands.
GOOD_GUESS = 1.3


@dataclass(frozen=True)
class Priors:
    """What the survey and the clean-up have settled, in the image's pixels. It is not estimated again."""

    # The expected type was weighed against the page's own.
    type_size: bool = False
    # Degrees. With it the direction of the lines is known, too.
    skew: float | None = None
    kind: Kind | None = None
    # A map of the scene over the image, in any size. Without one, all of the image is leaf.
    scene: Pixels | None = field(default=None, compare=False, repr=False)
    # What was spared from whitening.
    pictures: tuple[Polygon, ...] = ()
    # The rest of the paper is white.
    whitened: bool = False
    # It is the work of a camera, not of a flatbed.
    photographed: bool = False
    # Its type is sharpened before it is binarised.
    sharpens: bool = False


NO_PRIORS = Priors()


class PageAnalysis:
    """Each property is worked out on first use, once. `analyse_page` and `analyse_scan` settle the type size."""

    def __init__(
        self, pixels: Pixels, metrics: TypeMetrics, *, bilevel: bool = False, priors: Priors = NO_PRIORS
    ) -> None:
        """`bilevel` says that the scan was, even if resampling has since given it greys."""
        self.pixels, self.metrics, self.bilevel, self.priors = pixels, metrics, bilevel, priors
        self.size = size_of(pixels)

    def dewarped(self, pixels: Pixels, scene: Pixels) -> "PageAnalysis":
        return PageAnalysis(pixels, self.metrics, bilevel=self.bilevel, priors=replace(self.priors, scene=scene))

    def of(self, pixels: Pixels) -> "PageAnalysis":
        """The analysis of the same page as it is drawn."""
        return PageAnalysis(pixels, self.metrics, bilevel=self.bilevel, priors=replace(self.priors, sharpens=False))

    def reduced(self, step: int) -> "PageAnalysis":
        """Of the same image, in squares of `step` pixels."""
        priors = replace(self.priors, pictures=())
        return PageAnalysis(
            shrunk(self.pixels, step), scaled(self.metrics, 1 / step), bilevel=self.bilevel, priors=priors
        )

    @cached_property
    def cells(self) -> Cells:
        return Cells(self.pixels, self.metrics.height)

    @cached_property
    def paper(self) -> Paper:
        return find_paper(self.cells, self.region, white=self.priors.whitened or self.bilevel)

    @cached_property
    def tints(self) -> Tints | None:
        return find_tints(self.cells, self.paper.colour)

    @cached_property
    def background(self) -> Background:
        return estimate_background(self.cells, self.paper, self.tints)

    @cached_property
    def foreground(self) -> Foreground:
        if self.bilevel:
            return exact_foreground(self.pixels)
        return binarise(self.pixels, self.cells, self.background, self.metrics.height, sharpens=self.priors.sharpens)

    @cached_property
    def blur(self) -> float:
        """A hand may shake the camera either way."""
        darkness = self.foreground.darkness
        return max(
            blur_of(each, self.metrics.x_height) for each in (darkness, darkness.T)[: 1 + self.priors.photographed]
        )

    @cached_property
    def components(self) -> Components:
        """The marks: the connected components of the foreground."""
        return Components(self.foreground.mask)

    @cached_property
    def letters(self) -> Letters:
        marks = self.components
        return find_letters(marks, self.foreground.depth, self.on_paper(marks.boxes), self.metrics.height)

    @cached_property
    def typesetting(self) -> Typesetting:
        """What the image's own type says."""
        return self.typesetting_of(self.letters.possible)

    def typesetting_of(self, chosen: Mask) -> Typesetting:
        """What some of its marks say."""
        step = working_factor(self.size)
        step //= 2 if step > 1 and self.letters.size < SMALL_LETTER * step else 1
        letters, size = shrunk(self.components.painted(chosen), step), self.letters.size / step
        if self.priors.skew is None:
            skew = measure_skew(letters, size)
        else:
            skew = replace(Skew.given(self.priors.skew), vertical=self.metrics.vertical)
        return measure_type(letters, size, skew).enlarged(step)

    @cached_property
    def region(self) -> PageRegion:
        return PageRegion.of(self.priors.scene, size_of(self.cells.means))

    @cached_property
    def map(self) -> PageMap:
        return map_of(self.cells, self.paper, self.region, self.foreground, self._letter_cells)

    @cached_property
    def kind(self) -> Kind:
        if self.priors.kind:
            return self.priors.kind
        found = self._picture_regions
        return classify_page(self._levelled_map, found.extent, found.mask, self.typesetting.skew).kind

    @cached_property
    def pictures(self) -> tuple[Box, ...]:
        """What has tones of its own: photographs, plates and tints, and with them heavy woodcuts and bold letters."""
        if self.bilevel:
            return ()
        tinted = (
            [moved(each, self.map.to_scan) for each in outlines(dilated(self.tints.mask, 5), 0)] if self.tints else []
        )
        return picture_boxes(
            self._picture_regions.mask, self._levelled_map, [*self.priors.pictures, *tinted], self.size
        )

    @property
    def region_box(self) -> Box:
        return self.cells.to_image(bounds(self.region.mask) or (0, 0, 0, 0))

    def on_paper(self, boxes: Boxes) -> Mask:
        return self.paper.mask[self.cells.middles(boxes)]

    def depth_at(self, boxes: Boxes) -> Values:
        """How far inside the page region the middle of each box lies, in pixels."""
        return self.region.depth[self.cells.middles(boxes)].astype(np.float64) * self.cells.side

    @cached_property
    def _levelled_map(self) -> PageMap:
        return self.map.levelled(self.typesetting.skew.angle)

    @cached_property
    def _picture_regions(self) -> PictureRegions:
        return find_picture_regions(self._levelled_map)

    @cached_property
    def _letter_cells(self) -> Mask:
        return self.components.mask(self.letters.solid, self.cells.side)


def analyse_page(
    pixels: Pixels, expected: TypeMetrics, *, bilevel: bool = False, priors: Priors = NO_PRIORS
) -> PageAnalysis:
    """Where the page's own type proves the `expected` one wrong, the analysis starts again."""
    analysis = PageAnalysis(pixels, expected, bilevel=bilevel, priors=priors)
    own = analysis.typesetting
    metrics = corrected(own, expected if priors.type_size else steadied(own, expected))
    return analysis if metrics == expected else PageAnalysis(pixels, metrics, bilevel=bilevel, priors=priors)


def analyse_scan(size: Size, reduced: Callable[[int], Pixels], scene: Pixels | None = None) -> tuple[PageAnalysis, int]:
    """For a scan of unknown type, as `reduced` gives it at a factor that suits that type; and the factor."""
    factor = working_factor(size)
    pixels, priors = reduced(factor), Priors(scene=scene)
    side = math.sqrt(math.prod(size_of(pixels)))
    analysis = PageAnalysis(pixels, usual_type(FIRST_GUESS * side), priors=priors)
    letters = analysis.letters
    height = float(np.clip(LETTERS_PER_TYPE_HEIGHT * letters.size, GUESSES[0] * side, GUESSES[1] * side))
    if factor > 1 and letters.size < SMALL_LETTER and np.count_nonzero(letters.possible) > MANY_LETTERS:
        return PageAnalysis(
            reduced(factor // 2), usual_type(height * factor / (factor // 2)), priors=priors
        ), factor // 2
    if 1 / GOOD_GUESS < height / analysis.metrics.height < GOOD_GUESS:
        return analysis, factor
    return PageAnalysis(pixels, usual_type(height), priors=priors), factor


def working_factor(size: Size) -> int:
    return math.ceil(math.sqrt(math.prod(size) / WORKING_PIXELS))
