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
    def turn(self) -> int:
        """Degrees clockwise."""
        return self.geometry.turn if self.correction.turn is None else self.correction.turn

    def with_turn(self, turn: int | None) -> "Draft":
        return replace(self, correction=replace(self.correction, turn=None if turn is None else turn % 360))

    @property
    def fold(self) -> tuple[Point, Point] | None:
        """From the head of the pages to their foot."""
        split, ends = self.correction.split, self.correction.fold
        if ends is None and (split is None or isinstance(split, str)):
            ends = None if split or (self.turn - self.geometry.turn) % 180 else self.geometry.fold
        elif ends is None and split is not None and not isinstance(split, str):
            width, height = self.geometry.scan.size
            ends = ((0, split), (width, split)) if self.turn % 180 else ((split, 0), (split, height))
        if ends is None:
            return None
        head, foot = sorted(ends, key=lambda end: self._upright(end)[1])
        return head, foot

    @property
    def split(self) -> float | None:
        """The x of the fold's middle, or its y on a scan that lies on its side."""
        return self.fold and shapes.centre(self.fold)[self.across]

    @property
    def across(self) -> int:
        """Which of the scan's axes runs across the fold."""
        return self.turn // 90 % 2

    @property
    def sides(self) -> tuple[Side, ...]:
        return ("whole",) if self.fold is None else ("left", "right")

    def side_at(self, point: Point) -> Side:
        return "whole" if self.fold is None else "left" if shapes.leftness(self.fold, point) > 0 else "right"

    def with_split(self, split: float | Literal["no"] | None) -> "Draft":
        if split is not None and not isinstance(split, str):
            width = self.geometry.scan.size[self.across]
            split = float(round(clamp(split, max(1, width * _LEAST_HALF), width * (1 - _LEAST_HALF))))
        return replace(self, correction=replace(self.correction, split=split, fold=None))

    def with_fold(self, start: Point, end: Point) -> "Draft":
        """A line that runs more across the pages than down them is no fold."""
        across, down = self._upright((end[0] - start[0], end[1] - start[1]))
        if abs(down) < abs(across) + shapes.LEAST_SIDE:
            return self
        return replace(self, correction=replace(self.correction, split=None, fold=(start, end)))

    def page(self, side: Side) -> PageCorrection:
        return {"whole": self.correction.whole, "left": self.correction.left, "right": self.correction.right}[side]

    def skew(self, side: Side) -> float:
        skew, source = self.page(side).skew, self.geometry.source(side)
        return skew if skew is not None else source.skew if source else 0.0

    def frame(self, side: Side) -> Outline:
        """What is kept of the scan, clockwise from the corner that is nearest its top left."""
        page, source = self.page(side), self.geometry.source(side)
        if by_hand := page.corners or page.crop:
            return by_hand
        if source:
            frame = source.frame[source.turn // 90 :] + source.frame[: source.turn // 90]
        else:
            box = [0.0, 0.0, *self.geometry.scan.size]
            if side != "whole" and self.split is not None:
                box[self.across + 2 * (self.side_at((0, 0)) == side)] = self.split
            frame = corners((box[0], box[1], box[2], box[3]))
        return frame if page.skew is None else _turned_to(frame, page.skew)

    def outline(self, side: Side) -> Outline:
        """The frame as it is drawn: curved, for as long as the page stays as it was flattened."""
        as_found = self.page(side) == PageCorrection() and self.flattens(side)
        return (as_found and self.geometry.bent_frames.get(side)) or self.frame(side)

    def with_skew(self, side: Side, skew: float | None) -> "Draft":
        """A crop turns with the page."""
        page = self.page(side)
        skew = None if skew is None else round(clamp(skew, -MAX_SKEW, MAX_SKEW), 2)
        draft = self._with_page(
            side, replace(page, skew=skew, crop=None, corners=page.corners if skew is None else None)
        )
        return draft.with_crop(side, _turned_to(page.crop, draft.skew(side))) if page.crop else draft

    def with_crop(self, side: Side, crop: Outline | None) -> "Draft":
        page = self.page(side)
        return self._with_page(side, replace(page, crop=_four(crop), corners=None if crop else page.corners))

    def with_corners(self, side: Side, outline: Outline | None) -> "Draft":
        """They take the place of the crop and the skew."""
        page = self.page(side)
        if outline is None:
            return self._with_page(side, replace(page, corners=None))
        changed = PageCorrection(corners=_four(outline), flatten=page.flatten)
        return self._with_page(side, changed) if shapes.is_convex(outline) else self

    def flattens(self, side: Side) -> bool:
        said = (each.flatten for each in (self.page(side), self.correction.whole) if each.flatten is not None)
        source = self.geometry.source(side)
        return next(said, self.page(side).skew is None and source is not None and source.dewarped)

    def with_flattening(self, side: Side, flatten: bool | None) -> "Draft":
        return self._with_page(side, replace(self.page(side), flatten=flatten))

    def _upright(self, point: Point) -> Point:
        return shapes.rotated((point,), -self.turn)[0]

    def _with_zones(self, *zones: Zone) -> "Draft":
        return replace(self, correction=replace(self.correction, zones=zones))

    def _with_page(self, side: Side, page: PageCorrection) -> "Draft":
        whole, left, right = (page if other == side else self.page(other) for other in ("whole", "left", "right"))
        return replace(self, correction=replace(self.correction, whole=whole, left=left, right=right))


def _four(outline: Outline | None) -> tuple[Point, Point, Point, Point] | None:
    return (outline[0], outline[1], outline[2], outline[3]) if outline else None


def _turned_to(outline: Outline, degrees: float) -> Outline:
    return shapes.rotated(outline, degrees - shapes.angle_of(outline), shapes.centre(outline))


def _inner_corners(outline: Outline) -> Outline:
    """The corners, drawn a twentieth of the way in, so that an outline encloses its own."""
    x, y = shapes.centre(outline)
    return tuple((corner[0] + (x - corner[0]) / 20, corner[1] + (y - corner[1]) / 20) for corner in outline)


def _covers(mine: Zone, found: Zone) -> bool:
    return all(shapes.encloses(mine.points, corner) for corner in _inner_corners(found.points))
