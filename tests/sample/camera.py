"""Photographs of pages: the paper curls towards the binding, and a pinhole camera sees it at a slant on a desk."""

from dataclasses import dataclass

import cv2
import numpy as np

DESK = (120, 84, 52)


@dataclass(frozen=True)
class Camera:
    """Angles are in degrees. Lengths are in heights of the page."""

    page_size: tuple[int, int]
    # How steeply the paper falls into the binding, and where that is, as a fraction of the page's width.
    curl: float = 50
    binding: float = 0
    pitch: float = 10
    yaw: float = 0
    roll: float = 2
    distance: float = 1.3
    # The photograph's sides over the page's.
    room: float = 1.3

    @property
    def size(self):
        return tuple(round(side * self.room) for side in self.page_size)

    def to_photograph(self, points):
        u, v = np.asarray(points, float).T
        across, x, z = self._profile()
        paper = np.stack([np.interp(u, across, x), v - self.page_size[1] / 2, np.interp(u, across, z)], axis=1)
        seen = paper @ self._rotation().T + (0, 0, self._focal_length)
        return seen[:, :2] / seen[:, 2:] * self._focal_length + np.divide(self.size, 2)

    def to_page(self, points):
        rays = np.column_stack([points - np.divide(self.size, 2), np.full(len(points), self._focal_length)])
        rays, eye = rays @ self._rotation(), np.array([0, 0, -self._focal_length]) @ self._rotation()
        across, x, z = self._profile()
        u = np.interp(rays[:, 0] / rays[:, 2], np.maximum.accumulate((x - eye[0]) / (z - eye[2])), across)
        v = eye[1] + rays[:, 1] / rays[:, 2] * (np.interp(u, across, z) - eye[2])
        return np.stack([u, v + self.page_size[1] / 2], axis=1)

    def shoot(self, pixels, *, desk=DESK, blur=0.6, seed=0):
        """With the light falling off to one side and into the binding."""
        width, height = self.size
        grid = np.stack(np.meshgrid(np.arange(width), np.arange(height)), axis=-1).reshape(-1, 2) + 0.5
        where = (self.to_page(grid) - 0.5).reshape(height, width, 2).astype(np.float32)
        colour = pixels if pixels.ndim == 3 else np.dstack([pixels] * 3)
        seen = cv2.remap(colour, where, None, cv2.INTER_LINEAR, borderValue=desk)
        shade = np.exp(-np.abs(where[..., 0] / self.page_size[0] - self.binding) * 25) * self.curl / 200
        light = (1 - shade) * np.linspace(0.95, 0.8, height)[:, None]
        lit = cv2.GaussianBlur(seen * light[..., None].astype(np.float32), (0, 0), blur) * (1, 0.95, 0.86)
        return np.clip(lit + np.random.default_rng(seed).normal(0, 1.5, (height, width, 1)), 0, 255).astype(np.uint8)

    @property
    def _focal_length(self):
        return self.distance * self.page_size[1]

    def _profile(self):
        """For each column of the page and beyond it, how far across and how far down from the desk's middle it lies."""
        width = self.page_size[0]
        across = np.linspace(-width, 2 * width, 1201)
        beside = across / width - self.binding
        slopes = (
            -np.sign(beside)
            * np.radians(self.curl)
            * np.exp(-np.abs(beside) * 6)
            * (np.abs(across / width - 0.5) <= 0.5)
        )
        x, z = (np.cumsum(each) * (across[1] - across[0]) for each in (np.cos(slopes), np.sin(slopes)))
        return across, x - x[600], z - np.median(z[400:800])

    def _rotation(self):
        turns = (
            np.radians(angle) * axis for angle, axis in zip((self.pitch, self.yaw, self.roll), np.eye(3), strict=True)
        )
        pitch, yaw, roll = (cv2.Rodrigues(turn)[0] for turn in turns)
        return roll @ yaw @ pitch


def misplacement(page, camera, box):
    """How far, in pixels of the true page, a box of it strays from a mere shift and stretch on the finished page."""
    true = np.stack(np.meshgrid(np.linspace(box[0], box[2], 15), np.linspace(box[1], box[3], 15)), -1).reshape(-1, 2)
    found = page.from_scan(camera.to_photograph(true))
    fitted = [np.polyval(np.polyfit(found[:, axis], true[:, axis], 1), found[:, axis]) for axis in (0, 1)]
    return np.abs(np.transpose(fitted) - true)
