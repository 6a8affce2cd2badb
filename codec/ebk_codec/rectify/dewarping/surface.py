"""A page as a camera sees it: paper bent around lines parallel to the spine, fitted so that its lines come straight.

Undoing the camera's roll and pitch takes a point of the photograph to (s, t), where s alone tells how far away the
paper is. With G(s) for its nearness, the point lies (t - horizon) / G down the page, and as far across it as the length
of the curve (s / G, 1 / G). Two small smooth fields take up what real paper does besides.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ebk_codec.geometry import Size
from ebk_codec.mesh import Points, spline_weights
from ebk_codec.rectify.dewarping.traces import Trace

Numbers = NDArray[np.float64]

# As a fraction of the photograph's diagonal. Phones have 0.6 to 0.7, and more once the picture is cropped.
FOCAL_LENGTH = 0.75
# The nodes of G, and those across and down of the fields that move a point down and across.
KNOTS = 24
SAG, SWAY = (6, 4), (3, 3)
# What is unusual: for the pitch in radians, the horizon, a bend in G from node to node, and the fields in letters.
PITCH, HORIZON, BEND, SAGGING, SWAYING = 0.25, 0.1, 0.004, 0.35, 0.2
# In letters, round by round, how far a point may lie from its line before it has half the say.
TOLERANCES = (4.0, 2.0, 1.0, 0.6, 0.4, 0.4)
NEARNESS = (0.5, 2.0)
# How much wider than it looks the paper may be taken to be.
MOST_STRETCH = 2.5
TABLE = np.linspace(-2, 2, 1601)

_ROLL, _PITCH, _HORIZON = range(3)
_G = slice(3, 3 + KNOTS)
_SAG = slice(_G.stop, _G.stop + SAG[0] * SAG[1])
_SWAY = slice(_SAG.stop, _SAG.stop + SWAY[0] * SWAY[1])


@dataclass(frozen=True)
class Surface:
    """Flat points are in pixels of paper that is as near as the page's mean."""

    size: Size
    numbers: Numbers
    # The least and the greatest s and t that the nodes span.
    span: Numbers

    @property
    def focal_length(self) -> float:
        return FOCAL_LENGTH * float(np.hypot(*self.size))

    def flat(self, points: Points) -> Points:
        s, t = self.seen(points)
        across = np.interp(s + self._moved(s, t, SWAY, _SWAY), TABLE, self._lengths)
        return np.asarray(np.stack([across, self.down(s, t)], axis=1) * self.focal_length)

    def photographed(self, flat: Points) -> Points:
        across, down = flat.T / self.focal_length
        s = ruling = np.interp(across, self._lengths, TABLE)
        t = down
        for _ in range(4):
            t = (down - self._moved(s, t, SAG, _SAG)) * self.nearness(s) + self.numbers[_HORIZON]
            s = ruling - self._moved(s, t, SWAY, _SWAY)
        roll, pitch = self.numbers[:2]
        depth = np.maximum(np.cos(pitch) - t * np.sin(pitch), 0.2)
        turned = (s + 1j * (t * np.cos(pitch) + np.sin(pitch))) / depth * np.exp(-1j * roll) * self.focal_length
        return np.asarray(np.stack([turned.real, turned.imag], axis=1) + np.divide(self.size, 2))

    def seen(self, points: Points) -> tuple[Numbers, Numbers]:
        roll, pitch = self.numbers[:2]
        level = (points - np.divide(self.size, 2)) @ np.array([1, 1j]) * np.exp(1j * roll) / self.focal_length
        depth = np.maximum(level.imag * np.sin(pitch) + np.cos(pitch), 0.2)
        return level.real / depth, (level.imag * np.cos(pitch) - np.sin(pitch)) / depth

    def down(self, s: Numbers, t: Numbers) -> Numbers:
        return np.asarray((t - self.numbers[_HORIZON]) / self.nearness(s) + self._moved(s, t, SAG, _SAG))

    def nearness(self, s: Numbers) -> Numbers:
        return np.interp(s, TABLE, self._nearness)

    def knots(self, s: Numbers) -> Numbers:
        return spline_weights((s - self.span[0, 0]) / np.ptp(self.span[:, 0]) * (KNOTS - 1), KNOTS)

    def field(self, s: Numbers, t: Numbers, nodes: tuple[int, int]) -> Numbers:
        """The weight of each of a field's nodes."""
        places = np.clip((np.stack([s, t], axis=1) - self.span[0]) / np.ptp(self.span, axis=0), -0.1, 1.1)
        across, down = (
            spline_weights(place * (count - 1), count) for place, count in zip(places.T, nodes, strict=True)
        )
        return np.asarray((across[:, :, None] * down[:, None]).reshape(len(s), -1))

    def _moved(self, s: Numbers, t: Numbers, nodes: tuple[int, int], part: slice) -> Numbers:
        return self.field(s, t, nodes) @ self.numbers[part] if self.numbers[part].any() else np.zeros_like(s)

    @cached_property
    def _nearness(self) -> Numbers:
        """Beyond the lines, the paper goes on as a plane that slants as the page does on the whole."""
        (least, most), knots = self.span[:, 0], self.numbers[_G]
        ends = np.clip(TABLE, least, most)
        slope, fade = (knots[-1] - knots[0]) / (most - least), (most - least) / KNOTS
        eased = ends + fade * np.tanh((TABLE - ends) / fade)
        return np.asarray(np.clip(self.knots(eased) @ knots + slope * (TABLE - eased), *NEARNESS))

    @cached_property
    def _lengths(self) -> Numbers:
        depth = 1 / self._nearness
        looks = np.diff(TABLE) * depth[1:]
        steps = np.clip(np.hypot(np.diff(TABLE * depth), np.diff(depth)), looks / MOST_STRETCH, looks * MOST_STRETCH)
        lengths = np.concatenate([[0], steps.cumsum()])
        return np.asarray(lengths - lengths[len(TABLE) // 2])


def plane(size: Size, angle: float) -> Surface:
    """A flat page that faces the camera, with a skew of `angle` degrees."""
    numbers = np.zeros(_SWAY.stop)
    numbers[_ROLL], numbers[_G] = np.radians(angle), 1
    return Surface(size, numbers, np.array([[-1.0, -1.0], [1.0, 1.0]]))


def fitted(start: Surface, traces: Sequence[Trace], letter: float, tolerances: Sequence[float]) -> Surface:
    """By Gauss-Newton steps, in which what fits badly has less and less say."""
    points, counts = np.concatenate([each.points for each in traces]), [len(each.points) for each in traces]
    runs_down, errors = (np.repeat([getattr(each, name) for each in traces], counts) for name in ("down", "error"))
    firsts, unit = np.cumsum([0, *counts[:-1]]), letter / start.focal_length
    seen = np.stack(start.seen(points), axis=1)
    span = np.stack([seen.min(axis=0) - unit, seen.max(axis=0) + unit])
    numbers = start.numbers.copy()
    numbers[_G] = start.nearness(np.linspace(span[0, 0], span[1, 0], KNOTS))
    surface, (priors, usual) = Surface(start.size, numbers, span), _priors(unit)

    def from_the_mean(values: Numbers, weights: Numbers) -> Numbers:
        means = np.add.reduceat(values * weights, firsts) / np.add.reduceat(weights, firsts)
        return np.asarray(values - np.repeat(means, counts, axis=0))

    says = np.ones((len(points), 1))
    for tolerance in tolerances:
        table = _places_and_slopes(surface, points, runs_down) / unit
        misses = np.square(from_the_mean(table[:, :1], says))
        # A stroke of a drawing is off all along, and a line of type only where a capital stands.
        misses += np.repeat(np.add.reduceat(misses, firsts)[:, 0] / counts, counts)[:, None]
        says = 1 / (1 + misses / tolerance**2) ** 1.5
        table = from_the_mean(table, says) * np.sqrt(says) / errors[:, None]
        slopes = np.vstack([table[:, 1:], priors])
        residuals = np.concatenate([table[:, 0], priors @ (surface.numbers - usual)])
        surface = replace(surface, numbers=surface.numbers - np.linalg.solve(slopes.T @ slopes, slopes.T @ residuals))
    return surface


def _places_and_slopes(surface: Surface, points: Points, runs_down: NDArray[np.bool_]) -> Numbers:
    """For each point, what should be the same all along its line, and how that changes with each number."""
    s, t = surface.seen(points)
    nearness, horizon, pitch = surface.nearness(s), *surface.numbers[[_HORIZON, _PITCH]]
    knots, sway = surface.knots(s), surface.field(s, t, SWAY)
    # How s and t change with the roll and with the pitch.
    cos, sin = np.cos(pitch), np.sin(pitch)
    ds = np.stack([-(t * cos + sin) - s * s * sin, -s * t])
    dt = np.stack([s * (cos - t * sin), -(1 + t * t)])
    slant = (surface.nearness(s + 1e-3) - surface.nearness(s - 1e-3)) / 2e-3
    across, down = np.zeros((2, len(s), 1 + len(surface.numbers)))
    across[:, 0], across[:, 1:3] = surface.down(s, t), ((dt - ds * slant * (t - horizon) / nearness) / nearness).T
    across[:, 1:][:, _HORIZON] = -1 / nearness
    across[:, 1:][:, _G] = -knots * ((t - horizon) / nearness**2)[:, None]
    across[:, 1:][:, _SAG] = surface.field(s, t, SAG)
    down[:, 0], down[:, 1:3], down[:, 1:][:, _SWAY] = s + sway @ surface.numbers[_SWAY], ds.T, sway
    return np.where(runs_down[:, None], down, across)


def _priors(unit: float) -> tuple[Numbers, Numbers]:
    """Sums of the numbers, each about 1 where it is unusual; and the usual numbers."""
    each, usual = np.eye(_SWAY.stop), plane((1, 1), 0).numbers
    rows = [
        each[[_ROLL]] / np.pi,
        each[[_PITCH]] / PITCH,
        each[[_HORIZON]] / HORIZON,
        # The scale is free, so it is pinned.
        each[_G].mean(axis=0, keepdims=True) * 1e4,
        each[_G] - np.roll(each[_G], 1, axis=0),
        np.diff(each[_G], 2, axis=0) / BEND,
        each[_SAG] / (SAGGING * unit),
        each[_SWAY] / (SWAYING * unit),
    ]
    return np.vstack(rows), usual
