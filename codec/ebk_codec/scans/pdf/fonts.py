"""Fonts whose codes are Unicode's own, as in the hidden text of tesseract and OCRmyPDF.

Their map is one range over all codes. pdfium follows a range only to 255, and calls the other codes unmapped.
"""

import re
from contextlib import suppress

import pikepdf
from pikepdf import Dictionary, Object, Stream

_IDENTITY = re.compile(rb"<0000>\s*<FFFF>\s*<0000>", re.IGNORECASE)
_SUBSET = re.compile(r"^/?(?:[A-Z]{6}\+)?")


def identity_fonts(resources: Object | None) -> set[str]:
    """The names of those that a page, or any form on it, may use."""
    names, waiting, seen = set(), [resources], set()
    while waiting:
        own = waiting.pop()
        for font in _listed(own, "/Font"):
            with suppress(pikepdf.PdfError, UnicodeError):
                meanings = font.get("/ToUnicode")
                if isinstance(meanings, Stream) and _IDENTITY.search(meanings.read_bytes()):
                    names.add(plain_name(str(font.get("/BaseFont"))))
        for form in _listed(own, "/XObject"):
            if form.is_indirect and form.objgen not in seen:
                seen.add(form.objgen)
                waiting.append(form.get("/Resources"))
    return names


def plain_name(name: str) -> str:
    """Without the mark of a subset, or of an encoding."""
    return _SUBSET.sub("", name).removesuffix("-Identity-H")


def _listed(resources: Object | None, kind: str) -> list[Object]:
    listing = resources.get(kind) if isinstance(resources, Dictionary) else None
    items = listing.items() if isinstance(listing, Dictionary) else ()
    return [item for _, item in items if isinstance(item, Dictionary | Stream)]
