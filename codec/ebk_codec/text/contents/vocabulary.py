"""The words by which books name their parts, in the commoner languages. Books in others are read by layout alone."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median
from typing import Literal

from rapidfuzz import fuzz, process

from ebk_codec.text.labels.numerals import parse_number, readings_of
from ebk_codec.text.scripts import fold

ListKind = Literal["contents", "illustrations"]
# Out of 100: lets one letter in seven be misread.
NEAR_ENOUGH = 85
# Enough where a whole list agrees.
GARBLED = 65
MAX_DIVISION = 399
_NUMERAL = r"[IVXLCHTNYUDJlf1ivxn!|\[\]]{1,7}"
_DASH_AFTER_NUMERAL = re.compile(rf"^((?:\S+ )?(?![a-z])(?:{_NUMERAL}|\d{{1,3}}))(?:[.,] ?[-–—]+| ?—+) ?(?=[^\d\s])")


def squeezed(text: str) -> str:
    """Folded letters and figures only, so that letter-spacing and punctuation make no difference."""
    return re.sub(r"[\W_]+", "", fold(text))


def _terms(text: str) -> frozenset[str]:
    return frozenset(map(squeezed, text.split(",")))


_CONTENTS = _terms(
    "contents, table of contents, contents continued, table des matières, table, table des chapitres, sommaire,"
    "inhalt, inhaltsverzeichnis, inhaltsübersicht, inhoud, inhoudsopgave, indice, indice generale, índice general,"
    "sommario, contenido, conteúdo, tabla de materias, innehåll, indhold, innhold, sisällys, spis treści,"
    "spis rzeczy, obsah, tartalom, cuprins, içindekiler, index capitum, содержание, оглавление, зміст, περιεχόμενα,"
    "sumário, sadržaj, vsebina, kazalo, sisukord, saturs, turinys, efnisyfirlit, innehållsförteckning, daftar isi,"
    "indholdsfortegnelse, innholdsfortegnelse, sisällysluettelo, tartalomjegyzék, mục lục, съдържание, садржај, فهرست,"
    "目次, 目录, 目録, 목차, 차례, الفهرس, فهرس, المحتويات, תוכן העניינים"
)
_ILLUSTRATIONS = _terms(
    "illustrations, list of illustrations, list of plates, plates, list of figures, figures, list of tables,"
    "list of maps, maps and illustrations, table des illustrations, table des figures, table des planches,"
    "table des gravures, liste des figures, abbildungen, abbildungsverzeichnis, verzeichnis der abbildungen,"
    "verzeichnis der tafeln, tabellenverzeichnis, illustrazioni, indice delle illustrazioni, ilustraciones,"
    "índice de láminas, список иллюстраций"
)
_CAPTION = re.compile(r"\W*(table|plate|figure|illustration|abbildung)\W*[\divxl]*\W*")
_PARTS = _terms("part, book, volume, partie, livre, tome, teil, theil, buch, band, parte, libro, deel, часть, книга")
_CHAPTER_WORDS = (
    "chapter, chap, letter, lecture, canto, act, lesson, chapitre, lettre, chant, acte, leçon, kapitel, capitel,"
    "abschnitt, brief, capitolo, capítulo, caput, hoofdstuk, rozdział, kapitola, глава"
)
_CHAPTER_SPELLINGS = {squeezed(word): word.strip() for word in _CHAPTER_WORDS.split(",")}
_CHAPTERS = frozenset(_CHAPTER_SPELLINGS)
_OUTER_MATTER = _terms(
    "preface, foreword, introduction, acknowledgments, appendix, appendices, index, bibliography, glossary, notes,"
    "epilogue, avant-propos, avertissement, annexes, bibliographie, vorwort, vorrede, einleitung, anhang, register,"
    "nachwort, literaturverzeichnis, prefazione, prólogo, предисловие"
)
PAGE_WORDS = _terms("page, pages, p, pp, pag, pagina, seite, s, blz, стр, facing page, to face page, face p")
COLUMN_HEADS = PAGE_WORDS | _terms("chapter, chap, chapitre, kapitel, plate, fig, no, facing, chapter page, chap page")
BY_WORDS = _terms("by, par, von, por, door, edited, translated")
SAME_PAGE = _terms("ibid, ib, id, ebd, ebenda")

_COUNTING = (
    "one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen seventeen"
    " eighteen nineteen twenty",
    "first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth",
    "premier deuxieme troisieme quatrieme cinquieme sixieme septieme huitieme neuvieme dixieme onzieme douzieme",
    "premiere seconde",
    "primo secondo terzo quarto quinto",
    "primero segundo tercero cuarto",
    "первая вторая третья четвертая пятая шестая седьмая восьмая девятая десятая",
)
_GERMAN_STEMS = "erst zweit dritt viert funft sechst siebent acht neunt zehnt elft zwolft"
_SPELT = {word: value for words in _COUNTING for value, word in enumerate(words.split(), 1)} | {
    stem + ending: value for value, stem in enumerate(_GERMAN_STEMS.split(), 1) for ending in ("e", "er", "es")
}


@dataclass(frozen=True, slots=True)
class Title:
    """A title, with its "Chapter IV" or "2.1" taken off."""

    rest: str
    division: Literal["part", "chapter", "numbered"] | None = None
    # (2, 1) for "2.1".
    number: tuple[int, ...] = ()
    # How many words were taken off.
    lead: int = 0


def list_kind(text: str) -> ListKind | None:
    """What a list under this heading would be."""
    key = squeezed(re.sub(r"\d+", "", text))
    # "Table 2" and "Plate I" are captions, and "contents." is the end of a sentence.
    if (_CAPTION.fullmatch(fold(text)) and squeezed(text) != "table") or (text.islower() and text.endswith(".")):
        return None
    if process.extractOne(key, _ILLUSTRATIONS, scorer=fuzz.ratio, score_cutoff=NEAR_ENOUGH):
        return "illustrations"
    return "contents" if process.extractOne(key, _CONTENTS, scorer=fuzz.ratio, score_cutoff=NEAR_ENOUGH) else None


def is_outer_matter(text: str) -> bool:
    """Front and back matter, which belongs to no part or chapter."""
    return any(squeezed(word) in _OUTER_MATTER for word in text.split()[:1])


def split_title(text: str) -> Title:
    words = parted(text).split()
    if len(words) >= 2:
        for name, count in (words[:2], words[1::-1]):
            if (division := _division(name)) and (value := _count(count, after_name=name is words[0])):
                return Title(" ".join(words[2:]), division, (value,), 2)
        if (division := _division(words[0])) and is_garbled_numeral(words[1], is_last=len(words) == 2):
            return Title(" ".join(words[2:]), division, (), 2)
    first = words[0] if words else ""
    if match := re.match(r"第(\w+?)([章回部編篇巻])", text):
        number = parse_number(match[1])
        kind: Literal["part", "chapter"] = "chapter" if match[2] in "章回" else "part"
        return Title(text[match.end() :].strip(), kind, (number.value,) if number else (), 1)
    if re.fullmatch(r"§?\d{1,3}(\.\d{1,2})*[.,)]?", first):
        return Title(" ".join(words[1:]), "numbered", tuple(map(int, re.findall(r"\d+", first))), 1)
    # Without its point, a lone "I" is a word.
    is_numeral = re.fullmatch(r"[IVXLC][IVXLCl1]*[.,)]|[IVX][IVXl]+", first) or (len(words) == 1 and first.isupper())
    if is_numeral and (value := _count(first, after_name=True)):
        return Title(" ".join(words[1:]), "numbered", (value,), 1)
    return Title(text)


def parted(text: str) -> str:
    """With a space in place of the dash in "Chapter I.—Introduction"."""
    return _DASH_AFTER_NUMERAL.sub(r"\1. ", text, count=1)


def is_garbled_numeral(word: str, *, is_last: bool = False) -> bool:
    """Made of what OCR takes I, V and X for, and followed by a point or by nothing."""
    return re.fullmatch(rf"(?=.*[^a-z.,:]){_NUMERAL}[.,:]{'*' if is_last else '+'}", word) is not None


def chapter_word(words: Sequence[str]) -> str | None:
    """The word for "chapter" that these are readings of, if they are."""

    def likeness(name: str) -> float:
        return median(fuzz.ratio(squeezed(word), name) for word in words)

    name = max(sorted(_CHAPTERS), key=likeness)
    return _CHAPTER_SPELLINGS[name] if likeness(name) >= GARBLED else None


def _division(word: str) -> Literal["part", "chapter"] | None:
    key = squeezed(word)
    if key in _PARTS:
        return "part"
    return "chapter" if process.extractOne(key, _CHAPTERS, scorer=fuzz.ratio, score_cutoff=NEAR_ENOUGH) else None


def _count(word: str, *, after_name: bool) -> int | None:
    if spelt := _SPELT.get(squeezed(word)):
        return spelt
    if not after_name and not word.endswith("."):
        return None
    # A final "I." is often read as "L".
    readings = readings_of(re.sub("(?<=[IV])L$|(?<=[IV])L(?=[.,])", "I", word))
    likeliest = max(readings, key=lambda number: (readings[number], number.roman), default=None)
    looks_like_one = not word.islower() or parse_number(word.strip(".,:")) is not None
    return likeliest.value if likeliest and looks_like_one and likeliest.value <= MAX_DIVISION else None
