"""The stored form of a page's record."""

from typing import Literal

from ebk_codec.container import limits, shapes
from ebk_codec.container.entries import Difference, Direction, Graphic, GraphicKind, PatternUse, Role, Source, TextFrame
from ebk_codec.container.faults import refusing
from ebk_codec.container.history_format import load_lineage, load_savings, store_lineage, store_savings
from ebk_codec.container.mesh_format import load_mesh, store_mesh
from ebk_codec.container.records import (
    MAX_SIGMA,
    STRAIGHT_TONE,
    TONE_KNOTS,
    GraphicRecord,
    Ink,
    PageRecord,
    Restoration,
    Stream,
)
from ebk_codec.container.shapes import BLACK, POINT_UNITS, StreamOpener, StreamReferences
from ebk_codec.container.values import Fields, array, binary, choice, integer, integers, invalid, row, string, trimmed
from ebk_codec.geometry import IDENTITY, Affine, Point, Size, area, box_size
from ebk_codec.limits import MAX_PAGE_SIDE

# Each is stored as its position.
_DIRECTIONS: tuple[Direction, ...] = ("horizontal", "vertical")
_ROLES: tuple[Role, ...] = ("body", "heading", "caption", "header", "footer", "page_number")
_KINDS: tuple[GraphicKind, ...] = ("bwp", "sgp", "cgp", "scp", "ccp")
_HALVES: tuple[Literal["left", "right"] | None, ...] = (None, "left", "right")
_TURNS = (0, 90, 180, 270)

_WHITE = b"\xff\xff\xff"
_TWO_SHADES = b"\x00\xff"
_SIGMA_UNITS = 20
_SKEW_UNITS = 1000
_AFFINE_UNITS = (1_000_000, 1_000_000, POINT_UNITS) * 2
_LARGEST = 2**31 - 1


def store_page(page: PageRecord, word_count: int, streams: list[Stream]) -> Fields:
    """The record's fields; its streams are added to `streams`."""
    ink = page.ink and _store_ink(page.ink, streams)
    paper = shapes.store_fill(page.paper, streams)
    return {
        "s": [*map(int, page.size), int(page.dpi)],
        "f": _store_source(page.source, page.size),
        "i": ink,
        "p": None if paper == _WHITE else paper,
        "g": [_store_graphic(graphic, page.size, streams) for graphic in page.graphics],
        "l": [shapes.store_line(line) for line in page.lines],
        "u": [[int(use.id), int(use.dx), int(use.dy)] for use in page.patterns],
        "o": page.outer and shapes.store_box(shapes.clipped(page.outer, page.size)),
        "x": list(page.flags),
        "r": [[shapes.store_box(shapes.clipped(each.box, page.size)), each.reason] for each in page.review],
        "a": _store_polygon(page.scope),
        "e": [[int(erases), _store_polygon(polygon)] for erases, polygon in page.erased],
        "m": page.mesh and store_mesh(page.mesh),
        "h": store_lineage(page.lineage),
        "v": store_savings(page.saved),
        "n": [number for number, entry in enumerate(page.graphics) if not entry.is_figure],
        "b": page.restoration and _store_restoration(page.restoration),
        "w": word_count or None,
        "t": [_store_text(text, page.size) for text in page.texts],
    }


def load_page(fields: Fields, pattern_count: int, open_stream: StreamOpener) -> PageRecord:
    width, height, dpi = row(fields.get("s"), "the page's size", 3)
    size = shapes.load_size(width, height, "the page's size")
    references = StreamReferences(open_stream)

    def each(key: str, what: str, most: int) -> list[object]:
        return array(fields.get(key, []), f"the list of {what}", most)

    no_figures = set(integers(fields.get("n", []), "the list of toned print", limits.MAX_GRAPHICS, limits.MAX_GRAPHICS))
    page = PageRecord(
        size=size,
        dpi=integer(dpi, "the resolution", 1, limits.MAX_DPI),
        source=_load_source(fields.get("f"), size, dewarped="m" in fields),
        paper=shapes.load_fill(fields.get("p", _WHITE), size, references),
        ink=_load_ink(fields["i"], size, references) if "i" in fields else None,
        texts=tuple(_load_text(text, size) for text in each("t", "text frames", limits.MAX_TEXT_FRAMES)),
        graphics=tuple(
            _load_graphic(item, size, references, is_figure=number not in no_figures)
            for number, item in enumerate(each("g", "graphics", limits.MAX_GRAPHICS))
        ),
        lines=tuple(map(shapes.load_line, each("l", "lines", limits.MAX_LINES))),
        patterns=tuple(_load_use(use, pattern_count) for use in each("u", "patterns", limits.MAX_PATTERN_USES)),
        outer=shapes.load_box(fields["o"], "the outer frame", size) if "o" in fields else None,
        flags=tuple(string(flag, "a flag") for flag in each("x", "flags", limits.MAX_FLAGS)),
        review=tuple(_load_difference(item, size) for item in each("r", "differences", limits.MAX_REVIEW)),
        scope=_load_polygon(fields.get("a", []), "the page's part of its scan"),
        erased=tuple(_load_erasure(item) for item in each("e", "erased areas", limits.MAX_ERASED)),
        mesh=load_mesh(fields["m"]) if "m" in fields else None,
        lineage=load_lineage(fields.get("h")),
        saved=load_savings(fields.get("v")),
        restoration=_load_restoration(fields["b"]) if "b" in fields else None,
    )
    shapes.check_overdraw((area(item.graphic.box) for item in page.graphics if item.raster), "graphics", size)
    shapes.check_overdraw((shapes.line_area(line) for line in page.lines if line.drawn), "lines", size)
    return page


def as_stored(record: PageRecord) -> PageRecord:
    """The record with its numbers rounded as the file rounds them."""
    streams: list[Stream] = []
    with refusing(record.source.file):
        fields = {key: value for key, value in store_page(record, 0, streams).items() if value is not None}
        return load_page(fields, limits.MAX_PATTERNS, lambda part, _: streams[part])


def load_word_count(fields: Fields) -> int:
    return integer(fields.get("w", 0), "the number of words", 0, limits.MAX_WORDS)


def _store_source(source: Source, size: Size) -> list[object]:
    [skew] = shapes.store_fixed([source.skew], _SKEW_UNITS)
    affine = _store_affine(source.to_scan)
    corners = shapes.store_fixed(value for corner in source.frame for value in corner)
    frame = [value - guess for value, guess in zip(corners, _corners(affine, size), strict=True)]
    items = [
        source.file,
        skew,
        int(source.index),
        _HALVES.index(source.half),
        [] if affine == _store_affine(IDENTITY) else affine,
        frame if any(frame) else [],
        _TURNS.index(source.turn),
    ]
    return trimmed(items, 0, 0, 0, [], [], 0)


def _store_affine(affine: Affine) -> list[int]:
    return [shapes.store_fixed([value], units)[0] for value, units in zip(affine, _AFFINE_UNITS, strict=True)]


def _corners(affine: list[int], size: Size) -> list[int]:
    """Where the page's corners lie on the scan, which is usually the frame."""
    a, b, c, d, e, f = affine
    width, height = map(int, size)
    ratio = _AFFINE_UNITS[0] // POINT_UNITS
    return [
        value
        for x, y in ((0, 0), (width, 0), (width, height), (0, height))
        for value in ((a * x + b * y) // ratio + c, (d * x + e * y) // ratio + f)
    ]


def _load_source(value: object, size: Size, *, dewarped: bool) -> Source:
    file, skew, index, half, to_scan, frame, turn = row(value, "the source", 1, 0, 0, 0, [], [], 0)
    affine = integers(to_scan, "the map to the scan", 6, _LARGEST) or _store_affine(IDENTITY)
    offsets = integers(frame, "the frame on the scan", 8, _LARGEST) or [0] * 8
    if len(affine) != 6 or len(offsets) != 8 or affine[0] * affine[4] == affine[1] * affine[3]:
        raise invalid("the page's place on its scan")
    a, b, c, d, e, f = (number / units for number, units in zip(affine, _AFFINE_UNITS, strict=True))
    x0, y0, x1, y1, x2, y2, x3, y3 = (
        (guess + offset) / POINT_UNITS for guess, offset in zip(_corners(affine, size), offsets, strict=True)
    )
    return Source(
        file=string(file, "the scan's name"),
        skew=integer(skew, "the skew", -360 * _SKEW_UNITS, 360 * _SKEW_UNITS) / _SKEW_UNITS,
        frame=((x0, y0), (x1, y1), (x2, y2), (x3, y3)),
        index=integer(index, "the scan's position", 0, _LARGEST),
        half=choice(half, "the half of the scan", _HALVES),
        to_scan=(a, b, c, d, e, f),
        turn=choice(turn, "the scan's turn", _TURNS),
        dewarped=dewarped,
    )


def _store_ink(ink: Ink, streams: list[Stream]) -> list[object]:
    items = [
        *shapes.store_stream(ink.stream, streams),
        *shapes.store_fixed([ink.sigma], _SIGMA_UNITS),
        bytes(ink.tone),
        bytes(map(int, ink.shades)),
        shapes.store_fill(ink.colour, streams),
    ]
    stored = trimmed(items, 0, STRAIGHT_TONE, _TWO_SHADES, BLACK)
    return [b"" if item == STRAIGHT_TONE else item for item in stored]


def _load_ink(value: object, size: Size, references: StreamReferences) -> Ink:
    part, codec, sigma, tone, shades, colour = row(value, "the ink layer", 2, 0, b"", _TWO_SHADES, BLACK)
    return Ink(
        stream=references.resolve(part, codec, ("jbig", "compact")),
        shades=tuple(binary(shades, "the list of shades", (2, 4))),
        colour=shapes.load_fill(colour, size, references),
        sigma=integer(sigma, "the smoothing", 0, round(MAX_SIGMA * _SIGMA_UNITS)) / _SIGMA_UNITS,
        tone=binary(tone, "the tone curve", (0, TONE_KNOTS)) or STRAIGHT_TONE,
    )


def _store_text(text: TextFrame, size: Size) -> list[object]:
    items = [
        shapes.store_box(shapes.clipped(text.box, size)),
        shapes.store_boxes(text.lines, text.box, size),
        _ROLES.index(text.role),
        _DIRECTIONS.index(text.direction),
        shapes.store_boxes(text.characters, text.box, size),
    ]
    return trimmed(items, [], 0, 0, [])


def _load_text(value: object, size: Size) -> TextFrame:
    place, lines, role, direction, characters = row(value, "a text frame", 1, [], 0, 0, [])
    box = shapes.load_box(place, "a text frame", size)
    return TextFrame(
        box=box,
        direction=choice(direction, "a text frame's direction", _DIRECTIONS),
        role=choice(role, "a text frame's role", _ROLES),
        lines=shapes.load_boxes(lines, "a line of text", box, size),
        characters=shapes.load_boxes(characters, "a character's box", box, size),
    )


def _store_graphic(record: GraphicRecord, size: Size, streams: list[Stream]) -> list[object]:
    graphic = record.graphic
    items = [
        # Clipping the box of a raster would move its pixels.
        shapes.store_box(graphic.box if record.raster else shapes.clipped(graphic.box, size)),
        _KINDS.index(graphic.kind),
        record.raster and shapes.store_raster(record.raster, streams),
        shapes.store_boxes(graphic.captions, graphic.box, size),
    ]
    return trimmed(items, None, [])


def _load_graphic(value: object, size: Size, references: StreamReferences, *, is_figure: bool) -> GraphicRecord:
    place, kind, raster, captions = row(value, "a graphic", 2, None, [])
    box = shapes.load_box(place, "a graphic", size)
    graphic = Graphic(
        box, choice(kind, "a graphic's kind", _KINDS), shapes.load_boxes(captions, "a caption", box, size)
    )
    pixels = None if raster is None else shapes.load_raster(raster, box_size(box), references)
    return GraphicRecord(graphic, pixels, is_figure)


def _store_restoration(how: Restoration) -> list[object]:
    leaf, pictures = ([_store_polygon(each) for each in polygons] for polygons in (how.leaf, how.pictures))
    black, paper = round(100 * how.black), bytes(how.paper or ())
    items = [int(how.type_height), leaf, int(how.whitens), black, paper, int(how.photographed), pictures]
    return trimmed(items, [], 0, 0, b"", 0, [])


def _load_restoration(value: object) -> Restoration:
    what = "the page's restoration"
    height, leaf, whitens, black, paper, photographed, pictures = row(value, what, 1, [], 0, 0, b"", 0, [])
    colour = binary(paper, what, (0, 3))
    return Restoration(
        integer(height, what, 1, MAX_PAGE_SIDE),
        bool(integer(whitens, what, 0, 1)),
        integer(black, what, 0, 90) / 100,
        (colour[0], colour[1], colour[2]) if colour else None,
        bool(integer(photographed, what, 0, 1)),
        tuple(_load_polygon(each, what) for each in array(leaf, what, limits.MAX_ERASED)),
        tuple(_load_polygon(each, what) for each in array(pictures, what, limits.MAX_ERASED)),
    )


def _load_difference(value: object, size: Size) -> Difference:
    place, reason = row(value, "a difference", 2)
    return Difference(shapes.load_box(place, "a difference", size), string(reason, "a difference's reason"))


def _load_erasure(value: object) -> tuple[bool, tuple[Point, ...]]:
    erases, polygon = row(value, "an erased area", 2)
    return bool(integer(erases, "an erased area", 0, 1)), _load_polygon(polygon, "an erased area")


def _store_polygon(points: tuple[Point, ...]) -> list[int]:
    return [max(-_LARGEST, min(round(value), _LARGEST)) for point in points for value in point]


def _load_polygon(value: object, what: str) -> tuple[Point, ...]:
    numbers = integers(value, what, 2 * limits.MAX_CORNERS, _LARGEST)
    if len(numbers) % 2:
        raise invalid(what)
    return tuple(zip(numbers[::2], numbers[1::2], strict=True))


def _load_use(value: object, pattern_count: int) -> PatternUse:
    pattern, dx, dy = row(value, "a pattern's use", 3)
    return PatternUse(
        integer(pattern, "a reference to a pattern", 0, pattern_count - 1),
        integer(dx, "a pattern's displacement", -MAX_PAGE_SIDE, MAX_PAGE_SIDE),
        integer(dy, "a pattern's displacement", -MAX_PAGE_SIDE, MAX_PAGE_SIDE),
    )
