"""hOCR. A line is whatever holds words, or text and a box, so its class makes no difference."""

import re
from collections.abc import Iterator

from ebk_codec.geometry import Point
from ebk_codec.scans.extras import GivenLine, Phrase, rectangle
from ebk_codec.text.given.markup import (
    Element,
    Transcript,
    commonest_language,
    confidence,
    line_of,
    page_size,
    points,
    stacked,
)

_WORDS = {"ocrx_word", "ocr_word"}
_CHARACTERS = {"ocrx_cinfo", "ocr_cinfo", "ocr_glyph", "ocr_symbol"}
_BLOCKS = {"ocr_page", "ocr_carea", "ocr_column", "ocr_par", "ocrx_block"}
_BOX = re.compile(r"(?:^|;)\s*bbox\s([^;]*)")
_CONFIDENCE = re.compile(r"(?:^|;)\s*x_wconf\s([^;]*)")


def pages(root: Element) -> list[Transcript]:
    return [_page(element) for element in root.iter("*") if "ocr_page" in _classes(element)]


def _page(page: Element) -> Transcript:
    blocks: dict[Element, int] = {}
    lines = tuple(line for child in page.iterchildren("*") for line in _lines(child, blocks))
    box, language = _box(page), commonest_language(page, "lang")
    return Transcript(_own_lines(page, blocks) + lines, page_size(*box[2]) if box else None, language=language)


def _lines(element: Element, blocks: dict[Element, int]) -> Iterator[GivenLine]:
    if _classes(element) & _WORDS:
        return
    if _box(element) and not any(_is_part(each) for each in element.iterdescendants("*")):
        text, paragraph = _text(element), _paragraph(element, blocks)
        is_block = _classes(element) & _BLOCKS
        yield from stacked(text if is_block else " ".join(text.split()), _box(element), paragraph)
        return
    yield from _own_lines(element, blocks)
    for child in element.iterchildren("*"):
        if not _is_inline(child):
            yield from _lines(child, blocks)


def _own_lines(element: Element, blocks: dict[Element, int]) -> tuple[GivenLine, ...]:
    """The words directly in it. In a block, they begin a new line where they step down."""
    rows: list[list[Phrase]] = []
    for word in _words(element):
        last = rows[-1][-1].outline if rows else ()
        steps_down = bool(last and word.outline) and word.outline[0][1] + word.outline[2][1] > 2 * last[2][1]
        if not rows or (steps_down and _classes(element) & _BLOCKS):
            rows.append([])
        rows[-1].append(word)
    return tuple(line for row in rows for line in line_of(row, _box(element), _paragraph(element, blocks)))


def _words(element: Element) -> Iterator[Phrase]:
    for child in element.iterchildren("*"):
        if _classes(child) & _WORDS:
            letters = [each for each in child.iterchildren("*") if _classes(each) & _CHARACTERS and each.text]
            # Nested character elements are other readings; and those that have boxes stand on lines of their own.
            text = (child.text or "").strip() or "".join(each.text.strip() for each in letters)
            yield Phrase(text if letters or _has_readings(child) else _text(child), _box(child), (), _confidence(child))
        elif _is_inline(child):
            yield from _words(child)


def _has_readings(word: Element) -> bool:
    return any(_classes(each) & _CHARACTERS for each in word.iterchildren("*"))


def _is_inline(element: Element) -> bool:
    """Such as the italics around a few words."""
    return not _is_part(element) and element.tag.rpartition("}")[2].lower() not in ("div", "p")


def _is_part(element: Element) -> bool:
    classes = _classes(element)
    return any(name.startswith("ocr") for name in classes) and not classes & _CHARACTERS


def _paragraph(element: Element, blocks: dict[Element, int]) -> int:
    block = next((each for each in (element, *element.iterancestors()) if _classes(each) & _BLOCKS), None)
    return blocks.setdefault(block, len(blocks))


def _classes(element: Element) -> set[str]:
    return set((element.get("class") or "").split())


def _text(element: Element) -> str:
    return "".join(element.itertext())


def _confidence(word: Element) -> float | None:
    found = _CONFIDENCE.search(word.get("title") or "")
    return confidence(found[1], 100) if found else None


def _box(element: Element) -> tuple[Point, ...]:
    found = _BOX.search(element.get("title") or "")
    corners = points(found[1]) if found else ()
    return rectangle(*corners[0], *corners[1]) if corners else ()
