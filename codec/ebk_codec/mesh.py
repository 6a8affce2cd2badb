"""The map from a flattened page to its scan: a smooth surface through a grid of points."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ebk_codec.geometry import Affine, Box, inverted

# One row of x and y for each point.
Points: TypeAlias = NDArray[np.float64]

# Nodes lie on whole multiples of this fraction of a pixel, as they are stored.
NODE_UNITS = 4
NEWTON_STEPS = 12


@dataclass(frozen=True)
class Mesh:
    """Catmull-Rom splines join the nodes, and go on straight beyond the outermost."""

    # Where the first node lies on the page, and the steps to the next column and row.
    origin: tuple[int, int]
    step: tuple[int, int]
    columns: int
    # Where each lies on the scan, by rows, packed since a book's plan holds every page's. Two or more each way.
    nodes: bytes

    @classmethod
    def sampled(cls, to_scan: Callable[[Points], Points], box: Box, columns: int, rows: int) -> "Mesh":
        step = max(1, -((box[0] - box[2]) // (columns - 1))), max(1, -((box[1] - box[3]) // (rows - 1)))
        grid = np.meshgrid(box[0] + step[0] * np.arange(columns), box[1] + step[1] * np.arange(rows))
        return cls.through(
            box[:2], step, to_scan(np.stack(grid, -1, dtype=np.float64).reshape(-1, 2)).reshape(rows, columns, 2)
        )

    @classmethod
    def through(cls, origin: tuple[int, int], step: tuple[int, int], nodes: NDArray[np.float64]) -> "Mesh":
        return cls(origin, step, nodes.shape[1], np.rint(nodes * NODE_UNITS).astype("<i4").tobytes())

    @property
    def array(self) -> NDArray[np.float64]:
        return np.asarray(np.frombuffer(self.nodes, "<i4").reshape(-1, self.columns, 2) / NODE_UNITS, np.float64)

    def from_corner(self, left: int, top: int) -> "Mesh":
        """For a page that starts at this point of the present one."""
        return replace(self, origin=(self.origin[0] - left, self.origin[1] - top))

    def to_scan(self, points: Points) -> Points:
        across, down = self._weights(points[:, 0], 0), self._weights(points[:, 1], 1)
        return np.stack([((down @ self.array[..., at]) * across).sum(axis=1) for at in (0, 1)], axis=1)

    def over(self, xs: NDArray[np.float64], ys: NDArray[np.float64]) -> list[NDArray[np.float32]]:
        """The scan's x, and its y, where each of these rows of the page crosses each of these columns."""
        across, down = self._weights(xs, 0).astype(np.float32).T, self._weights(ys, 1)
        return [(down @ self.array[..., at]).astype(np.float32) @ across for at in (0, 1)]

    def to_page(self, points: Points) -> Points:
        """By Newton's method, from the nearest node."""
        nodes, step = self.array.reshape(-1, 2), np.array(self.step, np.float64)
        nearest = (np.square(nodes).sum(axis=1) - 2 * points @ nodes.T).argmin(axis=1)
        found: Points = np.stack(np.divmod(nearest, self.columns)[::-1], axis=1) * step + self.origin
        for _ in range(NEWTON_STEPS):
            here = self.to_scan(found)
            if np.abs(points - here).max(initial=0) < 0.01:
                break
            slopes = np.stack([self.to_scan(found + unit) - here for unit in np.eye(2)], axis=2)
            found += np.clip((np.linalg.pinv(slopes) @ (points - here)[..., None])[..., 0], -4 * step, 4 * step)
        return found

    def nearest_affine(self, box: Box) -> Affine:
        """By least squares over a box of the page."""
        xs, ys = np.meshgrid(np.linspace(box[0], box[2], 9), np.linspace(box[1], box[3], 9))
        points = np.stack([xs.ravel(), ys.ravel(), np.ones(xs.size)], axis=1)
        a, b, c, d, e, f = np.linalg.lstsq(points, self.to_scan(points[:, :2]))[0].T.ravel().tolist()
        return a, b, c, d, e, f

    def _weights(self, places: NDArray[np.float64], axis: int) -> NDArray[np.float64]:
        return spline_weights((places - self.origin[axis]) / self.step[axis], self.array.shape[1 - axis])


# From a page to its scan.
ScanMap: TypeAlias = Affine | Mesh


def spline_weights(places: NDArray[np.float64], count: int) -> NDArray[np.float64]:
    """For each place, counted in nodes from the first, the weight of each of `count` nodes."""
    inside = np.clip(places, 0, count - 1)
    span = np.minimum(inside.astype(np.intp), count - 2)
    t, beyond = inside - span, places - inside
    # With a node more at each end, in line with the last two.
    weights, rows = np.zeros((len(places), count + 2)), np.arange(len(places))
    weights[rows, span] = t * (t * (2 - t) - 1) / 2
    weights[rows, span + 1] = (t * t * (3 * t - 5) + 2) / 2 - beyond
    weights[rows, span + 2] = t * (t * (4 - 3 * t) + 1) / 2 + beyond
    weights[rows, span + 3] = t * t * (t - 1) / 2
    weights[:, 1:3] += weights[:, :1] * (2, -1)
    weights[:, -3:-1] += weights[:, -1:] * (-1, 2)
    return weights[:, 1:-1]


def on_scan(points: ArrayLike, by: ScanMap) -> Points:
    array = np.asarray(points, np.float64).reshape(-1, 2)
    if isinstance(by, Mesh):
        return by.to_scan(array)
    matrix = np.reshape(by, (2, 3))
    return np.asarray(array @ matrix[:, :2].T + matrix[:, 2])


def on_page(points: ArrayLike, by: ScanMap) -> Points:
    array = np.asarray(points, np.float64).reshape(-1, 2)
    return by.to_page(array) if isinstance(by, Mesh) else on_scan(array, inverted(by))
