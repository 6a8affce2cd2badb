"""Work on other threads, whose results come back to the window's thread."""

import threading
from collections.abc import Callable
from functools import partial
from queue import Empty, SimpleQueue
from typing import TypeVar

T = TypeVar("T")

_JOIN_SECONDS = 0.01


class Background:
    """Only `post` may be called from another thread. While nothing runs, there is no thread and no timer."""

    def __init__(self, wake: Callable[[], None] = lambda: None) -> None:
        self._wake = wake
        self._letters: SimpleQueue[Callable[[], object]] = SimpleQueue()
        self._threads: set[threading.Thread] = set()

    @property
    def busy(self) -> bool:
        """True until the last result has been delivered."""
        return bool(self._threads)

    @property
    def has_letters(self) -> bool:
        return not self._letters.empty()

    def run(self, work: Callable[[], T], done: Callable[[T], object], failed: Callable[[Exception], object]) -> None:
        def attempt() -> None:
            try:
                self.post(partial(done, work()))
            except Exception as error:
                self.post(partial(failed, error))
            finally:
                self.post(partial(self._threads.discard, thread))

        thread = threading.Thread(target=attempt, name="ebk-reader")
        self._threads.add(thread)
        thread.start()
        self._wake()

    def post(self, letter: Callable[[], object]) -> None:
        self._letters.put(letter)

    def deliver(self) -> None:
        """Run the callbacks that are waiting."""
        for _ in range(self._letters.qsize()):
            try:
                letter = self._letters.get_nowait()
            except Empty:
                # A callback showed a system dialog, whose own event loop delivered the rest.
                break
            letter()

    def join(self, meanwhile: Callable[[], object] = lambda: None) -> None:
        for thread in list(self._threads):
            while thread.is_alive():
                meanwhile()
                thread.join(_JOIN_SECONDS)
