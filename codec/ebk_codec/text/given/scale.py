"""From the units of a file of text to the pixels of its scan."""

from collections.abc import Iterator

import numpy as np

from ebk_codec.geometry import IDENTITY, Affine, Size
from ebk_codec.scans.extras import GivenText, moved_text, rectangle
from ebk_codec.scans.model import ScanSource
from ebk_codec.scans.shape import to_upright
from ebk_codec.text.given.markup import BadText, Transcript
from ebk_codec.text.given.placing import Placer, Points, carried

# Two pages have one shape if their proportions differ by less than this factor.
SAME_SHAPE = 1.03
# Of a page's phrases, at least this share lie on its scan.
ON_THE_SCAN = 0.9
# Where a file leaves its scale in doubt, these are tried too; one must fit the print this much better than the first.
POSSIBLE_DPI = np.geomspace(50, 1200, 1000)
CLEARLY_BETTER = 0.1


def on_the_scan(page: Transcript, scan: ScanSource, placer: Placer) -> GivenText:
    outlines = [np.array(phrase.outline) for line in page.lines for phrase in line.phrases]
    if not outlines:
        return GivenText()
    corners = np.array([rectangle(*outline.min(axis=0), *outline.max(axis=0)) for outline in outlines])
    middles = corners.mean(axis=1)
    ways = [way for way in _ways(page, scan, placer.record.dpi) if _lie_on(carried(middles, way), scan.size)]
    if not ways:
        shape = f"{page.size[0]:g} x {page.size[1]:g}, and " if page.size else "larger: "
        raise BadText(f"it is for a page of another shape ({shape}the scan is {scan.size[0]} x {scan.size[1]})")
    best = ways[0]
    if len(ways) > 1:
        best = max(ways, key=lambda way: placer.fit(carried(corners, way)) + CLEARLY_BETTER * (way == ways[0]))
    return moved_text(GivenText(page.lines, page.language), best)


def _ways(page: Transcript, scan: ScanSource, dpi: int) -> Iterator[Affine]:
    """The likeliest first."""
    if page.size:
        # The text was read from the scan as it is shown, or as it is stored.
        frames = [(scan.size, IDENTITY), *([(scan.header.size, to_upright(scan.header))] if scan.header else [])]
        ways = [(size[0] / page.size[0], size[1] / page.size[1], turn) for size, turn in dict.fromkeys(frames)]
        ways = [way for way in ways if _is_near(way[0], way[1])]
        for x, y, (a, b, c, d, e, f) in ways:
            yield a * x, b * y, c, d * x, e * y, f
        # Some programs give the page's size in pixels, and all else in the unit that they name.
        if not any(_is_near(x, 1) for x, _, _ in ways):
            return
    for unit in page.units:
        if unit:
            yield from ((each / unit, 0, 0, 0, each / unit, 0) for each in (scan.dpi or dpi, *POSSIBLE_DPI.tolist()))
        elif not page.size:
            yield IDENTITY


def _is_near(a: float, b: float) -> bool:
    return 1 / SAME_SHAPE < a / b < SAME_SHAPE


def _lie_on(points: Points, size: Size) -> bool:
    return bool(((points >= 0) & (points <= size)).all(axis=1).mean() >= ON_THE_SCAN)
