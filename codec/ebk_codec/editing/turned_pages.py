"""A page as it is stored once it is turned. Patterns cannot turn, so what they draw becomes the page's own."""

import math
from dataclasses import replace

from ebk_codec.container.entries import Direction, Graphic, Line, Source, TextFrame
from ebk_codec.container.reader import BookFile
from ebk_codec.container.records import GraphicRecord, HeldStream, Ink, PageRecord
from ebk_codec.editing.quarter_turns import Turning, turned_pixels
from ebk_codec.editing.turned_pictures import PictureTurner, exact_raster
from ebk_codec.geometry import area, box_size, composed, intersection, inverted, shifted
from ebk_codec.render.layers import LayerCache, ink_shades
from ebk_codec.render.page import placed_lines, placed_rasters
from ebk_codec.render.sampling import stretched
from ebk_codec.streams.decoding import decode_raster
from ebk_codec.streams.jbig import encode_levels

# In pixels: a page's entry for a rule lies this near to the pattern that draws it.
_SAME_RULE = 24


def turned_page(record: PageRecord, book: BookFile, turning: Turning, pictures: PictureTurner) -> PageRecord:
    how = record.restoration
    return replace(
        record,
        size=turning.size,
        source=_source(record.source, turning),
        paper=pictures.fill(record.paper),
        ink=record.ink and _ink(record, record.ink, book, turning, pictures),
        texts=tuple(_frame(frame, turning) for frame in record.texts),
        graphics=tuple(_graphic(entry, turning, pictures) for entry in _all_graphics(record, book)),
        lines=tuple(
            replace(line, start=turning.point(line.start), end=turning.point(line.end))
            for line in _all_lines(record, book)
        ),
        patterns=(),
        saved=replace(record.saved, patterns=0),
        outer=record.outer and turning.box(record.outer),
        review=tuple(replace(place, box=turning.box(place.box)) for place in record.review),
        scope=turning.polygon(record.scope),
        erased=tuple((erases, turning.polygon(polygon)) for erases, polygon in record.erased),
        restoration=how
        and replace(
            how, leaf=tuple(map(turning.polygon, how.leaf)), pictures=tuple(map(turning.polygon, how.pictures))
        ),
        mesh=record.mesh and turning.mesh(record.mesh),
        lineage=replace(record.lineage, turn=(record.lineage.turn + turning.degrees) % 360),
    )


def _source(source: Source, turning: Turning) -> Source:
    first, second, third, fourth = (source.frame[(corner - turning.quarters) % 4] for corner in range(4))
    return replace(
        source,
        frame=(first, second, third, fourth),
        to_scan=composed(source.to_scan, inverted(turning.affine)),
        turn=(source.turn + turning.degrees) % 360,
    )


def _ink(record: PageRecord, ink: Ink, book: BookFile, turning: Turning, pictures: PictureTurner) -> Ink:
    shades = turned_pixels(ink_shades(record, book, LayerCache()), turning.degrees)
    if book.summary.metadata.get("profile") == "compact":
        from ebk_codec.streams.compact.smallest import smallest_stream
        from ebk_codec.streams.plane import InkPlane

        dictionary = book.dictionary()
        stream, _ = smallest_stream(InkPlane(shades, len(ink.shades)), dictionary.read() if dictionary else None)
    else:
        stream = HeldStream("jbig", encode_levels(shades, len(ink.shades)))
    return replace(ink, stream=stream, colour=pictures.fill(ink.colour))


def _frame(frame: TextFrame, turning: Turning) -> TextFrame:
    is_vertical = (frame.direction == "vertical") != bool(turning.quarters % 2)
    direction: Direction = "vertical" if is_vertical else "horizontal"
    return TextFrame(
        turning.box(frame.box), direction, frame.role, turning.boxes(frame.lines), turning.boxes(frame.characters)
    )


def _graphic(entry: GraphicRecord, turning: Turning, pictures: PictureTurner) -> GraphicRecord:
    graphic = replace(entry.graphic, box=turning.box(entry.graphic.box), captions=turning.boxes(entry.graphic.captions))
    return replace(entry, graphic=graphic, raster=entry.raster and pictures.raster(entry.raster))


def _all_graphics(record: PageRecord, book: BookFile) -> list[GraphicRecord]:
    """Each picture of a pattern takes over the page's entry for it, and is still drawn after the page's own."""
    graphics = list(record.graphics)
    for placed, raster in placed_rasters(replace(record, graphics=()), book):
        seen = intersection(placed, (0, 0, *record.size))
        if not area(seen):
            continue
        if seen != placed:
            part = shifted(seen, -placed[0], -placed[1])
            raster = exact_raster(stretched(decode_raster(raster), box_size(placed), part).copy())
        graphic = Graphic(seen, "ccp")
        for entry in graphics:
            common = area(intersection(entry.graphic.box, seen))
            if entry.raster is None and 2 * common > max(area(seen), area(entry.graphic.box)):
                graphics.remove(entry)
                graphic = replace(entry.graphic, box=seen)
                break
        graphics.append(GraphicRecord(graphic, raster))
    return graphics


def _all_lines(record: PageRecord, book: BookFile) -> list[Line]:
    lines = list(record.lines)
    for shared in placed_lines(replace(record, lines=()), book):
        for line in lines:
            if (
                not line.drawn
                and max(math.dist(line.start, shared.start), math.dist(line.end, shared.end)) < _SAME_RULE
            ):
                lines.remove(line)
                break
        lines.append(replace(shared, drawn=True))
    return lines
