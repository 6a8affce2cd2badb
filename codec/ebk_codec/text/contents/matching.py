"""How well an entry's title agrees with the headings of a page."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

from rapidfuzz import fuzz

from ebk_codec.text.contents.headings import Heading
from ebk_codec.text.contents.vocabulary import split_title, squeezed
from ebk_codec.text.labels.numerals import parse_number
from ebk_codec.text.scripts import run_on

MAX_HEADING_LINES = 5
# One side may add a subtitle or an author, if the part in common has this many letters; that is a lesser match.
COMMON_START = 8
SAME_START = 0.86
# The likeness of a bare "Chapter IV" to an entry for chapter 4, and the most for titles with different numbers.
SAME_DIVISION = 0.9
OTHER_NUMBER = 0.72


@dataclass(frozen=True, slots=True)
class Key:
    """A title, ready to compare."""

    letters: str
    division: str | None
    number: tuple[int, ...]
    # Those inside it, as in "Sonnet 12".
    numerals: frozenset[int]


@dataclass(frozen=True, slots=True)
class Match:
    # From 0 to 1.
    likeness: float = 0.0
    prominence: int = 0
    running: bool = False
    # The heading, as it was read.
    text: str = ""


@lru_cache(maxsize=8192)
def key_of(text: str) -> Key:
    title = split_title(text)
    numbers = map(parse_number, re.findall(r"\b(?:\d{1,3}|[IVX]+)\b", title.rest))
    return Key(squeezed(title.rest), title.division, title.number, frozenset(n.value for n in numbers if n))


def best_match(title: str, headings: Sequence[Heading], body_size: float) -> Match:
    """A running head is the answer only where no heading does nearly as well."""
    key = key_of(title)
    matches = (
        Match(_likeness(key, key_of(text)), max(line.prominence(body_size) for line in lines), lines[0].running, text)
        for text, lines in _phrases(headings)
    )
    return max(matches, key=lambda match: (match.likeness - 0.2 * match.running, match.prominence), default=Match())


def chapters_opened(headings: Sequence[Heading]) -> list[tuple[int, ...]]:
    """The numbers of the chapters that begin on a page; an empty one where it cannot be read."""
    keys = (key_of(line.text) for line in headings if not line.running)
    return [key.number for key in keys if key.division == "chapter"]


def names_other_division(title: str, headings: Sequence[Heading]) -> bool:
    """The entry is for one chapter, and the page opens another."""
    key = key_of(title)
    numbers = [key_of(line.text).number for line in headings if key_of(line.text).division == "chapter"]
    return key.division in ("chapter", "numbered") and any(numbers) and key.number not in numbers


def _phrases(headings: Sequence[Heading]) -> Iterator[tuple[str, Sequence[Heading]]]:
    """Each line, alone and with those that follow on from it."""
    for start, first in enumerate(headings):
        text = first.text
        yield text, headings[start : start + 1]
        for stop in range(start + 1, min(len(headings), start + MAX_HEADING_LINES)):
            if first.running or not headings[stop].continues:
                break
            text = run_on(text, headings[stop].text)
            yield text, headings[start : stop + 1]


def _likeness(entry: Key, heading: Key) -> float:
    same_kind = (entry.division == "part") == (heading.division == "part")
    same_number = same_kind and bool(entry.number) and entry.number == heading.number
    if not entry.letters or not heading.letters:
        is_named = heading.division != "numbered" or not entry.letters
        return SAME_DIVISION if same_number and is_named and not heading.letters else 0.0
    likeness = fuzz.ratio(entry.letters, heading.letters) / 100
    common = min(len(entry.letters), len(heading.letters))
    if common >= COMMON_START:
        likeness = max(likeness, SAME_START * fuzz.ratio(entry.letters[:common], heading.letters[:common]) / 100)
    if entry.numerals and heading.numerals and not entry.numerals & heading.numerals:
        return min(likeness, OTHER_NUMBER)
    return likeness
