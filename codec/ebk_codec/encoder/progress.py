"""Turns the steps of a run's stages into one count that only rises."""

from collections.abc import Callable
from typing import Literal

from ebk_codec.options import Options

Stage = Literal["survey", "draft", "finish"]
ProgressCallback = Callable[[int, int], object]


class Progress:
    """Reports how many scans' worth of the whole work is done."""

    def __init__(self, callback: ProgressCallback | None, scans: int, options: Options) -> None:
        self._callback, self._scans = callback, scans
        # Rough costs of a page in each stage.
        self._weights: dict[Stage, float] = {
            "survey": 2 if options.cleans_up else 0,
            "draft": 40 if options.ocr else 6,
            "finish": 5 if options.profile == "compact" else 0.5,
        }
        self._done = dict.fromkeys(self._weights, 0.0)
        self._report(0)

    def reached(self, stage: Stage, done: int, total: int) -> None:
        # Some scans are surveyed twice.
        self._done[stage] = max(self._done[stage], self._weights[stage] * done / total)
        # The last step is the book's arrival under its name.
        self._report(min(self._scans - 1, int(self._scans * sum(self._done.values()) / sum(self._weights.values()))))

    def complete(self) -> None:
        self._report(self._scans)

    def _report(self, done: int) -> None:
        if self._callback:
            self._callback(done, self._scans)
