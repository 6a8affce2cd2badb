"""The gate's figures for one case, and which changes of them are for the worse."""

import json
import math
from dataclasses import asdict, dataclass, field

# What a figure may lose and still pass: libraries differ a little between machines.
MORE_BYTES = 0.02
LESS_KEPT = 0.01
FEWER_WORDS = 0.005
# As a fraction of the frame's diagonal.
MOVED_CORNER = 0.01


@dataclass(frozen=True)
class Figures:
    size: int
    # For each page, x and y of its four corners on the scan.
    frames: list[list[int]]
    # The number of places that the book lists for review.
    review: int = 0
    # For each marked place, by its table and row, the share that the book shows.
    kept: dict[str, float] = field(default_factory=dict)
    # The share of the true words that are read on the pages.
    words: float | None = None


def worsenings(old, new):
    """In words. Nothing says where a frame should lie, so any move counts until someone has looked and updated."""
    if old is None:
        yield "it has no stored figures"
        return
    if new.size > (1 + MORE_BYTES) * old.size:
        yield f"{new.size:,} bytes, from {old.size:,}"
    if len(new.frames) != len(old.frames):
        yield f"{len(new.frames)} pages, from {len(old.frames)}"
    else:
        for number, (before, after) in enumerate(zip(old.frames, new.frames, strict=True), 1):
            moved = max(math.dist(before[at : at + 2], after[at : at + 2]) for at in range(0, 8, 2))
            if moved > MOVED_CORNER * math.dist(before[:2], before[4:6]):
                yield f"the frame of page {number} has moved by {moved:.0f} pixels"
    if new.review > old.review:
        yield f"{new.review} places to review, from {old.review}"
    for place, share in old.kept.items():
        if _is_less(new.kept.get(place), share, LESS_KEPT):
            yield f"{place} keeps {new.kept.get(place)}, from {share}"
    if old.words is not None and _is_less(new.words, old.words, FEWER_WORDS):
        yield f"{new.words} of the words are read, from {old.words}"


def _is_less(new, old, allowed):
    return new is None or not new >= old - allowed


def read_table(path):
    stored = json.loads(path.read_text("utf-8")) if path.exists() else {}
    return {name: Figures(**figures) for name, figures in stored.items()}


def write_table(path, table):
    """A line for each case, so that a diff shows which have changed."""
    lines = (f"{json.dumps(name)}: {json.dumps(asdict(table[name]))}" for name in sorted(table))
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")
