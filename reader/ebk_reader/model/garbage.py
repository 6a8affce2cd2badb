"""Collecting cycles on the window's thread alone.

Python collects on whichever thread happens to allocate. A worker that frees an image or a variable of Tk's waits for
the window's thread to delete it, and that thread may be waiting for the worker: to start, or to give up a lock.
"""

import gc

# As in Python's own schedule, each older generation is looked at a tenth as often.
_AGEING = 10


class Collector:
    """Takes over from Python's automatic collection, from its making until `stop`."""

    def __init__(self) -> None:
        self._rounds = 0
        gc.disable()

    def collect_if_due(self) -> None:
        if gc.get_count()[0] > gc.get_threshold()[0]:
            self._rounds += 1
            gc.collect(sum(self._rounds % _AGEING**age == 0 for age in (1, 2)))

    def stop(self) -> None:
        gc.enable()
