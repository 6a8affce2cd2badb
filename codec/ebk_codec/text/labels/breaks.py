"""Where the printed numbers show pages to be missing, doubled or out of order.

A note speaks of two kinds of number, so a position is always an ordinal "page of the file".
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from ebk_codec.text.labels.numerals import Number, parse_number
from ebk_codec.text.labels.runs import FEW_PAGES

MOST_NAMED = 8


def find_breaks(labels: Sequence[str | None]) -> Iterator[tuple[int, str]]:
    """Each note with the page to act on: the one before a gap, the second of a pair, or the one out of order."""
    known = [(page, number) for page, label in enumerate(labels) if (number := parse_number(label or ""))]
    known = [each for at, each in enumerate(known) if not _is_stray(known, at)]
    present = {number for _, number in known}
    seen: dict[Number, int] = {}
    for (before, first), (page, last) in pairwise(known):
        seen[first], step = before, last.value - first.value
        starts_afresh = last.value <= page - before and step < -1
        if first.roman != last.roman or starts_afresh:
            continue
        numbers = f"from {labels[before]} to {labels[page]}"
        if step <= 0 and last in seen and page - seen[last] <= FEW_PAGES:
            pair = f"the {_ordinal(seen[last])} and {_ordinal(page)} pages of the file"
            yield page, f"a page seems to be there twice: {pair} both have the printed number {labels[page]}"
        elif step <= 0:
            where = f"at the {_ordinal(page)} page of the file"
            yield page, f"pages seem to be out of order: the printed numbers go back {numbers} {where}"
        elif step > page - before and present.isdisjoint(_between(first, last)):
            subject = "a page seems" if step == page - before + 1 else "pages seem"
            where = f"after the {_ordinal(before)} page of the file"
            yield before, f"{subject} to be missing: the printed numbers jump {numbers} {where}"


def break_notes(labels: Sequence[str | None]) -> tuple[str, ...]:
    notes = [note for _, note in find_breaks(labels)]
    if more := len(notes[MOST_NAMED:]):
        notes[MOST_NAMED - 1] += f"; further on, the numbers break at {more:,} more of the pages"
    return tuple(notes[:MOST_NAMED])


def _is_stray(known: Sequence[tuple[int, Number]], at: int) -> bool:
    """A lone "i" or "1" amid rising numbers, such as a plate's own, must not hide a break between its neighbours."""
    if not 0 < at < len(known) - 1:
        return False
    (_, first), (_, own), (_, last) = known[at - 1 : at + 2]
    is_apart = own.roman != first.roman or own.value < first.value - FEW_PAGES
    return is_apart and own.value == 1 and first.roman == last.roman and first.value <= last.value


def _between(first: Number, last: Number) -> Iterator[Number]:
    return (Number(value, first.roman) for value in range(first.value + 1, last.value))


def _ordinal(page: int) -> str:
    position = page + 1
    ending = "th" if position % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}.get(position % 10, "th")
    return f"{position}{ending}"
