"""From the bytes of an ALTO, PAGE or hOCR file to its pages. Nothing that a file refers to is fetched or expanded."""

import re
from collections.abc import Callable
from html.entities import name2codepoint

from lxml import etree

from ebk_codec.errors import InputError
from ebk_codec.text.given import alto, hocr, page_xml
from ebk_codec.text.given.markup import BadText, Element, Transcript, name_of
from ebk_codec.text_files import decode_text

MAX_MARKUP_BYTES = 64 << 20
START_BYTES = 16 << 10
_SIGNS = re.compile(rb"<(\w+:)?(alto|PcGts)[\s>]|ocr_page|ocr-system|ocr-capabilities", re.IGNORECASE)
_DECLARED = re.compile(rb"""(?:encoding|charset)\s*=\s*["']?([\w.-]{2,30})""", re.IGNORECASE)
_DECLARATION = re.compile(r"<\?xml\s[^>]*>")
_READERS: dict[str, Callable[[Element], list[Transcript]]] = {"alto": alto.pages, "pcgts": page_xml.pages}


def is_transcript(start: bytes) -> bool:
    """By a file's first bytes, in any encoding. METS and the like are not."""
    return _SIGNS.search(start.replace(b"\0", b"")) is not None


def parse(data: bytes, name: str) -> list[Transcript]:
    if len(data) > MAX_MARKUP_BYTES:
        raise BadText(f"it is larger than the limit of {MAX_MARKUP_BYTES >> 20} MiB")
    if not data.strip():
        raise BadText("the file is empty")
    declared = _DECLARED.search(data[:1024])
    try:
        text = decode_text(data, name, declared[1].decode() if declared else None)
    except InputError as error:
        raise BadText("it is in an unknown encoding, not UTF-8") from error
    if "<!ENTITY" in text:
        raise BadText("it defines entities, which ebk does not expand")
    root = _root(_DECLARATION.sub("", text, count=1).strip("\ufeff\x1a \t\r\n"))
    return _READERS.get(name_of(root).lower(), hocr.pages)(root)


def _root(text: str) -> Element:
    # XHTML names characters that only its DTD defines.
    text = re.sub(
        r"&(\w+);", lambda found: f"&#{name2codepoint[found[1]]};" if found[1] in name2codepoint else found[0], text
    )
    data = text.encode(errors="replace")
    careful = {"encoding": "utf-8", "no_network": True, "remove_comments": True, "remove_pis": True}
    try:
        root = etree.fromstring(data, etree.XMLParser(resolve_entities=False, load_dtd=False, **careful))
    except etree.XMLSyntaxError as error:
        # hOCR may be plain HTML, whose parser would also take half a file without a word.
        if "ocr_page" not in text or not re.search(r"</(html|body)>\s*(<!--.*-->\s*)?$", text[-1000:], re.IGNORECASE):
            raise BadText(f"it is cut short or malformed at line {error.lineno}") from error
        parser = etree.HTMLParser(**careful)
        root = etree.fromstring(data, parser)
        if root is None or parser.error_log.filter_from_fatals():
            raise BadText("it is malformed") from error
    etree.strip_elements(root, etree.Entity, with_tail=False)
    return root
