"""Decide which scans are double pages, with like scans as evidence."""

from collections.abc import Sequence

from ebk_codec.scene.gutter import Gutter

# So many like scans make a book, whose habit overrules a doubtful scan.
ENOUGH_SCANS = 4
# Its habit is to have double pages if this fraction of its scans show a gutter.
HABIT = 0.25


def decide_splits(gutters: Sequence[Gutter | None]) -> list[bool]:
    """For like scans; None stands for one that is not shaped like a spread."""
    found = [gutter for gutter in gutters if gutter is not None and gutter.verdict in ("told", "sure", "likely")]
    fraction = len(found) / len(gutters)
    is_book = len(gutters) >= ENOUGH_SCANS
    # Single pages on a wide scanner bed have a "fold" and a blank side, every one of them.
    one_sided = is_book and len({gutter.blank_side for gutter in found}) == 1 and found[0].blank_side is not None

    def is_split(gutter: Gutter | None) -> bool:
        if gutter is None or gutter.verdict == "no":
            return False
        if gutter.verdict == "told":
            return True
        if one_sided and len(found) >= ENOUGH_SCANS:
            return False
        if gutter.verdict == "likely":
            return not is_book or fraction > HABIT
        return gutter.verdict == "sure" or fraction >= 0.5

    return [is_split(gutter) for gutter in gutters]
