"""The stored form of a flattened page's mesh."""

import numpy as np

from ebk_codec.container import limits
from ebk_codec.container.values import integer, integers, invalid, row
from ebk_codec.limits import MAX_PAGE_SIDE
from ebk_codec.mesh import NODE_UNITS, Mesh

_WHAT = "the page's mesh"
_LARGEST = 2**27


def store_mesh(mesh: Mesh) -> list[object]:
    """A smooth surface has small differences, taken twice along each row and once down each column."""
    steps = np.rint(mesh.array * NODE_UNITS).astype(np.int64)
    for axis in (1, 1, 0):
        steps = np.diff(steps, axis=axis, prepend=0)
    return [*map(int, mesh.origin), *map(int, mesh.step), steps.shape[1], np.moveaxis(steps, 2, 0).ravel().tolist()]


def load_mesh(value: object) -> Mesh:
    left, top, across, down, columns, stored = row(value, _WHAT, 6)
    origin = integer(left, _WHAT, -MAX_PAGE_SIDE, MAX_PAGE_SIDE), integer(top, _WHAT, -MAX_PAGE_SIDE, MAX_PAGE_SIDE)
    step = integer(across, _WHAT, 1, MAX_PAGE_SIDE), integer(down, _WHAT, 1, MAX_PAGE_SIDE)
    width = integer(columns, _WHAT, 2, limits.MAX_MESH_SIDE)
    numbers = integers(stored, _WHAT, 2 * width * limits.MAX_MESH_SIDE, _LARGEST)
    if len(numbers) % (2 * width) or len(numbers) < 4 * width:
        raise invalid(_WHAT)
    steps = np.moveaxis(np.array(numbers, np.int64).reshape(2, -1, width), 0, 2)
    nodes = steps.cumsum(axis=0).cumsum(axis=1).cumsum(axis=1)
    if np.abs(nodes).max() > _LARGEST:
        raise invalid(_WHAT)
    return Mesh.through(origin, step, nodes / NODE_UNITS)
