"""ALTO, versions 1 to 4."""

from dataclasses import replace

from ebk_codec.geometry import Point
from ebk_codec.scans.extras import GivenLine, Phrase, rectangle
from ebk_codec.text.given.markup import (
    Element,
    Transcript,
    children,
    confidence,
    line_of,
    name_of,
    number,
    page_size,
    points,
)
from ebk_codec.text.scripts import HYPHENS

_UNITS: dict[str, float | None] = {"pixel": None, "mm10": 254.0, "inch1200": 1200.0}


def pages(root: Element) -> list[Transcript]:
    stated = (root.findtext(".//{*}MeasurementUnit") or "").strip().lower()
    units = (_UNITS[stated],) if stated in _UNITS else tuple(_UNITS.values())
    return [
        Transcript(_lines(page), page_size(number(page.get("WIDTH")), number(page.get("HEIGHT"))), units)
        for page in root.iter("{*}Page")
    ]


def _lines(page: Element) -> tuple[GivenLine, ...]:
    blocks: dict[Element, int] = {}
    lines = []
    for line in page.iter("{*}TextLine"):
        words, outline = _words(line), _polygon(line) or _box(line)
        if len(words) == 1 and " " in words[0].text.strip():
            # The whole line in one string: its polygon keeps the lines above and below out.
            words = [replace(words[0], outline=_polygon(line) or words[0].outline)]
        lines += line_of(words, outline, blocks.setdefault(line.getparent(), len(blocks)))
    return tuple(lines)


def _words(line: Element) -> list[Phrase]:
    words: list[Phrase] = []
    for child in line:
        is_broken = name_of(child) == "HYP" or child.get("SUBS_TYPE") == "HypPart1"
        if name_of(child) == "String":
            words.append(
                Phrase(child.get("CONTENT", ""), _box(child) or _polygon(child), (), confidence(child.get("WC")))
            )
        if is_broken and words and words[-1].text[-1:] not in HYPHENS:
            words[-1] = replace(words[-1], text=words[-1].text + "-")
    return words


def _box(element: Element) -> tuple[Point, ...]:
    left, top, width, height = (number(element.get(key)) for key in ("HPOS", "VPOS", "WIDTH", "HEIGHT"))
    if left is None or top is None or not width or not height:
        return ()
    return rectangle(left, top, left + width, top + height)


def _polygon(element: Element) -> tuple[Point, ...]:
    polygons = [polygon for shape in children(element, "Shape") for polygon in children(shape, "Polygon")]
    return points(polygons[0].get("POINTS")) if polygons else ()
