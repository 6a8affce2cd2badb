"""Mends titles that were set in small capitals, which come out of OCR as "Tue Op MiLL"."""

import re
from collections.abc import Sequence

from rapidfuzz import fuzz

from ebk_codec.text.contents.linking import Targets
from ebk_codec.text.contents.matching import best_match
from ebk_codec.text.contents.vocabulary import split_title, squeezed
from ebk_codec.text.labels.numerals import parse_number

# A list is in small capitals when this share of its titles is in mixed case.
MIXED_SHARE = 0.3
# Out of 100: a heading this like a title, and nearly as long, is another reading of the same words.
SAME_TITLE = 70
LENGTH_PLAY = 0.15
_FIGURES = re.compile(r"\d\w*")


def mended_titles(titles: Sequence[str], links: Sequence[int | None], targets: Targets) -> list[str]:
    """In such a list, each title is spelt as the heading of its page is."""
    if sum(_is_mixed(split_title(title).rest) for title in titles) < MIXED_SHARE * len(titles):
        return list(titles)
    return [title if page is None else _mended(title, page, targets) for title, page in zip(titles, links, strict=True)]


def _mended(title: str, page: int, targets: Targets) -> str:
    own = split_title(title).rest
    heading = split_title(best_match(title, targets.headings[page], targets.body_size).text).rest.strip(".,:; ")
    letters, others = squeezed(own), squeezed(heading)
    is_as_long = len(letters) - len(others) <= 1 + LENGTH_PLAY * len(letters)
    if not others or not is_as_long or fuzz.ratio(letters, others) < SAME_TITLE or _is_mixed(heading):
        return title
    # Figures have no small capitals, so the list's own are as good as the heading's.
    figures = _FIGURES.findall(own)
    if len(figures) == len(_FIGURES.findall(heading)):
        heading = _FIGURES.sub(lambda _: figures.pop(0), heading)
    return title.removesuffix(own) + heading


def _is_mixed(text: str) -> bool:
    """A word has a capital after a small letter, or only some words are in capitals."""
    words = [word for word in re.findall(r"[^\W\d_]{2,}", text) if not parse_number(word)]
    is_odd = any(not word.isupper() and any(map(str.isupper, word[1:])) for word in words)
    return is_odd or len({word.isupper() for word in words}) > 1
