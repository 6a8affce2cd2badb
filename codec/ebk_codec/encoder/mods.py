"""Catalogue data from a MODS record, alone or inside METS, mapped to Dublin Core."""

from collections.abc import Iterable, Iterator
from typing import Any, TypeAlias

from lxml import etree

from ebk_codec.container.dublin_core import FIELDS, SEPARATOR

Element: TypeAlias = Any

_AUTHORS = {"aut", "cre", "author", "creator"}
_DUBLIN_CORE = "{http://purl.org/dc/elements/1.1/}"
_LINK = "{http://www.w3.org/1999/xlink}href"
# Catalogues use ISO 639-2's bibliographic codes, which for these languages are not tesseract's.
_LANGUAGES = """
    alb=sq arm=hy baq=eu bur=my chi=zh cze=cs dut=nl fre=fr geo=ka ger=de gre=el ice=is mac=mk mao=mi may=ms per=fa
    rum=ro slo=sk tib=bo wel=cy
"""
_TAGS = dict(pair.split("=") for pair in _LANGUAGES.split())
_SCANNED = ("digitization", "digitisation", "[electronic ed.]")


def parse(data: bytes) -> Element:
    """Nothing that the file refers to is fetched or expanded."""
    parser = etree.XMLParser(resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True)
    return etree.fromstring(data, parser)


def files_of(mets: Element) -> set[str]:
    return {each.get(_LINK, "").removeprefix("file://").removeprefix("./") for each in mets.iter("{*}FLocat")}


def fields_of(root: Element) -> dict[str, str]:
    """With "title", "author" and "language" too. A collection of several records says nothing of one book."""
    if len(root.findall("{*}mods")) > 1:
        return {}
    section = _own_section(root)
    mods = next(section.iter("{*}mods"), None)
    found = _from_dublin_core(section) if mods is None else _from_mods(mods)
    return {key: text for key, values in found.items() if (text := SEPARATOR.join(dict.fromkeys(filter(None, values))))}


def _own_section(root: Element) -> Element:
    """Chapters have records too. The book's is that of the outermost division which has one."""
    sections = {each.get("ID"): each for each in root.iterfind("{*}dmdSec")}
    named = (id for division in root.iterfind("{*}structMap//{*}div") for id in division.get("DMDID", "").split())
    return next((sections[id] for id in (*named, *sections) if id in sections), root)


def _from_dublin_core(section: Element) -> dict[str, Iterable[str]]:
    names = {"title": "title", "author": "creator", "language": "language", **{name: name for name in FIELDS}}
    return {key: map(_text, section.iter(_DUBLIN_CORE + name)) for key, name in names.items()}


def _from_mods(mods: Element) -> dict[str, Iterable[str]]:
    # Libraries add an origin for their scanning, with its own date and publisher.
    origins = [
        origin
        for origin in mods.iterfind("{*}originInfo")
        if not any(each.lower() in _SCANNED for each in (origin.get("eventType", ""), *_texts(origin, "edition")))
    ]
    identifiers = (each for each in mods.iterfind("{*}identifier") if each.get("invalid") != "yes")
    shelves = (_texts(each, "physicalLocation") + _texts(each, "shelfLocator") for each in mods.iterfind("{*}location"))
    return {
        "title": [_title(mods)],
        "author": _authors(mods),
        "language": [_TAGS.get(code, code) for code in _texts(mods, "language/{*}languageTerm[@type='code']")[:1]],
        "date": [next(_dates(origins), "")],
        "publisher": [name for origin in origins for name in _texts(origin, "publisher")],
        "identifier": map(_text, identifiers),
        "rights": [_text(each) or each.get(_LINK, "") for each in mods.iterfind("{*}accessCondition")],
        "subject": [" -- ".join(filter(None, map(_text, subject))) for subject in mods.iterfind("{*}subject")],
        "description": _texts(mods, "abstract"),
        "source": [", ".join(shelf) for shelf in shelves],
    }


def _title(mods: Element) -> str:
    """One with a type is a translation, an abbreviation or the like."""
    for info in sorted(mods.iterfind("{*}titleInfo"), key=lambda each: "type" in each.attrib):
        article, title = " ".join(_texts(info, "nonSort")), " ".join(_texts(info, "title"))
        whole = (article + " " * (article[-1:] not in ("", "'", "’")) + title).strip()
        parts = [": ".join([whole, *_texts(info, "subTitle")]), *_texts(info, "partNumber"), *_texts(info, "partName")]
        if title:
            return ". ".join(parts)
    return ""


def _authors(mods: Element) -> Iterator[str]:
    """Printers, funders and former owners are among the names."""
    for name in mods.iterfind("{*}name"):
        roles = {role.lower().rstrip(".") for role in _texts(name, "role/{*}roleTerm")}
        if not roles or roles & _AUTHORS:
            parts = [each for each in name.iterfind("{*}namePart") if each.get("type") != "date"]
            parts.sort(key=lambda each: each.get("type") != "family")
            yield next(iter(_texts(name, "displayForm")), "") or ", ".join(filter(None, map(_text, parts)))


def _dates(origins: list[Element]) -> Iterator[str]:
    for name in ("dateIssued", "dateCreated", "copyrightDate"):
        for origin in origins:
            yield from _texts(origin, f"{name}[@keyDate='yes']") or _texts(origin, name)


def _texts(parent: Element, path: str) -> list[str]:
    return [text for each in parent.iterfind("{*}" + path) if (text := _text(each))]


def _text(element: Element) -> str:
    return " ".join(" ".join(element.itertext()).split())
