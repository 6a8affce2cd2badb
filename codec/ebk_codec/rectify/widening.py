"""Undoes a crop, as far as it has been found to cut off print."""

from collections.abc import Sequence
from dataclasses import replace

from ebk_codec.geometry import Box, box_size, composed, intersection, shifted, union
from ebk_codec.imaging.polygons import Polygon, box_around, moved
from ebk_codec.limits import MAX_PAGE_PIXELS, MAX_PAGE_SIDE
from ebk_codec.mesh import Mesh
from ebk_codec.rectify.planning.plan import PagePlan


def widened(plan: PagePlan, places: Sequence[Polygon], margin: int) -> PagePlan:
    """The page takes in the places, which are in its pixels. It grows only if it must, and then by a `margin` more."""
    cut, wanted = plan.cut, union(map(box_around, places))
    page = (0, 0, *cut.size)
    sides = [(wanted[at] - page[at]) * (1 if at > 1 else -1) > 0 for at in range(4)]
    left, top, right, bottom = (
        wanted[at] + margin * (1 if at > 1 else -1) if sides[at] else page[at] for at in range(4)
    )
    size = box_size((left, top, right, bottom))
    if max(size) > MAX_PAGE_SIDE or size[0] * size[1] > MAX_PAGE_PIXELS:
        return plan
    cut = replace(cut, kept=union([cut.kept, wanted]), regained=tuple(places))
    return reframed(replace(plan, cut=cut), (left, top, right, bottom))


def reframed(plan: PagePlan, frame: Box) -> PagePlan:
    """The page becomes `frame`, which is in its present pixels."""
    cut, (left, top), size = plan.cut, frame[:2], box_size(frame)

    def placed(polygon: Polygon) -> Polygon:
        return moved(polygon, (1, 0, -left, 0, 1, -top))

    old = cut.to_scan
    cut = replace(
        cut,
        size=size,
        to_scan=old.from_corner(left, top) if isinstance(old, Mesh) else composed(old, (1, 0, left, 0, 1, top)),
        kept=shifted(intersection(cut.kept, frame), -left, -top),
        outline=placed(cut.outline),
        printed=cut.printed and shifted(intersection(cut.printed, frame), -left, -top),
        dirt=tuple(map(placed, cut.dirt)),
        scope=placed(cut.scope),
        thumbs=tuple(map(placed, cut.thumbs)),
        regained=tuple(map(placed, cut.regained)),
    )
    return replace(plan, cut=cut, pictures=tuple(map(placed, plan.pictures)))
