"""A book's words and layout as hOCR 1.2, which is XHTML with boxes in its title attributes."""

from collections.abc import Iterator, Mapping, Sequence
from html import escape
from itertools import groupby, pairwise
from typing import BinaryIO

from ebk_codec.container.entries import Word
from ebk_codec.container.records import PageRecord
from ebk_codec.exports.catalogue_data import exported_title, meta_elements
from ebk_codec.exports.characters import inert
from ebk_codec.exports.job import Job
from ebk_codec.exports.languages import language_tag
from ebk_codec.exports.on_scans import described_images
from ebk_codec.exports.text_lines import TextLine, lines_of
from ebk_codec.geometry import Box, union
from ebk_codec.text.scripts import is_unspaced, space_between_words

CAPABILITIES = "ocr_page ocr_carea ocr_par ocr_line ocrx_word ocr_photo ocr_linedrawing ocrp_lang ocrp_dir ocrp_wconf"
# Degrees counter-clockwise.
TEXT_ANGLES = {"up": 90, "down": 270}


def write_hocr(job: Job, output: BinaryIO) -> None:
    count, images = described_images(job)
    output.write(_head(job.book.summary.metadata, exported_title(job), count).encode())
    for image in images:
        rows = _page(image.number, image.record, image.words, image.label, image.file if job.on_scans else None)
        output.writelines(f"{row}\n".encode() for row in rows)
    output.write(b"</body>\n</html>\n")


def _head(metadata: Mapping[str, str], title: str, page_count: int) -> str:
    tag = language_tag(metadata.get("language", ""))
    language = f' xml:lang="{tag}" lang="{tag}"' if tag else ""
    facts = {
        "ocr-system": "ebk",
        "ocr-capabilities": CAPABILITIES,
        "ocr-number-of-pages": str(page_count),
    }
    rows = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        "<!DOCTYPE html>",
        f'<html xmlns="http://www.w3.org/1999/xhtml"{language}>',
        "<head>",
        '<meta http-equiv="Content-Type" content="text/html; charset=utf-8"/>',
        f"<title>{escape(title)}</title>",
        *(f'<meta name="{name}" content="{escape(value)}"/>' for name, value in facts.items() if value),
        *meta_elements(metadata, title),
        "</head>",
        "<body>\n",
    ]
    return "\n".join(rows)


def _page(index: int, record: PageRecord, words: Sequence[Word], label: str | None, scan: str | None) -> Iterator[str]:
    page = index + 1
    facts = [f"ppageno {index}", f"scan_res {record.dpi} {record.dpi}"]
    if scan:
        facts.append(f"image {_quoted(scan)}")
    if label:
        facts.append(f"lpageno {_quoted(label)}")
    yield _opening("div", "ocr_page", f"page_{page}", (0, 0, *record.size), facts)
    paragraphs = groupby(lines_of(words, record.texts), lambda line: line.words[0].paragraph)
    for number, (_, lines) in enumerate(paragraphs, 1):
        yield from _paragraph(f"{page}_{number}", list(lines))
    for number, figure in enumerate(record.figures, 1):
        kind = "ocr_linedrawing" if figure.kind == "bwp" else "ocr_photo"
        yield f" {_opening('div', kind, f'picture_{page}_{number}', figure.box)}</div>"
    yield "</div>"


def _paragraph(place: str, lines: Sequence[TextLine]) -> Iterator[str]:
    box = union(line.box for line in lines)
    leftwards = 2 * sum(line.leftwards for line in lines) > len(lines)
    yield " " + _opening("div", "ocr_carea", f"block_{place}", box)
    yield "  " + _opening("p", "ocr_par", f"par_{place}", box, leftwards=leftwards)
    for number, line in enumerate(lines, 1):
        yield "   " + _line(f"{place}_{number}", line)
    yield "  </p>"
    yield " </div>"


def _line(place: str, line: TextLine) -> str:
    # Chinese and Japanese run down the page without being turned.
    turned = line.course != "across" and not any(is_unspaced(word.text[0]) for word in line.words)
    facts = [f"textangle {TEXT_ANGLES[line.course]}"] if turned else []
    gaps = ["", *(space_between_words(before, word) for before, word in pairwise(line.words))]
    spans = (
        gap + _word(f"{place}_{number}", word)
        for number, (gap, word) in enumerate(zip(gaps, line.words, strict=True), 1)
    )
    return f"{_opening('span', 'ocr_line', f'line_{place}', line.box, facts)}{''.join(spans)}</span>"


def _word(place: str, word: Word) -> str:
    facts = [] if word.confidence is None else [f"x_wconf {round(100 * word.confidence)}"]
    return f"{_opening('span', 'ocrx_word', f'word_{place}', word.box, facts)}{escape(word.text)}</span>"


def _opening(tag: str, kind: str, id: str, box: Box, facts: Sequence[str] = (), *, leftwards: bool = False) -> str:
    title = "; ".join(["bbox {} {} {} {}".format(*box), *facts])
    direction = ' dir="rtl"' if leftwards else ""
    return f'<{tag} class="{kind}" id="{id}" title="{escape(title)}"{direction}>'


def _quoted(text: str) -> str:
    """hOCR has no escapes, and its readers split a title at every semicolon."""
    return '"' + inert(text).replace('"', "'").replace(";", ",") + '"'
