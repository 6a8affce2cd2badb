"""A book's corrections: saved after every change, with undo and redo."""

from collections.abc import Hashable
from dataclasses import dataclass
from pathlib import Path

import ebk_codec
from ebk_codec import Corrections, EbkError, ScanCorrection

ZONES_SUFFIX = ".zones.toml"


@dataclass(frozen=True)
class _Step:
    corrections: Corrections
    # Where the change was made, so that undoing it can show it.
    page: int


class Ledger:
    def __init__(self, book: Path, recorded: Corrections | None = None) -> None:
        """`recorded` are the book's own, which stand for each scan that the file does not name."""
        self.path = book.with_suffix(ZONES_SUFFIX)
        self._recorded = recorded or {}
        saved = ebk_codec.read_corrections(self.path) if self.path.exists() else {}
        named = {(name.casefold(), index) for name, index in saved}
        unnamed = {key: scan for key, scan in self._recorded.items() if (key[0].casefold(), key[1]) not in named}
        self.corrections: Corrections = {**unnamed, **saved}
        self.undoable: list[_Step] = []
        self.redoable: list[_Step] = []
        # Why the file is behind.
        self.problem: str | None = None
        self._series: Hashable = None

    @property
    def scans_corrected(self) -> int:
        return sum(scan != ScanCorrection() for scan in self.corrections.values())

    def of(self, key: tuple[str, int]) -> ScanCorrection:
        return self.corrections.get(key, ScanCorrection())

    def change(self, changes: Corrections, page: int, series: Hashable = None) -> None:
        """Changes that follow each other with the same `series`, like the repeats of a key, are undone as one."""
        if all(self.of(key) == scan for key, scan in changes.items()):
            return
        if series is None or series != self._series:
            self.undoable.append(_Step(self.corrections, page))
        self.redoable.clear()
        self._set({**self.corrections, **changes}, series)

    def undo(self) -> int:
        """Return the page that was changed."""
        return self._travel(self.undoable, self.redoable)

    def redo(self) -> int:
        return self._travel(self.redoable, self.undoable)

    def save(self) -> None:
        # An empty entry undoes what the book records.
        kept = {
            key: scan for key, scan in self.corrections.items() if scan != ScanCorrection() or key in self._recorded
        }
        try:
            ebk_codec.write_corrections(self.path, kept, keep_empty=True)
            self.problem = None
        except EbkError as error:
            self.problem = str(error)

    def _travel(self, source: list[_Step], trail: list[_Step]) -> int:
        step = source.pop()
        trail.append(_Step(self.corrections, step.page))
        self._set(step.corrections, None)
        return step.page

    def _set(self, corrections: Corrections, series: Hashable) -> None:
        self.corrections, self._series = corrections, series
        self.save()
