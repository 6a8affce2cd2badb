"""container.md, "Page record" and "Words record"."""

from dataclasses import dataclass
from typing import Any

from spec.decoder.container import Group
from spec.decoder.refusal import require
from spec.decoder.values import (
    BLACK,
    WHITE,
    Box,
    Fill,
    Line,
    Point,
    Raster,
    Size,
    Stream,
    named,
    read_box,
    read_box_list,
    read_fill,
    read_line,
    read_raster,
    read_record,
    read_size,
    read_stream,
    row,
    runs_of,
)

KINDS = ("bwp", "sgp", "cgp", "scp", "ccp")
ROLES = ("body", "heading", "caption", "header", "footer", "page_number")
DIRECTIONS = ("horizontal", "vertical")
STRAIGHT_TONE = (*range(0, 256, 16), 255)


@dataclass(frozen=True)
class Source:
    file: str
    skew: float
    index: int
    half: str | None
    to_scan: list[float]
    frame: list[Point]
    turn: int
    dewarped: bool


@dataclass(frozen=True)
class Ink:
    stream: Stream
    sigma: float
    tone: tuple[int, ...]
    shades: tuple[int, ...]
    colour: Fill


@dataclass(frozen=True)
class Graphic:
    box: Box
    kind: str
    raster: Raster | None
    captions: list[Box]
    is_figure: bool


@dataclass(frozen=True)
class Use:
    id: int
    dx: int
    dy: int


@dataclass(frozen=True)
class TextFrame:
    box: Box
    lines: list[Box]
    role: str
    direction: str
    characters: list[Box]


@dataclass(frozen=True)
class Word:
    text: str
    box: Box
    line: int
    paragraph: int
    confidence: float | None


@dataclass(frozen=True)
class Page:
    size: Size
    dpi: int
    source: Source
    paper: Fill
    ink: Ink | None
    graphics: list[Graphic]
    lines: list[Line]
    patterns: list[Use]
    texts: list[TextFrame]
    outer: Box | None
    flags: list[str]
    words: list[Word]


def read_page(group: Group) -> Page:
    group.refuse_required_extensions()
    record = read_record(group.data("PAGE"))
    width, height, dpi = row(record["s"], 3)
    no_figures = set(record.get("n", []))
    return Page(
        size=read_size(width, height),
        dpi=dpi,
        source=read_source(record["f"], width, height, "m" in record),
        paper=read_fill(record.get("p", WHITE), group),
        ink=read_ink(record["i"], group) if "i" in record else None,
        graphics=[read_graphic(items, group, at not in no_figures) for at, items in enumerate(record.get("g", []))],
        lines=[read_line(items) for items in record.get("l", [])],
        patterns=[Use(*row(items, 3)) for items in record.get("u", [])],
        texts=[read_text_frame(items) for items in record.get("t", [])],
        outer=read_box(record["o"]) if "o" in record else None,
        flags=record.get("x", []),
        words=read_words(group.data("word"), record["w"]) if record.get("w") else [],
    )


def read_source(items: list[Any], width: int, height: int, dewarped: bool) -> Source:
    file, skew, index, half, to_scan, frame, turn = row(items, 1, 0, 0, 0, [], [], 0)
    a, b, c, d, e, f = to_scan or (10**6, 0, 0, 0, 10**6, 0)
    corners = ((0, 0), (width, 0), (width, height), (0, height))
    return Source(
        file=file,
        skew=skew / 1000,
        index=index,
        half=named(half, (None, "left", "right")),
        to_scan=[a / 10**6, b / 10**6, c / 100, d / 10**6, e / 10**6, f / 100],
        frame=[
            (((a * x + b * y) // 10**4 + c + p) / 100, ((d * x + e * y) // 10**4 + f + q) / 100)
            for (x, y), (p, q) in zip(corners, runs_of(2, frame or [0] * 8), strict=True)
        ],
        turn=named(turn, (0, 90, 180, 270)),
        dewarped=dewarped,
    )


def read_ink(items: list[Any], group: Group) -> Ink:
    part, codec, sigma, tone, shades, colour = row(items, 2, 0, b"", b"\x00\xff", BLACK)
    require(0 <= sigma <= 80 and len(tone) in (0, 17) and len(shades) in (2, 4), "the ink is malformed")
    stream = read_stream(part, codec, group)
    return Ink(stream, sigma / 20, tuple(tone or STRAIGHT_TONE), tuple(shades), read_fill(colour, group))


def read_graphic(items: list[Any], group: Group, is_figure: bool) -> Graphic:
    place, kind, raster, captions = row(items, 2, None, [])
    box = read_box(place)
    picture = None if raster is None else read_raster(raster, group)
    return Graphic(box, named(kind, KINDS), picture, read_box_list(captions, box), is_figure)


def read_text_frame(items: list[Any]) -> TextFrame:
    place, lines, role, direction, characters = row(items, 1, [], 0, 0, [])
    box = read_box(place)
    return TextFrame(
        box, read_box_list(lines, box), named(role, ROLES), named(direction, DIRECTIONS), read_box_list(characters, box)
    )


def read_words(data: bytes, count: int) -> list[Word]:
    record = read_record(data)
    texts = record["s"].split("\0")
    runs = runs_of(3, record["r"])
    require(len(texts) == sum(run[0] for run in runs) == count, "the page has not the words that it states")
    percents = record.get("c")
    if not isinstance(percents, bytes) or len(percents) != count:
        percents = b"\xff" * count
    words: list[Word] = []
    line = paragraph = margin = top = bottom = 0
    for length, line_step, paragraph_step in runs:
        line += line_step
        paragraph += paragraph_step
        right = margin
        first = len(words)
        for i in range(first, first + length):
            left = right + record["x"][i]
            right = left + record["a"] * len(texts[i]) + record["w"][i]
            top += record["t"][i]
            bottom += record["b"][i]
            confidence = percents[i] / 100 if percents[i] <= 100 else None
            words.append(Word(texts[i], (left, top, right, bottom), line, paragraph, confidence))
            if i == first:
                margin = left
    return words
