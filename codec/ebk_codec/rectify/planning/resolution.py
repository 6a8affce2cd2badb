"""Which resolution to believe: the tag, where the type makes it likely, or else the one that the type suggests."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from ebk_codec.geometry import Size
from ebk_codec.options import DPI_RANGE

# The height of 10-point type, ascender to descender, in inches.
USUAL_TYPE_INCHES = 38 / 300
USUAL_POINTS = 10
# Body type that a tag may imply. Software writes the screen resolutions unasked, so they get less credit.
LIKELY_POINTS = (4.5, 24.0)
# Tiny type is likely only on a page that is not tiny too: both together mean a tag that is too high.
TINY_POINTS = 6.0
TINY_PAGE_INCHES = 4.0
LIKELY_POINTS_ON_SCREEN = (6.0, 13.0)
SCREEN_TAGS = (72, 96)
# The same for a page's longer side, where there is no type to go by.
USUAL_PAGE_INCHES = 9
LIKELY_INCHES = (2.0, 60.0)
LIKELY_INCHES_ON_SCREEN = (2.0, 14.0)
COMMON_RESOLUTIONS = (50, 75, 100, 150, 200, 300, 400, 600, 800, 1200, 2400)
USUAL_ASPECT = 1.5
FINEST_USUAL = 700
# Two lengths count as equal within this factor.
ALIKE = 1.15


class Clues(NamedTuple):
    """What a scan, with those of its size, says of its resolution."""

    tag: float | None
    size: Size
    type_height: float | None
    much_type: bool


def resolutions(scans: Sequence[Clues]) -> list[int]:
    """Blanks, plates and fold-outs say little, so they follow the usual page of type that has their tag."""
    counts, usual = Counter(scans), dict[float | None, Clues]()
    for scan in sorted(counts, key=lambda scan: (scan.much_type, counts[scan]), reverse=True):
        usual.setdefault(scan.tag, scan)
    return [_dpi(usual[scan.tag] if _follows(scan, usual[scan.tag]) else scan) for scan in scans]


def _follows(scan: Clues, usual: Clues) -> bool:
    if scan.much_type and not _alike(scan.type_height or 1, usual.type_height or 1):
        return False
    shares_a_side = any(map(_alike, (*scan.size, min(scan.size)), (*usual.size, min(usual.size))))
    return shares_a_side or (usual.much_type and _dpi(usual) == round(usual.tag or 0))


def _alike(one: float, other: float) -> bool:
    return max(one, other) <= ALIKE * min(one, other)


def _dpi(scan: Clues) -> int:
    return trusted_dpi(scan.tag, scan.size, scan.type_height, much_type=scan.much_type)


def trusted_dpi(tag: float | None, size: Size, type_height: float | None, *, much_type: bool = True) -> int:
    if type_height and not much_type and type_height / USUAL_TYPE_INCHES > FINEST_USUAL:
        # A few lines of such type are a title.
        type_height = None
    if tag is not None and _is_likely(tag, size, type_height):
        return round(tag)
    estimate = (
        type_height / USUAL_TYPE_INCHES
        if type_height
        else math.sqrt(size[0] * size[1] * USUAL_ASPECT) / USUAL_PAGE_INCHES
    )
    return min(COMMON_RESOLUTIONS, key=lambda dpi: abs(math.log(dpi / estimate)))


def _is_likely(tag: float, size: Size, type_height: float | None) -> bool:
    if not DPI_RANGE[0] <= tag <= DPI_RANGE[1]:
        return False
    on_screen = round(tag) in SCREEN_TAGS
    if type_height:
        least, most = LIKELY_POINTS_ON_SCREEN if on_screen else LIKELY_POINTS
        least = TINY_POINTS if max(size) / tag < TINY_PAGE_INCHES else least
        return least <= USUAL_POINTS * type_height / (tag * USUAL_TYPE_INCHES) <= most
    least, most = LIKELY_INCHES_ON_SCREEN if on_screen else LIKELY_INCHES
    return least <= max(size) / tag <= most
