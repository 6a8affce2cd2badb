"""The text of a PDF page, hidden or typeset. Every function here needs the pdfium lock."""

import contextlib
import ctypes
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field

import pypdfium2 as pdfium
import pypdfium2.raw as raw

from ebk_codec.scans.extras import GivenLine, GivenText, Phrase, rectangle
from ebk_codec.scans.pdf.covers import Covers
from ebk_codec.scans.pdf.fonts import plain_name
from ebk_codec.scans.pdf.objects import Bounds, is_hidden_text

# Stands for a glyph that the font does not say the meaning of.
UNKNOWN = "\ufffd"
# In heights of the type: letters further apart are two words, with or without a space.
WORD_GAP = 1.0
_NAME_BYTES = 256


@dataclass
class _Letters:
    text: str
    bounds: Bounds
    ends_line: bool = False
    covered: list[Bounds] = field(default_factory=list)


def has_text(page: pdfium.PdfPage) -> bool:
    return any(True for _ in page.get_objects([raw.FPDF_PAGEOBJ_TEXT]))


def page_text(page: pdfium.PdfPage, identity_fonts: set[str]) -> GivenText:
    """In the page's own coordinates."""
    is_typeset = not any(map(is_hidden_text, page.get_objects([raw.FPDF_PAGEOBJ_TEXT])))
    lines: list[list[_Letters]] = []
    with contextlib.closing(page.get_textpage()) as characters:
        for word in _words(characters, identity_fonts, Covers(page)):
            if not lines or lines[-1][-1].ends_line or not _in_line(lines[-1], word.bounds):
                lines.append([])
            lines[-1].append(word)
    phrases = (tuple(map(_phrase, line)) for line in lines)
    return GivenText(tuple(map(GivenLine, phrases)), is_typeset)


def _phrase(word: _Letters) -> Phrase:
    return Phrase(_whole(word.text), rectangle(*word.bounds), tuple(rectangle(*each) for each in word.covered))


def _words(characters: pdfium.PdfTextPage, identity_fonts: set[str], covers: Covers) -> Iterator[_Letters]:
    word: _Letters | None = None
    is_closed = False
    box = raw.FS_RECTF()
    for index in range(characters.count_chars()):
        # pdfium has a code of its own for a hyphen that ends a line, and puts no line end after it.
        is_hyphen = raw.FPDFText_IsHyphen(characters, index) == 1
        letter = "-" if is_hyphen else chr(min(raw.FPDFText_GetUnicode(characters, index), 0x10FFFF))
        if letter.isspace():
            if word:
                is_closed, word.ends_line = True, word.ends_line or letter in "\r\n"
            continue
        if raw.FPDFText_HasUnicodeMapError(characters, index) == 1 and _font(characters, index) not in identity_fonts:
            letter = UNKNOWN
        raw.FPDFText_GetLooseCharBox(characters, index, ctypes.byref(box))
        bounds = box.left, min(box.bottom, box.top), box.right, max(box.bottom, box.top)
        if word and not is_closed and _gap(word.bounds, bounds) <= WORD_GAP * _longer_side(bounds):
            word.text += letter
            word.bounds = (*map(min, word.bounds[:2], bounds[:2]), *map(max, word.bounds[2:], bounds[2:]))  # type: ignore[assignment]
        else:
            if word:
                yield word
            word = _Letters(letter, bounds)
        # The box of a full stop or an accent is mostly blank even where it shows.
        if unicodedata.category(letter) in ("Lu", "Ll", "Lo", "Nd") and covers.lie_over(characters, index, bounds):
            word.covered.append(bounds)
        is_closed = word.ends_line = is_hyphen
    if word:
        yield word


def _font(characters: pdfium.PdfTextPage, index: int) -> str:
    name = ctypes.create_string_buffer(_NAME_BYTES)
    raw.FPDFText_GetFontInfo(characters, index, name, _NAME_BYTES, None)
    return plain_name(name.value.decode(errors="replace"))


def _gap(a: Bounds, b: Bounds) -> float:
    return max(a[0] - b[2], b[0] - a[2], a[1] - b[3], b[1] - a[3])


def _longer_side(bounds: Bounds) -> float:
    return max(bounds[2] - bounds[0], bounds[3] - bounds[1])


def _in_line(line: list[_Letters], bounds: Bounds) -> bool:
    """Beside the last word, or above or below it; pdfium does not always end a line."""
    last = line[-1].bounds
    return any(min(last[axis + 2], bounds[axis + 2]) > max(last[axis], bounds[axis]) for axis in (0, 1))


def _whole(text: str) -> str:
    """pdfium gives a character beyond the first plane in two halves."""
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
