"""A PDF's title, catalogue data, language, bookmarks, page labels and attachments. All here needs the pdfium lock."""

import ctypes
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any

import pikepdf
import pypdfium2 as pdfium
import pypdfium2.raw as raw

from ebk_codec.scans.extras import Bookmark, Extras
from ebk_codec.scans.formats.recognition import has_scan_suffix
from ebk_codec.scans.pdf.structure import PdfStructure
from ebk_codec.scans.problems import printable

_MOST_NAMED = 10
_FIELDS = ("date", "publisher", "identifier", "rights", "subject", "description", "source")
# Programs fill these with the moment at which they made the file, and with a number of their own.
_OF_THE_FILE = {"date": re.compile(r"T\d\d:"), "identifier": re.compile(r"^(urn:)?uuid:")}


def document_extras(document: pdfium.PdfDocument, structure: PdfStructure | None) -> Extras:
    """pdfium resolves destinations and labels; only qpdf tells of XMP and the language."""
    keys = b"Title\0", b"Author\0", b"Subject\0", b"Keywords\0"
    title, author, subject, keywords = (_text(partial(raw.FPDF_GetMetaText, document, key)) or "" for key in keys)
    labels = {index: _text(partial(raw.FPDF_GetPageLabel, document, index)) for index in range(len(document))}
    xmp = _xmp(structure.document) if structure else {}
    language = structure.document.Root.get("/Lang") if structure else None
    notes = _attachment_notes(document, structure is not None and "/Collection" in structure.document.Root)
    if structure is None:
        notes.append("qpdf cannot follow its structure, so its pages were not checked for damage; look through them")
    elif structure.was_repaired:
        notes.append("its index of objects is damaged, and was rebuilt; look through its pages")
    return Extras(
        title=title.strip() or xmp.get("title", ""),
        author=author.strip() or xmp.get("creator", ""),
        language=str(language) if isinstance(language, pikepdf.String) else xmp.get("language", ""),
        bookmarks=tuple(_bookmarks(document)),
        labels={index: label for index, label in labels.items() if label is not None},
        notes=tuple(notes),
        fields={"description": subject, "subject": keywords} | {key: xmp[key] for key in _FIELDS if xmp.get(key)},
    )


def _text(ask: Callable[[Any, int], int]) -> str | None:
    """None where there is no such text. pypdfium2's own helpers fail on half a character."""
    length = ask(None, 0)
    if not length:
        return None
    buffer = ctypes.create_string_buffer(length)
    ask(ctypes.cast(buffer, ctypes.POINTER(ctypes.c_ushort)), length)
    return buffer.raw[:-2].decode("utf-16-le", "replace")


def _xmp(document: pikepdf.Pdf) -> dict[str, str]:
    found = {}
    # Broken XMP raises errors of many classes, and is no reason to refuse a book.
    with suppress(Exception):
        packet = document.open_metadata()
        for key in ("title", "creator", "language", *_FIELDS):
            value = packet.get(f"dc:{key}") or ""
            text = value if isinstance(value, str) else "; ".join(value if key == "creator" else sorted(value))
            found[key] = "" if key in _OF_THE_FILE and _OF_THE_FILE[key].search(text) else text
    return found


def _bookmarks(document: pdfium.PdfDocument) -> Iterator[Bookmark]:
    waiting, seen = [(raw.FPDFBookmark_GetFirstChild(document, None), 1)], set()
    while waiting:
        bookmark, level = waiting.pop()
        if not bookmark or ctypes.addressof(bookmark.contents) in seen:
            continue
        seen.add(ctypes.addressof(bookmark.contents))
        action = raw.FPDFBookmark_GetAction(bookmark)
        # The page of another file is not ours.
        is_local = not action or raw.FPDFAction_GetType(action) == raw.PDFACTION_GOTO
        target = raw.FPDFBookmark_GetDest(document, bookmark) if is_local else None
        index = raw.FPDFDest_GetDestPageIndex(document, target) if target else -1
        yield Bookmark(_text(partial(raw.FPDFBookmark_GetTitle, bookmark)) or "", None if index < 0 else index, level)
        waiting.append((raw.FPDFBookmark_GetNextSibling(document, bookmark), level))
        waiting.append((raw.FPDFBookmark_GetFirstChild(document, bookmark), level + 1))


def _attachment_notes(document: pdfium.PdfDocument, is_portfolio: bool) -> list[str]:
    attachments = (raw.FPDFDoc_GetAttachment(document, n) for n in range(raw.FPDFDoc_GetAttachmentCount(document)))
    names = [_text(partial(raw.FPDFAttachment_GetName, each)) or "?" for each in attachments]
    names = [printable(name) for name in names if is_portfolio or has_scan_suffix(name)]
    if not names:
        return []
    listed = ", ".join(names[:_MOST_NAMED]) + f" and {len(names) - _MOST_NAMED} more" * (len(names) > _MOST_NAMED)
    return [f"the files attached to it are not in the book ({listed}); save them with a PDF viewer, and give them too"]
