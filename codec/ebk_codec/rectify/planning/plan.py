"""What is to be done to each page."""

from dataclasses import dataclass

from ebk_codec.analysis.page_kind import Kind
from ebk_codec.analysis.type_size import TypeMetrics
from ebk_codec.corrections.model import Zone
from ebk_codec.geometry import IDENTITY, Box, Colour, Size
from ebk_codec.imaging.polygons import Polygon
from ebk_codec.mesh import ScanMap
from ebk_codec.scans.model import ScanSource
from ebk_codec.scene.gutter import Half


@dataclass(frozen=True)
class Cut:
    """Where a page lies on its scan. Boxes and points are in page pixels."""

    size: Size
    to_scan: ScanMap
    # The part of the page that comes from the scan, as a box and more exactly. The rest is blank paper.
    kept: Box
    outline: Polygon = ()
    # The box of what the survey found to be printed.
    printed: Box | None = None
    # Strokes of the gutter and of the edges of leaves, to be erased.
    dirt: tuple[Polygon, ...] = ()
    # The page's part of a scan that is split.
    scope: Polygon = ()
    # The user has set the crop, or the split, so it may not be widened.
    by_hand: bool = False
    # What held the page down, to be erased.
    thumbs: tuple[Polygon, ...] = ()
    # What the check of the frame has found to be print, whatever the outline says.
    regained: tuple[Polygon, ...] = ()

    @classmethod
    def whole(cls, size: Size) -> "Cut":
        return cls(size, IDENTITY, (0, 0, *size))


@dataclass(frozen=True)
class PagePlan:
    scan: ScanSource
    cut: Cut
    dpi: int
    # The page's type; or, while `skew` is None, that of like pages, which the page is still to be measured against.
    metrics: TypeMetrics | None
    skew: float | None
    half: Half | None = None
    kind: Kind | None = None
    # The paper becomes white; and then this fraction of its brightness becomes black.
    whitens: bool = False
    black: float = 0.0
    # The colour of the book's paper, where its pages agree on one.
    paper: Colour | None = None
    # In page pixels, the pictures that the survey found.
    pictures: tuple[Polygon, ...] = ()
    # On the scan.
    zones: tuple[Zone, ...] = ()
    flags: tuple[str, ...] = ()
    cleans_up: bool = False
    skip_bad: bool = False
    # Degrees: the turn clockwise that stands the scan up, and how much of the skew is undone.
    turn: int = 0
    undone: float = 0.0
    photographed: bool = False

    @property
    def size(self) -> Size:
        return self.cut.size


@dataclass(frozen=True)
class BookPlan:
    pages: tuple[PagePlan, ...]
    # For the user, such as which resolution was assumed.
    notes: tuple[str, ...] = ()
    # It is read from right to left.
    rtl: bool = False
