"""Holds the fitted labels against the numbers that are printed."""

from collections.abc import Sequence

from rapidfuzz.distance import Levenshtein

from ebk_codec.text.labels.candidates import Folio
from ebk_codec.text.labels.numerals import Number, parse_number
from ebk_codec.text.labels.runs import NumberedPage

# A share of the page's height: page numbers stand level, unlike those of chapters and notes.
SAME_LEVEL = 0.04
REACH = 6
LEAF = 2


def as_printed(labels: Sequence[str | None], pages: Sequence[NumberedPage]) -> tuple[str | None, ...]:
    """A run must not count over a page that clearly bears another number."""
    numbers = [parse_number(label or "") for label in labels]
    agreeing = [_clear(page, number) for page, number in zip(pages, numbers, strict=True)]
    taken = {folio.number for folio in agreeing if folio}
    levels = {round(folio.level, 2) for folio in agreeing if folio}
    highest = max((number.value for number in taken), default=0) + len(pages)
    page_of = {number: index for index, number in enumerate(numbers)}

    def rivals_on(index: int) -> list[Number]:
        own = numbers[index]
        return [
            folio.number
            for folio in (() if agreeing[index] else pages[index].folios)
            if folio.is_clear and not folio.capitals and folio.number.value <= highest
            if own is None or folio.number.roman == own.roman
            if any(abs(folio.level - level) < SAME_LEVEL for level in levels) or _is_drop_folio(folio, own)
        ]

    def is_hemmed_in(index: int, number: Number) -> bool:
        """Its run is printed both before and after it."""
        sides = range(max(0, index - REACH), index), range(index + 1, min(len(pages), index + REACH + 1))
        return all(
            any(agreeing[n] and numbers[n] == (number.value + n - index, number.roman) for n in side) for side in sides
        )

    def shift_of(index: int) -> int | None:
        """How far the page's one clear number lies from its count, if by a leaf at most."""
        number = numbers[index] if 0 <= index < len(pages) else None
        if number is None or len(rivals := rivals_on(index)) != 1:
            return None
        shift = rivals[0].value - number.value
        return shift if abs(shift) <= LEAF else None

    result = list(labels)
    for index, number in enumerate(numbers):
        if not (rivals := rivals_on(index)):
            continue
        rival = rivals[0] if len(rivals) == 1 and rivals[0] not in taken else None
        if number is None:
            result[index] = str(rival) if rival and rival not in page_of else None
        elif (shift := shift_of(index)) and shift in (shift_of(index - 1), shift_of(index + 1)):
            # No misreading shifts neighbours alike: they lie between a doubled page and a missing one.
            result[index] = str(rivals[0])
        elif rival in page_of and number in rivals_on(page_of[rival]):
            # Two pages have changed places.
            result[index] = str(rival)
        elif is_hemmed_in(index, number):
            # A printer's signature is a number that another page has.
            if not any(each in page_of or _is_misread(number, each, True) for each in rivals):
                result[index] = None
        elif not any(_is_misread(number, each, each in taken) for each in rivals):
            result[index] = str(rival) if rival else None
    return tuple(result)


def _clear(page: NumberedPage, number: Number | None) -> Folio | None:
    """The page's reading of this number, unless it comes of altering a figure of a clearer one."""
    own = next((folio for folio in page.folios if folio.number == number), None)
    is_altered = own and any(
        other.is_clear and other.level == own.level and other.number.roman == own.number.roman
        for other in page.folios
        if other is not own
    )
    return None if is_altered and not (own and own.is_clear) else own


def _is_drop_folio(folio: Folio, counted: Number | None) -> bool:
    """A page that opens something bears its number at the foot. A signature there is far from the page's number."""
    return counted is not None and folio.level > 0.5 and abs(folio.number.value - counted.value) <= LEAF


def _is_misread(number: Number, read: Number, is_likely: bool) -> bool:
    """A figure was dropped or gained; or, where something else speaks for that, changed."""
    return Levenshtein.distance(str(number), str(read)) == 1 and (is_likely or len(str(number)) != len(str(read)))
