"""Which pages are meant: all, odd, even, or a range that was typed."""

import re
from collections.abc import Sequence
from typing import Literal

from ebk_codec import OptionError
from ebk_reader.model.labels import PageNames

Extent = Literal["all", "chosen", "odd", "even", "typed"]

_DASH = re.compile(r"\s*[-–—]\s*")


def pages_of(extent: Extent, typed: str, names: PageNames, chosen: Sequence[int]) -> list[int]:
    """Odd and even go by position. An OptionError says what is wrong with what was typed."""
    every = range(names.count)
    if extent == "typed":
        return typed_pages(typed, names)
    if not (pages := list({"all": every, "chosen": chosen, "odd": every[::2], "even": every[1::2]}[extent])):
        raise OptionError("there are no such pages in this book")
    return pages


def typed_pages(typed: str, names: PageNames) -> list[int]:
    """Such as "iv, 3-7, #20-". Each page is named as in the page field."""
    pages: dict[int, None] = {}
    for item in filter(None, map(str.strip, re.split(r"[,;]", typed))):
        if (page := names.find(item, -1)) is not None:
            pages[page] = None
            continue
        ends = _DASH.split(item, 1)
        if len(ends) == 1 or not any(ends):
            raise _no_page(item, names)
        # One mark makes both ends positions.
        mark = "#" * (ends[0].startswith("#") and not ends[1].startswith("#"))
        first = _page(ends[0], names) if ends[0] else 0
        last = _page(mark + ends[1], names) if ends[1] else names.count - 1
        if last < first:
            raise OptionError(f"“{item}” runs backwards; put the earlier page first")
        pages |= dict.fromkeys(range(first, last + 1))
    if not pages:
        raise OptionError("type the pages, such as 1-5, 9")
    return list(pages)


def _page(typed: str, names: PageNames) -> int:
    if (page := names.find(typed, -1)) is None:
        raise _no_page(typed, names)
    return page


def _no_page(typed: str, names: PageNames) -> OptionError:
    return OptionError(f"there is no page “{typed}”; type printed numbers, or #1 to #{names.count}")
