"""A book's catalogue data, which lies in its metadata under Dublin Core's names."""

from collections.abc import Mapping
from difflib import get_close_matches

from ebk_codec.errors import OptionError

FIELDS = ("date", "publisher", "identifier", "rights", "subject", "description", "source")
# Between the values of a field that has several, such as subjects.
SEPARATOR = "; "
LONGEST_VALUE = 10_000
# What people write for a field, where the spelling is no guide.
SYNONYMS = {"creator": "author", "year": "date", "isbn": "identifier", "keywords": "subject", "license": "rights"}
_OWN_OPTIONS = {"title": "title", "author": "author", "language": "lang"}


def checked_meta(meta: object) -> dict[str, str]:
    """The `meta` that a user gave. An empty value stays, since it removes the field."""
    if meta is None:
        return {}
    if not isinstance(meta, Mapping):
        raise OptionError(f'meta cannot be {meta!r}; give a dict such as {{"date": "1920"}}')
    for key, value in meta.items():
        if key not in FIELDS:
            raise OptionError(f"there is no catalogue field {key!r}; {_remedy(str(key).lower())}")
        if not isinstance(value, str) or len(value) > LONGEST_VALUE:
            raise OptionError(f"the {key} must be text of at most {LONGEST_VALUE:,} characters")
    # Bytes that the terminal's encoding could not read arrive as lone surrogates, which UTF-8 cannot store.
    return {key: value.encode("utf-8", "replace").decode().strip() for key, value in meta.items()}


def values_of(text: str) -> list[str]:
    return [value for part in text.split(SEPARATOR) if (value := part.strip())]


def _remedy(key: str) -> str:
    key = SYNONYMS.get(key, key)
    if key in _OWN_OPTIONS:
        return f"give it as --{_OWN_OPTIONS[key]}"
    near = get_close_matches(key, FIELDS, n=1)
    return f"did you mean {near[0]}?" if near else f"choose one of {', '.join(FIELDS)}"
