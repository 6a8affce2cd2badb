"""A page of small type is restored at its scan's size, and then enlarged."""

import math
from dataclasses import replace

from ebk_codec.container.records import PageRecord
from ebk_codec.geometry import composed
from ebk_codec.imaging.polygons import Polygon, moved


def times(polygon: Polygon, factor: float) -> Polygon:
    return moved(polygon, (factor, 0, 0, 0, factor, 0))


def with_enlargement(record: PageRecord, enlargement: int) -> PageRecord:
    """The record of a page with no layers yet, as it is at that many times its scan's size."""
    how, mesh = record.restoration, record.mesh
    assert how is not None
    factor = enlargement / how.enlargement

    def scaled(pair: tuple[int, int]) -> tuple[int, int]:
        return math.ceil(factor * pair[0]), math.ceil(factor * pair[1])

    return replace(
        record,
        size=scaled(record.size),
        dpi=round(factor * record.dpi),
        source=replace(record.source, to_scan=composed(record.source.to_scan, (1 / factor, 0, 0, 0, 1 / factor, 0))),
        mesh=mesh and replace(mesh, origin=scaled(mesh.origin), step=scaled(mesh.step)),
        scope=times(record.scope, factor),
        erased=tuple((erases, times(polygon, factor)) for erases, polygon in record.erased),
        restoration=replace(
            how,
            type_height=math.ceil(factor * how.type_height),
            leaf=tuple(times(each, factor) for each in how.leaf),
            pictures=tuple(times(each, factor) for each in how.pictures),
            enlargement=enlargement,
        ),
    )
