"""Cheaper ways to store a part of a page. Each is only proposed here, and is taken if the proofreader passes it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ebk_codec.container.entries import Line
from ebk_codec.container.records import GraphicRecord, PageRecord, Savings
from ebk_codec.geometry import Box, Pixels, slices
from ebk_codec.imaging.arrays import Mask
from ebk_codec.imaging.polygons import Polygon, as_polygon, corners

# About what a line takes in the index.
LINE_BYTES = 18


@dataclass(frozen=True, eq=False)
class VectorRule:
    # Its position among the page's lines.
    entry: int
    # End to end.
    lines: tuple[Line, ...]
    # The ink that it stands for, within a box.
    box: Box
    ink: Mask = field(repr=False)

    @property
    def outline(self) -> Polygon:
        points = np.array([self.lines[0].start, *(line.end for line in self.lines)])
        along = (points[-1] - points[0]) / np.linalg.norm(points[-1] - points[0])
        across = along[::-1] * (1, -1) * max(line.thickness for line in self.lines) / 2
        return as_polygon(np.vstack([points + across, points[::-1] - across]))


@dataclass(frozen=True, eq=False)
class PalettePicture:
    # Its position among the page's graphics.
    entry: int
    picture: GraphicRecord

    @property
    def outline(self) -> Polygon:
        return corners(self.picture.graphic.box)


Shortcut = VectorRule | PalettePicture


def with_entries(record: PageRecord, shortcuts: Sequence[Shortcut]) -> PageRecord:
    lines, graphics = list(record.lines), list(record.graphics)
    for shortcut in shortcuts:
        if isinstance(shortcut, VectorRule):
            lines[shortcut.entry] = shortcut.lines[0]
            lines += shortcut.lines[1:]
        else:
            graphics[shortcut.entry] = shortcut.picture
    return replace(record, lines=tuple(lines), graphics=tuple(graphics))


def without_rules(shades: Pixels, rules: Sequence[VectorRule]) -> Pixels:
    shades = shades.copy()
    for rule in rules:
        shades[slices(rule.box)][rule.ink] = 0
    return shades


def savings_of(plain: PageRecord, short: PageRecord) -> Savings:
    before, after = (record.ink.stream.length if record.ink else 0 for record in (plain, short))
    tones, planes = (
        sum(each.raster.stream.length + 3 * len(each.raster.palette) for each in record.graphics if each.raster)
        for record in (plain, short)
    )
    return Savings(lines=before - after - LINE_BYTES * (len(short.lines) - len(plain.lines)), palettes=tones - planes)
