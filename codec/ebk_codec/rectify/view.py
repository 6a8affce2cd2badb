"""A scan as it is surveyed and planned: stood upright, and flattened if it was curved or seen at a slant."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from ebk_codec.corrections.model import PageCorrection, ScanCorrection
from ebk_codec.geometry import IDENTITY, Affine, Pixels, Point, Size, composed
from ebk_codec.imaging.polygons import Polygon, Quad, as_polygon, as_quad
from ebk_codec.mesh import Mesh, Points, ScanMap, on_page, on_scan

# The columns and rows of a page's mesh. Paper bends across the page, and hardly down it.
PAGE_NODES = (29, 7)


@dataclass(frozen=True)
class View:
    # Of the scan.
    size: Size
    # Degrees clockwise.
    turn: int = 0
    # From the flat page to the upright scan.
    mesh: Mesh | None = None

    @property
    def upright_size(self) -> Size:
        return (self.size[1], self.size[0]) if self.turn % 180 else self.size

    def upright(self, pixels: Pixels) -> Pixels:
        return np.ascontiguousarray(np.rot90(pixels, -self.turn // 90))

    def seen(self, points: Iterable[Point]) -> Polygon:
        """Where points of the scan lie in this view."""
        upright = on_page(list(points), self._turned_back)
        return as_polygon(self.mesh.to_page(upright) if self.mesh else upright)

    def page_to_scan(self, to_view: Affine, size: Size) -> ScanMap:
        """One map for all of it, so that the scan is resampled once."""
        if (mesh := self.mesh) is None:
            return composed(self._turned_back, to_view) if self.turn else to_view

        def to_scan(points: Points) -> Points:
            return on_scan(mesh.to_scan(on_scan(points, to_view)), self._turned_back)

        return Mesh.sampled(to_scan, (0, 0, *size), *PAGE_NODES)

    def stood_up(self, correction: ScanCorrection) -> ScanCorrection:
        """With its split, fold, crops and corners on the upright scan."""
        upright = replace(self, mesh=None)

        def quad(points: Quad | None) -> Quad | None:
            first = -self.turn // 90 % 4
            return points and as_quad(upright.seen(points[first:] + points[:first]))

        def page(own: PageCorrection) -> PageCorrection:
            return replace(own, crop=quad(own.crop), corners=quad(own.corners))

        split, fold = correction.split, correction.fold
        if split is not None and not isinstance(split, str):
            split = upright.seen([(split, split)])[0][0]
        if fold:
            first, last = upright.seen(fold)
            fold = first, last
        whole, left, right = map(page, (correction.whole, correction.left, correction.right))
        return replace(correction, split=split, fold=fold, whole=whole, left=left, right=right)

    @property
    def _turned_back(self) -> Affine:
        width, height = self.size
        turns = {90: (0, 1, 0, -1, 0, height), 180: (-1, 0, width, 0, -1, height), 270: (0, -1, width, 1, 0, 0)}
        return turns.get(self.turn, IDENTITY)
