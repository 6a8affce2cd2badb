"""The level of each entry of a list, from its numbering and its indent."""

from collections.abc import Sequence

from ebk_codec.text.contents.entries import Entry
from ebk_codec.text.contents.vocabulary import Title, is_outer_matter, split_title

# In type heights.
INDENT = 0.7
MAX_LEVEL = 6


def find_levels(entries: Sequence[Entry]) -> list[int]:
    levels = []
    open_entries: list[tuple[Entry, Title]] = []
    for entry in entries:
        title = split_title(entry.title)
        is_outer = is_outer_matter(entry.title)
        while open_entries and not _holds(*open_entries[-1], entry, title, is_outer):
            open_entries.pop()
        levels.append(min(MAX_LEVEL, len(open_entries) + 1))
        if not is_outer:
            open_entries.append((entry, title))
    return levels


def _holds(parent: Entry, parent_title: Title, entry: Entry, title: Title, is_outer: bool) -> bool:
    # Numerals may be set flush right, so an entry is only indented if its title is too.
    indented = all(inner - outer > INDENT for inner, outer in zip(entry.indents, parent.indents, strict=True))
    if is_outer:
        return indented and not parent.centred and parent_title.division != "part"
    if title.division == "part":
        return False
    if parent_title.division == "part":
        return True
    if title.division == "chapter":
        return parent.centred and parent_title.division is None
    if parent_title.division == "chapter":
        return parent.centred or entry.indents[0] - parent.indents[0] > INDENT or title.division == "numbered"
    if parent.centred or entry.centred:
        return not entry.centred
    if len(title.number) > 1 and parent_title.number:
        return len(title.number) > len(parent_title.number)
    return indented
