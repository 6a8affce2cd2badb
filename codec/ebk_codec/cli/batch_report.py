"""The report of `ebk batch`. Its JSON is also what the next run remembers of each book."""

import json
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Literal

from ebk_codec.api.batching import Recipe
from ebk_codec.cli.encode import LOOK_AT
from ebk_codec.cli.terminal import printable
from ebk_codec.errors import OptionError
from ebk_codec.options import Options, chosen_options
from ebk_codec.output import atomic_output
from ebk_codec.text.ocr.advice import LOW_CONFIDENCE


@dataclass(frozen=True)
class Outcome:
    source: str
    book: str
    status: Literal["encoded", "skipped", "failed"]
    message: str
    pages: int | None = None
    size: int | None = None
    notes: list[str] = field(default_factory=list)
    language: str | None = None
    words: int | None = None
    # The mean of its words that have one.
    confidence: float | None = None
    # The pages that deserve a look.
    to_review: list[int] = field(default_factory=list)

    @property
    def is_badly_read(self) -> bool:
        return self.confidence is not None and 100 * self.confidence < LOW_CONFIDENCE

    @property
    def deserves_a_look(self) -> bool:
        return bool(self.to_review) or self.is_badly_read

    def lines(self) -> list[str]:
        return [f"{self.source}: {self.status}: {self.message}", *(f"    {note}" for note in self.notes)]


def totals_of(outcomes: Sequence[Outcome]) -> dict[str, int]:
    counts = Counter(outcome.status for outcome in outcomes)
    return {"encoded": counts["encoded"], "skipped": counts["skipped"], "failed": counts["failed"]}


def summary_of(outcomes: Sequence[Outcome]) -> str:
    return ", ".join(f"{count:,} {status}" for status, count in totals_of(outcomes).items())


def write_report(folder: Path, outcomes: Sequence[Outcome], recipes: dict[str, Recipe]) -> None:
    """`recipes` are those of this run. The others stay, and are read under the lock, since runs may share a folder."""
    text = "\n".join([*(line for outcome in outcomes for line in outcome.lines()), "", summary_of(outcomes), ""])
    with atomic_output(folder / "report.json", force=True) as file:
        known = {
            book: asdict(each) for book, each in (read_recipes(folder) | recipes).items() if (folder / book).exists()
        }
        report = {**totals_of(outcomes), "books": list(map(asdict, outcomes)), "made_from": known}
        file.write(json.dumps(report, indent=2).encode() + b"\n")
    with atomic_output(folder / "report.txt", force=True) as file:
        file.write(printable(text).encode("utf-8", "backslashreplace"))


def read_recipes(folder: Path) -> dict[str, Recipe]:
    """By the name of the book. Without one, a book is compared with its scans and settings alone."""
    recipes = {}
    with suppress(OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
        report = json.loads((folder / "report.json").read_bytes())
        for entry in report["books"]:
            if entry["status"] != "failed":
                notes = [note for note in entry["notes"] if not note.startswith(LOOK_AT)]
                recipes[str(entry["book"])] = Recipe(notes=notes)
        for book, stored in report["made_from"].items():
            with suppress(TypeError, OptionError):
                recipes[book] = _recipe(stored)
    return recipes


def _recipe(stored: dict[str, Any]) -> Recipe:
    recipe = Recipe(**stored)
    if list(map(type, vars(recipe).values())) != list(map(type, vars(Recipe()).values())):
        raise TypeError
    for options in (recipe.flags, chosen_options(recipe.settings)):
        Options(**options)
    return recipe
