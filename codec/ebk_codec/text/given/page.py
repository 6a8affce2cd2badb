"""The words that a page's source has for it, if they are of any use."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from ebk_codec.container.entries import Word
from ebk_codec.errors import InputError
from ebk_codec.geometry import area, slices
from ebk_codec.imaging.arrays import Mask, luma
from ebk_codec.scans.content import content_of
from ebk_codec.scans.extras import GivenText
from ebk_codec.scans.model import Companion, ScanSource
from ebk_codec.scans.problems import cause_of, scan_title
from ebk_codec.scans.reading import read_own_text, read_scan
from ebk_codec.text.given.covered import with_covered_parts
from ebk_codec.text.given.markup import BadText, Transcript
from ebk_codec.text.given.parsing import MAX_MARKUP_BYTES, parse
from ebk_codec.text.given.placing import Placer
from ebk_codec.text.given.scale import on_the_scan
from ebk_codec.text.shown import tokens_of

# Text is rubbish if this share of its characters mean nothing, or if less than that share are letters or figures.
MEANINGLESS, LEAST_LETTERS = 0.2, 0.5
_PUNCTUATION = set(".,:;·…-–—_'\"“”‘’«»()[]?!*")
# Typeset text that lies on less than this share of the page's lines is a stamp on a scan.
MOST_LINES = 0.5
# A book's page holds these with room to spare.
MAX_CHARACTERS, MAX_GIVEN_WORDS = 200_000, 100_000


@dataclass(frozen=True)
class Given:
    words: tuple[Word, ...] = ()
    # They leave most of the page's print unread.
    is_partial: bool = False
    # What was left out, and why.
    notes: tuple[str, ...] = ()
    # The tokens that the source has only where the page is erased or painted over.
    hidden: frozenset[str] = frozenset()


def given_words(scan: ScanSource, placer: Placer) -> Given:
    """From the file beside the scan, or else from the scan's own."""
    notes, hidden = list[str](), frozenset[str]()
    for name in filter(None, (scan.companion, scan_title(scan.name, scan.index))):
        try:
            text = _beside(name, scan, placer) if isinstance(name, Companion) else _own(scan)
            _check(text)
        except BadText as fault:
            notes.append(f"the text of {name.name if isinstance(name, Companion) else name} was left out: {fault}")
            continue
        if text.lines:
            grey = luma(read_scan(scan).pixels)
            text, placer = with_covered_parts(text, grey), replace(placer, scan=grey)
        if covered := sum(bool(phrase.covered) for line in text.lines for phrase in line.phrases):
            title, places = scan_title(scan.name, scan.index), f"{covered:,} place{'s' * (covered > 1)}"
            notes.append(f"{title} is blacked out or painted over in {places}; the words there were left out")
        words = placer.words(text)
        if covered or placer.record.erased:
            hidden |= tokens_of(_all_words(text, placer)) - tokens_of(words)
        if words:
            return Given(words, text.is_typeset and _is_partial(words, placer), tuple(notes), hidden)
    return Given(notes=tuple(notes), hidden=hidden)


def with_read_words(given: Sequence[Word], read: Sequence[Word], placer: Placer) -> tuple[Word, ...]:
    """What was read where nothing was given, and then what was."""
    covered = _covered(given, placer)
    kept = [word for word in read if 2 * np.count_nonzero(covered[slices(word.box)]) < area(word.box)]
    line, paragraph = (kept[-1].line + 1, kept[-1].paragraph + 1) if kept else (0, 0)
    return (*kept, *(replace(word, line=word.line + line, paragraph=word.paragraph + paragraph) for word in given))


def _all_words(text: GivenText, placer: Placer) -> tuple[Word, ...]:
    """As if nothing were erased or covered."""
    lines = (replace(line, phrases=tuple(replace(each, covered=()) for each in line.phrases)) for line in text.lines)
    return replace(placer, record=replace(placer.record, erased=())).words(replace(text, lines=tuple(lines)))


def _own(scan: ScanSource) -> GivenText:
    try:
        return read_own_text(scan)
    except InputError as error:
        raise BadText(str(error).removeprefix(f"{scan_title(scan.name, scan.index)}: ")) from error


def _beside(file: Companion, scan: ScanSource, placer: Placer) -> GivenText:
    pages = _pages(file)
    if len(pages) != file.pages:
        raise BadText(f"its pages number {len(pages)}, and those of {scan.name} {file.pages}")
    return on_the_scan(pages[scan.index], scan, placer)


# One file may hold the text of a whole book.
@lru_cache(maxsize=1)
def _pages(file: Companion) -> list[Transcript]:
    try:
        data = content_of(Path(file.path), file.member).part(0, MAX_MARKUP_BYTES + 1)
    except Exception as error:
        raise BadText(cause_of(error)) from error
    return parse(data, file.name)


def _check(text: GivenText) -> None:
    words = [word for line in text.lines for phrase in line.phrases for word in phrase.text.split()]
    characters = "".join(words)
    if len(characters) > MAX_CHARACTERS or len(words) > MAX_GIVEN_WORDS:
        raise BadText(f"it has more than {MAX_GIVEN_WORDS:,} words or {MAX_CHARACTERS:,} characters on one page")
    kinds = [unicodedata.category(each) for each in characters if each not in _PUNCTUATION]
    meaningless = characters.count("\ufffd") + sum(kind in ("Cc", "Co", "Cn", "Cs") for kind in kinds)
    letters = sum(kind[0] in "LMN" for kind in kinds)
    # Latin letters whose two bytes have changed places come out as rare Chinese ones.
    if len(swapped := [each for each in characters if ord(each) > 0xFF and not ord(each) & 0xFF]) > len(kinds) / 2:
        meaningless += len(swapped) * (len(set(swapped)) > 2)
    if meaningless > MEANINGLESS * len(kinds) or letters < LEAST_LETTERS * len(kinds):
        raise BadText("it is not made of letters, as happens with a font that has no Unicode map")


def _is_partial(words: Sequence[Word], placer: Placer) -> bool:
    covered = _covered(words, placer)
    lines = [box for frame in placer.record.texts for box in frame.lines or (frame.box,)]
    return sum(area(box) for box in lines if covered[slices(box)].any()) < MOST_LINES * sum(map(area, lines))


def _covered(words: Sequence[Word], placer: Placer) -> Mask:
    covered = np.zeros(placer.ink.shape, bool)
    for word in words:
        covered[slices(word.box)] = True
    return covered
