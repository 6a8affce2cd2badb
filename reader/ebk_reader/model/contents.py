"""The table of contents as the rows of a tree."""

from bisect import bisect_right
from collections.abc import Sequence

from ebk_codec import TocEntry


class ContentsTree:
    """Entries are known by their positions in `entries`."""

    def __init__(self, entries: Sequence[TocEntry]) -> None:
        self.entries = entries
        self.is_nested = any(map(self.has_children, range(len(entries))))
        self.folded: set[int] = set()
        # The entries that no folded branch hides.
        self.rows = list(range(len(entries)))
        self._by_page = sorted((entry.page, at) for at, entry in enumerate(entries) if entry.page is not None)

    def has_children(self, entry: int) -> bool:
        return entry + 1 < len(self.entries) and self.entries[entry + 1].level > self.entries[entry].level

    def fold(self, entry: int, folded: bool) -> None:
        self.folded = self.folded | {entry} if folded else self.folded - {entry}
        self.rows, hidden_below = [], None
        for position, other in enumerate(self.entries):
            if hidden_below is None or other.level <= hidden_below:
                self.rows.append(position)
                hidden_below = other.level if position in self.folded else None

    def row_for(self, page: int, chosen: int | None = None) -> int | None:
        """The row of the section that a page is in. Of several that begin on the page, the chosen one counts.

        One that leads nowhere stays chosen, so that it can be linked to a page.
        """
        if chosen is None or self.entries[chosen].page not in (page, None):
            begun = bisect_right(self._by_page, (page, len(self.entries)))
            if not begun:
                return None
            chosen = self._by_page[begun - 1][1]
        return bisect_right(self.rows, chosen) - 1
