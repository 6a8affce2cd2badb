"""Bounded caches of things made from pages, filled in the background with the most urgent first."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from enum import IntEnum
from functools import partial
from typing import Generic, Protocol, TypeVar

from ebk_codec import DamagedBookError
from ebk_reader.model.background import Background
from ebk_reader.model.wording import describe

THREADS = 2


class Urgency(IntEnum):
    VISIBLE = 0
    DETAILS = 1
    NEXT = 2
    THUMBNAILS = 3


class PageKey(Hashable, Protocol):
    @property
    def page(self) -> int: ...


K = TypeVar("K", bound=PageKey)
V = TypeVar("V")


@dataclass(frozen=True)
class Errand:
    key: PageKey
    # Runs on a worker, and returns what to call on the window's thread.
    work: Callable[[], Callable[[], None]]


class PageWorkers:
    """Works through lists of wishes. A new list replaces the old, so a page that scrolled away is never decoded."""

    def __init__(self, background: Background) -> None:
        self._background = background
        self._lock = threading.Lock()
        self._wishes: dict[Urgency, list[Errand]] = {urgency: [] for urgency in Urgency}
        self._undelivered: set[PageKey] = set()
        # Two threads on one page would both decode its layers.
        self._pages_in_hand: set[int] = set()
        self._running = 0

    def wish(self, urgency: Urgency, errands: Iterable[Errand]) -> None:
        with self._lock:
            self._wishes[urgency] = list(errands)
            pages = {errand.key.page for errand in self._wishes[urgency] if self._is_free(errand)}
            hired = min(THREADS - self._running, len(pages))
            self._running += hired
        for _ in range(hired):
            self._background.run(self._work, lambda _: None, _raise)

    def stop(self) -> None:
        for urgency in Urgency:
            self.wish(urgency, ())

    def _is_free(self, errand: Errand) -> bool:
        return errand.key not in self._undelivered and errand.key.page not in self._pages_in_hand

    def _work(self) -> None:
        errand = self._next(None)
        while errand:
            self._background.post(partial(self._deliver, errand.key, errand.work()))
            errand = self._next(errand)

    def _next(self, finished: Errand | None) -> Errand | None:
        with self._lock:
            if finished:
                self._pages_in_hand.discard(finished.key.page)
            errand = next((e for errands in self._wishes.values() for e in errands if self._is_free(e)), None)
            if errand is None:
                self._running -= 1
            else:
                self._undelivered.add(errand.key)
                self._pages_in_hand.add(errand.key.page)
            return errand

    def _deliver(self, key: PageKey, store: Callable[[], None]) -> None:
        store()
        with self._lock:
            self._undelivered.discard(key)
            self._wishes = {urgency: [e for e in wishes if e.key != key] for urgency, wishes in self._wishes.items()}


class Cache(Generic[K, V]):
    """Holds `budget` worth of the most recently wanted values, and always those that are wanted now."""

    def __init__(self, workers: PageWorkers, make: Callable[[K], V], cost: Callable[[V], int], budget: int) -> None:
        self._workers, self._make, self._cost, self._budget = workers, make, cost, budget
        # The least recently wanted come first.
        self.held: OrderedDict[K, V] = OrderedDict()
        self.spent = 0
        # Why nothing can be made from a page.
        self.failures: dict[int, str] = {}
        self.damaged = False
        self._wanted: dict[Urgency, set[K]] = {}

    def want(self, urgency: Urgency, keys: Iterable[K]) -> None:
        wanted = dict.fromkeys(keys)
        self._wanted[urgency] = set(wanted)
        missing = []
        for key in wanted:
            if key in self.held:
                self.held.move_to_end(key)
            elif key.page not in self.failures:
                missing.append(Errand(key, partial(self._fetch, key)))
        self._workers.wish(urgency, missing)

    def _fetch(self, key: K) -> Callable[[], None]:
        try:
            return partial(self.keep, key, self._make(key))
        except Exception as error:
            return partial(self._fail, key.page, error)

    def _fail(self, page: int, error: Exception) -> None:
        self.failures[page] = describe(error)
        self.damaged |= isinstance(error, DamagedBookError)

    def keep(self, key: K, value: V) -> None:
        self.held[key] = value
        self.spent += self._cost(value)
        for old in list(self.held):
            if self.spent <= self._budget:
                break
            if not any(old in wanted for wanted in self._wanted.values()):
                self.spent -= self._cost(self.held.pop(old))


def _raise(error: Exception) -> None:
    raise error
