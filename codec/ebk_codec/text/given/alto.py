"""ALTO, versions 1 to 4."""

from collections.abc import Mapping
from dataclasses import replace

from ebk_codec.geometry import Point
from ebk_codec.scans.extras import GivenLine, Phrase, rectangle
from ebk_codec.text.given.markup import (
    Element,
    Transcript,
    children,
    commonest_language,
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
    references = (id for each in root.iter("{*}ElementRef") for id in each.get("REF", "").split())
    order = {id: place for place, id in enumerate(dict.fromkeys(references))}
    return [
        Transcript(
            _lines(page, order),
            page_size(number(page.get("WIDTH")), number(page.get("HEIGHT"))),
            units,
            commonest_language(page, "LANG"),
        )
        for page in root.iter("{*}Page")
    ]


def _in_order(lines: list[Element], order: Mapping[str, int]) -> list[Element]:
    """A line that the reading order leaves out stays behind the one before it."""
    places, place = [], -1
    for line in lines:
        place = next((order[id] for each in (line, *line.iterancestors()) if (id := each.get("ID")) in order), place)
        places.append(place)
    return [lines[n] for n in sorted(range(len(lines)), key=places.__getitem__)]


def _lines(page: Element, order: Mapping[str, int]) -> tuple[GivenLine, ...]:
    blocks: dict[Element, int] = {}
    lines = []
    for line in _in_order(list(page.iter("{*}TextLine")), order):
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
