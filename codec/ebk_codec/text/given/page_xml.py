"""PAGE XML, from the schema of 2010 on."""

import re
from collections.abc import Iterator
from itertools import pairwise

from ebk_codec.geometry import Point
from ebk_codec.scans.extras import GivenLine, Phrase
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
    stacked,
)


def pages(root: Element) -> list[Transcript]:
    return [
        Transcript(_lines(page), page_size(number(page.get("imageWidth")), number(page.get("imageHeight"))))
        for page in children(root, "Page")
    ]


def _lines(page: Element) -> tuple[GivenLine, ...]:
    lines: list[GivenLine] = []
    for paragraph, region in enumerate(_regions(page)):
        own = [found for line in _in_order(children(region, "TextLine")) for found in _line(line, paragraph)]
        # A region that holds others repeats their text.
        is_bare = not own and region.find(".//{*}TextRegion") is None
        lines += stacked(_text(region), _outline(region), paragraph) if is_bare else own
    return tuple(lines)


def _regions(page: Element) -> list[Element]:
    """In reading order. One that it leaves out, such as a page number, goes by its height on the page."""
    order = [id for each in children(page, "ReadingOrder") for id in _references(each)]
    rank = {id: place for place, id in reversed(list(enumerate(order)))}

    def place(region: Element) -> int | None:
        return next(
            (rank[each.get("id")] for each in (region, *region.iterancestors()) if each.get("id") in rank), None
        )

    def top(region: Element) -> float:
        return min((y for _, y in _outline(region)), default=0.0)

    regions = list(page.iter("{*}TextRegion", "{*}TableCell"))
    first = min((top(region) for region in regions if place(region) is not None), default=0.0)

    def key(region: Element) -> int:
        known = place(region)
        return known if known is not None else -1 if top(region) < first else len(order)

    return sorted(regions, key=key)


def _in_order(lines: list[Element]) -> list[Element]:
    """As they are numbered; or else, if they run across, from the top. Editors add a line at the end of the file."""
    stated = [
        re.search(r"^\d{1,9}|readingOrder *{ *index: *\d{1,9}", each.get("index") or each.get("custom") or "")
        for each in lines
    ]
    outlines = [list(zip(*_outline(line), strict=True)) for line in lines]
    if all(stated):
        keys = [float(found[0].rpartition(":")[2]) for found in stated if found]
    elif all(outlines) and all(max(xs) - min(xs) > max(ys) - min(ys) for xs, ys in outlines):
        keys = [(min(ys) + max(ys)) / 2 for _, ys in outlines]
        # Lines side by side are columns, which only the file's order tells.
        heights = sorted(max(ys) - min(ys) for _, ys in outlines)
        if any(b - a < heights[len(heights) // 2] / 2 for a, b in pairwise(sorted(keys))):
            return lines
    else:
        return lines
    return [lines[n] for n in sorted(range(len(lines)), key=keys.__getitem__)]


def _references(group: Element) -> Iterator[str]:
    for member in sorted(group, key=lambda each: number(each.get("index")) or 0):
        if id := member.get("regionRef"):
            yield id
        yield from _references(member)


def _line(line: Element, paragraph: int) -> list[GivenLine]:
    words = [Phrase(_text(word), _outline(word), (), _confidence(word)) for word in children(line, "Word")]
    text = _text(line)
    # People correct the line, and leave its words as the machine read them.
    if text.strip() and "".join(text.split()) != "".join("".join(word.text for word in words).split()):
        if len(text.split()) == len(words):
            words = [Phrase(new, word.outline) for new, word in zip(text.split(), words, strict=True)]
        else:
            words = [Phrase(text, ())]
    return line_of(words, _outline(line) or _outline(line.getparent()), paragraph)


def _readings(element: Element) -> list[Element]:
    """The one with the lowest index is the one that counts."""
    return sorted(children(element, "TextEquiv"), key=lambda each: number(each.get("index")) or 0)


def _confidence(element: Element) -> float | None:
    return next((confidence(each.get("conf")) for each in _readings(element)), None)


def _text(element: Element) -> str:
    texts = (each.findtext("{*}Unicode") or each.findtext("{*}PlainText") for each in _readings(element))
    return next(filter(None, texts), "")


def _outline(element: Element) -> tuple[Point, ...]:
    for coords in children(element, "Coords"):
        corners = (f"{each.get('x')} {each.get('y')}" for each in coords if name_of(each) == "Point")
        return points(coords.get("points") or " ".join(corners))
    return ()
