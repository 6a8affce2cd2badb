"""One scan as it will be with its corrections. Every edit returns a new draft."""

from dataclasses import dataclass, replace
from typing import Literal

from ebk_codec import PageCorrection, ScanCorrection, Zone, ZoneKind
from ebk_reader.correcting import shapes
from ebk_reader.correcting.scan_geometry import ScanGeometry, Side
from ebk_reader.correcting.shapes import Outline
from ebk_reader.model.geometry import Point, clamp, corners

MAX_SKEW = 45.0
# A split leaves each page at least this share of the scan.
_LEAST_HALF = 0.05


@dataclass(frozen=True)
class Draft:
    geometry: ScanGeometry
    correction: ScanCorrection

    @property
    def zones(self) -> tuple[Zone, ...]:
        """From the bottom up: the encoder's zones that no correction has taken over, then the corrections."""
        own = self.correction.zones
        return *(zone for zone in self.geometry.zones if not any(_covers(mine, zone) for mine in own)), *own

    def is_own(self, zone: Zone) -> bool:
        return zone in self.correction.zones

    def zone_at(self, point: Point) -> Zone | None:
        return next((zone for zone in reversed(self.zones) if shapes.encloses(zone.points, point)), None)

    def with_zone(self, old: Zone | None, new: Zone) -> "Draft":
        """`new` takes the place of `old`, or goes on top."""
        own = self.correction.zones
        if old in own:
            return self._with_zones(*(new if zone == old else zone for zone in own))
        if old and old.kind != "text" and not all(shapes.encloses(new.points, p) for p in _inner_corners(old.points)):
            # The encoder would find its picture again in the part that was given up. As text, nothing there is lost.
            return self._with_zones(*own, Zone("text", old.points), new)
        return self._with_zones(*own, new)

    def without_zone(self, zone: Zone) -> "Draft":
        """Only a zone of background can take away one that the encoder finds."""
        if self.is_own(zone):
            return self._with_zones(*(other for other in self.correction.zones if other != zone))
        return self.with_zone(None, Zone("background", zone.points))

    def new_zone(self, kind: ZoneKind, side: Side) -> Zone:
        """A third of the page's size, in its middle."""
        frame = self.frame(side)
        x, y = shapes.centre(frame)
        return Zone(kind, tuple((x + (corner[0] - x) / 3, y + (corner[1] - y) / 3) for corner in frame))

    @property
    def split(self) -> float | None:
        split = self.correction.split
        return self.geometry.split if split is None else None if isinstance(split, str) else split

    @property
    def sides(self) -> tuple[Side, ...]:
        return ("whole",) if self.split is None else ("left", "right")

    def side_at(self, point: Point) -> Side:
        return "whole" if self.split is None else "left" if point[0] < self.split else "right"

    def with_split(self, split: float | Literal["no"] | None) -> "Draft":
        if split is not None and not isinstance(split, str):
            width = self.geometry.scan.width
            split = float(round(clamp(split, max(1, width * _LEAST_HALF), width * (1 - _LEAST_HALF))))
        return replace(self, correction=replace(self.correction, split=split))

    def page(self, side: Side) -> PageCorrection:
        return {"whole": self.correction.whole, "left": self.correction.left, "right": self.correction.right}[side]

    def skew(self, side: Side) -> float:
        skew, source = self.page(side).skew, self.geometry.source(side)
        return skew if skew is not None else source.skew if source else 0.0

    def frame(self, side: Side) -> Outline:
        """What is kept of the scan."""
        page, source = self.page(side), self.geometry.source(side)
        if page.crop:
            return page.crop
        width, height = self.geometry.scan.size
        left, right = self.split if side == "right" else 0, self.split if side == "left" else width
        frame = source.frame if source else corners((left or 0, 0, right or width, height))
        return frame if page.skew is None else _turned_to(frame, page.skew)

    def with_skew(self, side: Side, skew: float | None) -> "Draft":
        """A crop turns with the page."""
        crop = self.page(side).crop
        skew = None if skew is None else round(clamp(skew, -MAX_SKEW, MAX_SKEW), 2)
        draft = self._with_page(side, PageCorrection(skew))
        return draft.with_crop(side, _turned_to(crop, draft.skew(side))) if crop else draft

    def with_crop(self, side: Side, crop: Outline | None) -> "Draft":
        four = (crop[0], crop[1], crop[2], crop[3]) if crop else None
        return self._with_page(side, replace(self.page(side), crop=four))

    def _with_zones(self, *zones: Zone) -> "Draft":
        return replace(self, correction=replace(self.correction, zones=zones))

    def _with_page(self, side: Side, page: PageCorrection) -> "Draft":
        whole, left, right = (page if other == side else self.page(other) for other in ("whole", "left", "right"))
        return replace(self, correction=replace(self.correction, whole=whole, left=left, right=right))


def _turned_to(outline: Outline, degrees: float) -> Outline:
    return shapes.rotated(outline, degrees - shapes.angle_of(outline), shapes.centre(outline))


def _inner_corners(outline: Outline) -> Outline:
    """The corners, drawn a twentieth of the way in, so that an outline encloses its own."""
    x, y = shapes.centre(outline)
    return tuple((corner[0] + (x - corner[0]) / 20, corner[1] + (y - corner[1]) / 20) for corner in outline)


def _covers(mine: Zone, found: Zone) -> bool:
    return all(shapes.encloses(mine.points, corner) for corner in _inner_corners(found.points))
