"""Tesseract's names for languages as the BCP 47 tags that PDF and HTML use."""

import re

from ebk_codec.text.languages import SHORT_CODES

_SCRIPTS = {"sim": "-Hans", "tra": "-Hant", "cyrl": "-Cyrl", "latn": "-Latn"}
_NOT_LANGUAGES = ("equ", "osd")


def language_tag(names: str) -> str | None:
    """The tag of the first language in such a list as "eng+fra"."""
    for name in names.split("+"):
        code, _, variants = name.partition("_")
        if re.fullmatch("[a-z]{3}", code) and code not in _NOT_LANGUAGES:
            return SHORT_CODES.get(code, code) + _SCRIPTS.get(variants.partition("_")[0], "")
    return None
