"""Draws a page: paper, pictures, ink, then rules."""

import math
from dataclasses import dataclass, replace
from typing import get_args

import numpy as np
from PIL import Image

from ebk_cext import drawing
from ebk_codec.container.entries import Line
from ebk_codec.container.records import PageRecord, Raster
from ebk_codec.errors import OptionError
from ebk_codec.geometry import Box, Pixels, Size, area, box_size, intersection, shifted, slices
from ebk_codec.limits import MAX_PAGE_PIXELS
from ebk_codec.render.layers import LayerCache, Shared, fill_pixels, ink_coverage
from ebk_codec.render.lines import draw_line
from ebk_codec.render.sampling import repeated, stretched
from ebk_codec.render.tint import PaperStyle, tinted
from ebk_codec.streams.smoothing import toned

MAX_SCALE = 1000
# Ink is laid on in bands, so that its colour is worked out only where there is some.
BAND_ROWS = 256

Edges = tuple[float, float, float, float]


@dataclass(frozen=True)
class RenderWindow:
    """The `window` of a page that is `size` pixels large at `scale`."""

    scale: float
    size: Size
    window: Box

    def scaled(self, box: Edges) -> Box:
        left, top, right, bottom = (round(edge * self.scale) for edge in box)
        return left, top, right, bottom

    def in_window(self, box: Box) -> Box:
        """The visible part of a scaled box, from the window's corner."""
        return shifted(intersection(box, self.window), -self.window[0], -self.window[1])


def render_page(
    record: PageRecord,
    shared: Shared,
    *,
    scale: float = 1.0,
    smooth: bool = True,
    box: Edges | None = None,
    paper: PaperStyle = "scanned",
    cache: LayerCache,
) -> Image.Image:
    if paper not in get_args(PaperStyle):
        raise OptionError(f"paper cannot be {paper!r}; choose one of {', '.join(get_args(PaperStyle))}")
    view = _view(record.size, scale, box)
    image = Image.fromarray(_drawn(record, shared, view, smooth, cache))
    if paper == "scanned":
        return image
    # Drawings take the paper's tint as text does, and are inverted with it.
    kept = [entry.graphic.box for entry in record.graphics if entry.graphic.kind != "bwp"]
    boxes = (view.in_window(view.scaled(picture)) for picture in kept)
    return tinted(image, paper, fill_pixels(record.paper, cache), filter(area, boxes))


def page_pixels(record: PageRecord, shared: Shared, cache: LayerCache, box: Box | None = None) -> Pixels:
    """The page, or a part of it, at its own size and smoothed."""
    return _drawn(record, shared, _view(record.size, 1, box), True, cache)


def page_channels(record: PageRecord, shared: Shared, cache: LayerCache) -> int:
    """1 or 3, whichever part of the page is drawn."""
    fills = [record.paper, *(raster for _, raster in placed_rasters(record, shared))]
    fills += [*(line.colour for line in placed_lines(record, shared)), *([record.ink.colour] if record.ink else [])]
    return max(int(fill_pixels(fill, cache).shape[2]) for fill in fills)


def placed_rasters(record: PageRecord, shared: Shared) -> list[tuple[Box, Raster]]:
    """The page's own pictures and those of its patterns, in the order of drawing."""
    rasters = [(entry.graphic.box, entry.raster) for entry in record.graphics if entry.raster]
    for use in record.patterns:
        entry = shared.pattern(use.id)
        if entry.raster:
            rasters.append((shifted(entry.pattern.box, use.dx, use.dy), entry.raster))
    return rasters


def placed_lines(record: PageRecord, shared: Shared) -> list[Line]:
    """The page's own rules and those of its patterns, in the order of drawing."""
    lines = [line for line in record.lines if line.drawn]
    for use in record.patterns:
        if line := shared.pattern(use.id).line:
            start, end = ((x + use.dx, y + use.dy) for x, y in (line.start, line.end))
            lines.append(replace(line, start=start, end=end))
    return lines


def _view(page: Size, scale: float, box: Edges | None) -> RenderWindow:
    if not 0 < scale <= MAX_SCALE:
        raise OptionError(f"scale cannot be {scale}; give a number above 0 and up to {MAX_SCALE}")
    width, height = (max(1, round(side * scale)) for side in page)
    view = RenderWindow(scale, (width, height), (0, 0, width, height))
    if box is not None:
        if len(box) != 4 or not all(map(math.isfinite, box)) or not _overlaps(box, page):
            raise OptionError(f"box {box} holds no part of the {page[0]}x{page[1]} page; give left, top, right, bottom")
        left, top, right, bottom = intersection(view.scaled(box), view.window)
        left, top = min(left, width - 1), min(top, height - 1)
        view = replace(view, window=(left, top, min(width, max(right, left + 1)), min(height, max(bottom, top + 1))))
    if area(view.window) > MAX_PAGE_PIXELS:
        raise OptionError(f"at scale {scale} the picture would pass {MAX_PAGE_PIXELS:,} pixels; choose a smaller scale")
    return view


def _overlaps(box: Edges, page: Size) -> bool:
    return all(max(box[axis], 0) < min(box[axis + 2], page[axis]) for axis in (0, 1))


def _drawn(record: PageRecord, shared: Shared, view: RenderWindow, smooth: bool, cache: LayerCache) -> Pixels:
    rasters = placed_rasters(record, shared)
    lines = placed_lines(record, shared)
    channels = page_channels(record, shared, cache)
    canvas = _blank(fill_pixels(record.paper, cache), view, channels)
    for box, raster in rasters:
        placed = view.scaled(box)
        seen = intersection(placed, view.window)
        if area(seen):
            part = shifted(seen, -placed[0], -placed[1])
            canvas[slices(view.in_window(seen))] = stretched(fill_pixels(raster, cache), box_size(placed), part)
    if record.ink:
        colour, coverage = fill_pixels(record.ink.colour, cache), _coverage(record, shared, view, smooth, cache)
        for top in range(0, len(canvas), BAND_ROWS):
            columns = np.flatnonzero(coverage[top : top + BAND_ROWS].max(axis=0)).tolist()
            if columns:
                inked = columns[0], top, columns[-1] + 1, min(top + BAND_ROWS, len(canvas))
                paint, under = stretched(colour, view.size, shifted(inked, *view.window[:2])), canvas[slices(inked)]
                drawing.blend(under, np.broadcast_to(paint, under.shape), coverage[slices(inked)])
    for line in lines:
        start, end = ((x * view.scale, y * view.scale) for x, y in (line.start, line.end))
        draw_line(canvas, view.window, start, end, line.thickness * view.scale, fill_pixels(line.colour, cache))
    return canvas[..., 0] if channels == 1 else canvas


def _blank(paper: Pixels, view: RenderWindow, channels: int) -> Pixels:
    """A canvas of our own, covered with the paper."""
    width, height = box_size(view.window)
    if paper.size == 1:
        return np.full((height, width, channels), paper.item(), np.uint8)
    if paper.shape[:2] == (1, 1):
        # Whole rows are copied far faster than pixels of three bytes.
        row = np.broadcast_to(paper, (1, width, channels)).reshape(1, -1)
        return np.repeat(row, height, axis=0).reshape(height, width, channels)
    scaled = stretched(paper, view.size, view.window)
    if scaled.shape[2] < channels:
        return np.dstack([scaled] * channels)
    return scaled if scaled.flags.writeable else scaled.copy()


def _coverage(record: PageRecord, shared: Shared, view: RenderWindow, smooth: bool, cache: LayerCache) -> Pixels:
    ink = record.ink
    assert ink is not None
    if view.scale >= 1:
        coverage = ink_coverage(record, shared, cache, smooth=smooth)
        if not smooth and view.size != record.size:
            return repeated(coverage, view.size, view.window)
        coverage = stretched(coverage[..., None], view.size, view.window)[..., 0]
        # The tone curve comes last here, so that enlarged edges stay crisp.
        return toned(coverage, ink.tone) if smooth else coverage
    if smooth:
        key = (ink, record.size, record.patterns, "toned")
        coverage = cache.layer(key, lambda: toned(ink_coverage(record, shared, cache, smooth=True), ink.tone))
    else:
        coverage = ink_coverage(record, shared, cache, smooth=False)
    return stretched(coverage[..., None], view.size, view.window)[..., 0]
