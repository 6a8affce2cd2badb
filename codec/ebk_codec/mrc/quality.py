"""What `--quality` and the profile mean to each layer."""

import math
from dataclasses import dataclass

from ebk_codec.analysis.page import PageAnalysis
from ebk_codec.analysis.type_size import TypeMetrics
from ebk_codec.options import Options

# Under this x-height in pixels (10-point type at about 250 dpi), one plane loses the bar of an e.
SMALL_TYPE = 16
# Nor with edges this many x-heights wide. A photograph's focus and glare vary, so it needs its greys sooner.
SOFT_FOCUS = (0.15, 0.08)
# Nor with less than this depth, in levels, since its hairlines are then too pale for the judge to insist on:
# as scanned, and once the black point has deepened it.
FADED_PRINT = (115, 160)
# Under this x-height in pixels, dots and hairlines are that pale in any scan.
PALE_TYPE = 7.5
# In pixels.
SHARP_EDGE = 3.5


@dataclass(frozen=True)
class Budget:
    """How much error a saved bit is worth. Errors are squared 8-bit levels, summed over pixels."""

    # The quantiser step for pictures at full resolution, which sets their price of a bit.
    picture_step: float
    # A picture may have this many times fewer pixels a side than its scan. Beyond that a map's names blur.
    most_reduction: float
    # The same step for the paper and the ink's colour, where nobody looks for detail.
    colour_step: float
    # In type heights, the finest cells that those two may have.
    colour_cell: float
    # The bits that must be saved to change a doubtful pixel at the very edge of the band.
    flip_price: float
    avif: bool


def budget_for(options: Options, dpi: float, gain: float = 1.0) -> Budget:
    """Steps are in the levels of the scan, whose contrast the restored page has `gain` times."""
    # Every price moves geometrically, so that equal steps of quality change the size by about equal fractions.
    above = (options.quality - 50) / 50
    # The fewer pixels a page has, the more each of them is seen.
    fineness = min(1.2, max(0.3, dpi / 300))
    return Budget(
        picture_step=72 * gain * fineness * 2 ** (-2.2 * above),
        most_reduction=dpi / 100 * min(1, dpi / 300) ** 0.5 * 2 ** (-0.7 * above),
        colour_step=190 * fineness * 2 ** (-2.0 * above),
        colour_cell=1 / 4 if options.quality < 80 else 1 / 8,
        flip_price=4.0 * 2 ** (2.5 * above),
        avif=options.profile == "compact",
    )


def bit_price(step: float) -> float:
    """The error that one more bit removes from a transform coder with this step."""
    return 0.13 * step**2


def is_soft(page: PageAnalysis, *, whitened: bool) -> bool:
    """Small type on a scan has edges as wide, however sharp it is."""
    photographed = page.priors.photographed
    if page.foreground.print_depth < FADED_PRINT[whitened] or page.metrics.x_height < PALE_TYPE:
        return True
    return page.blur > SOFT_FOCUS[photographed] and (photographed or page.blur * page.metrics.x_height > SHARP_EDGE)


def ink_levels(options: Options, metrics: TypeMetrics) -> int:
    if options.text_shades != "auto":
        return options.text_shades
    if metrics.x_height < SMALL_TYPE:
        return 4
    # The larger the type, the higher the quality at which a second plane is worth its bytes.
    return 4 if options.quality > 78 + 20 * math.log2(metrics.x_height / SMALL_TYPE) else 2
