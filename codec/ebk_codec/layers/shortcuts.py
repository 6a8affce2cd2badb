"""Cheaper ways to store a part of a page. Each is only proposed here, and is taken if the proofreader passes it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ebk_codec.container.entries import Line
from ebk_codec.container.records import GraphicRecord, PageRecord
from ebk_codec.geometry import Box, Pixels, slices
from ebk_codec.imaging.arrays import Mask
from ebk_codec.imaging.polygons import Polygon, as_polygon, corners


@dataclass(frozen=True, eq=False)
class VectorRule:
    # Its position among the page's lines.
    entry: int
    line: Line
    # The ink that it stands for, within a box.
    box: Box
    ink: Mask = field(repr=False)

    @property
    def outline(self) -> Polygon:
        start, end = np.array(self.line.start), np.array(self.line.end)
        across = (end - start)[::-1] * (1, -1) * self.line.thickness / (2 * np.linalg.norm(end - start))
        return as_polygon(np.array([start + across, end + across, end - across, start - across]))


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
            lines[shortcut.entry] = shortcut.line
        else:
            graphics[shortcut.entry] = shortcut.picture
    return replace(record, lines=tuple(lines), graphics=tuple(graphics))


def without_rules(shades: Pixels, rules: Sequence[VectorRule]) -> Pixels:
    shades = shades.copy()
    for rule in rules:
        shades[slices(rule.box)][rule.ink] = 0
    return shades


@dataclass(frozen=True)
class Savings:
    lines: int = 0
    palettes: int = 0
    patterns: int = 0


def savings_of(plain: PageRecord, short: PageRecord) -> Savings:
    before, after = (record.ink.stream.length if record.ink else 0 for record in (plain, short))
    tones, planes = (
        sum(each.raster.stream.length + 3 * len(each.raster.palette) for each in record.graphics if each.raster)
        for record in (plain, short)
    )
    return Savings(before - after, tones - planes)
