"""What differs between writing systems: spaces, direction, hyphens, and the letters that count as the same."""

import re
import unicodedata
from collections.abc import Sequence
from typing import TypeVar

from ebk_codec.container.entries import Word

Item = TypeVar("Item")

# Thai, Lao, Tibetan, Myanmar, Khmer, and Chinese and Japanese with their punctuation. Korean has spaces.
UNSPACED = re.compile(
    "[\u0e00-\u0fff\u1000-\u109f\u1780-\u17ff\u2e80-\u312f\u3190-\u9fff\uf900-\ufaff\ufe10-\ufe1f\ufe30-\ufe4f"
    "\uff00-\uff9f\U00020000-\U0003ffff]"
)
_PHRASED = re.compile("[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff]")
# In widths of a letter.
PHRASE_GAP = 0.35
# Accents, Hebrew points, Arabic vowels and tatweel, and invisible marks. In Indic scripts and kana a mark makes
# another letter, so those stay.
_IGNORED = re.compile(
    "[\u00ad\u0300-\u036f\u0483-\u0489\u0591-\u05bd\u05bf\u05c1\u05c2\u05c7\u0640\u064b-\u065f\u0670"
    "\u200b-\u200f\u202a-\u202e\u2066-\u2069\ufe00-\ufe0f\ufeff]"
)
# What Unicode's decomposition leaves whole.
_PLAIN = {
    **dict(zip("æœøłđħıꝛ", ("ae", "oe", "o", "l", "d", "h", "i", "r"), strict=True)),
    # Arabic and Persian keyboards give different codes for the same letters, and each has its own figures.
    **dict(zip("\u06a9\u06cc\u0649\u06d5", "\u0643\u064a\u064a\u0647", strict=True)),
    **{chr(zero + n): str(n) for zero in (0x660, 0x6F0) for n in range(10)},
    **dict.fromkeys("‘’‚‛ʼ`′", "'"),
    **dict.fromkeys("“”„‟«»", '"'),
    **dict.fromkeys("‐‑‒–—―−⸗", "-"),
}
# Fraktur's double hyphen is often read as "=".
HYPHENS = "-‐‑\u00ad⸗¬="


class _Folding(dict[int, str]):
    def __missing__(self, code: int) -> str:
        letters = unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", chr(code)).casefold())
        self[code] = "".join(_PLAIN.get(letter, letter) for letter in _IGNORED.sub("", letters))
        return self[code]


_FOLDING = _Folding()


def fold(text: str) -> str:
    """Without case, accents, ligatures or long s."""
    return text.translate(_FOLDING)


def is_unspaced(character: str) -> bool:
    return UNSPACED.match(character) is not None


def space_between(before: str, after: str) -> str:
    """What is written between two words of a line."""
    return "" if is_unspaced(before[-1:]) and is_unspaced(after[:1]) else " "


def space_between_words(before: Word, after: Word) -> str:
    """Thai and its neighbours have no spaces between words, but have them between phrases. Only the gap tells."""
    if not (_PHRASED.match(before.text[-1:]) and _PHRASED.match(after.text)):
        return space_between(before.text, after.text)
    letters = sum(unicodedata.category(each) != "Mn" for each in before.text + after.text)
    widths = sum(word.box[2] - word.box[0] for word in (before, after))
    return " " if letters * (after.box[0] - before.box[2]) > PHRASE_GAP * widths else ""


def may_be_one_word(ending: str, beginning: str) -> bool:
    """Korean breaks a line anywhere in a word, and sets no hyphen."""
    return all("가" <= letter <= "힣" for letter in (ending[-1:], beginning[:1]))


def is_broken(word: str) -> bool:
    """Whether a word that ends a line goes on in the next."""
    return len(word) > 1 and word[-1] in HYPHENS and (word[-2].isalnum() or unicodedata.category(word[-2])[0] == "M")


def run_on(line: str, following: str) -> str:
    """Two lines as one, with a word that was broken between them made whole."""
    if not is_broken(line):
        return f"{line} {following}".strip()
    return line[: -1 if ends_broken_word(following.partition(" ")[0]) else None] + following


def ends_broken_word(word: str) -> bool:
    """After a hyphen, a capital begins the second half of a name; but not if the whole word is in capitals."""
    return word[:1].islower() or (len(word) > 1 and word[:2].isupper() and word[:2].isalpha())


def runs_leftwards(text: str) -> bool:
    classes = [unicodedata.bidirectional(character) for character in text]
    return classes.count("R") + classes.count("AL") > classes.count("L")


def in_logical_order(words: Sequence[Item], texts: Sequence[str]) -> list[Item]:
    """The words of a right-to-left line, given from the left. A run of Latin words keeps its order."""
    classes = [set(map(unicodedata.bidirectional, text)) for text in texts]
    kinds = "".join(
        "R" if each & {"R", "AL"} else "L" if "L" in each else "N" if "EN" in each else "-" for each in classes
    )
    runs = list(re.finditer("L(?:[^R]*[LN])?|.", kinds))
    return [word for run in reversed(runs) for word in words[run.start() : run.end()]]
