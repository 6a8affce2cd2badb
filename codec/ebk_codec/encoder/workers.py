"""Runs work on pages side by side: on this machine, or on a Dask cluster."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeVar

import cv2
from threadpoolctl import threadpool_limits

from ebk_codec.encoder.processes import ChildProcesses
from ebk_codec.errors import Cancelled
from ebk_codec.text.ocr.engines import close_engines

Item = TypeVar("Item")
Result = TypeVar("Result")

# Tasks in hand for each worker: enough that one slow page leaves no worker idle, few enough to bound memory.
TASKS_A_WORKER = 4
CANCEL_POLL_SECONDS = 0.1
# By default, no more pages are worked on at once than hold this many pixels: about 6 GB of memory.
PIXELS_AT_ONCE = 300_000_000
# A shorter book is done on threads before processes would have repaid their start.
SCANS_WORTH_PROCESSES = 40


@dataclass(frozen=True)
class Workers:
    executor: Executor
    # Asked anew as the work goes on, since a cluster grows and shrinks.
    count: Callable[[], int]
    cancel: threading.Event | None
    # Called while a result is waited for. It raises if none can come.
    watch: Callable[[], None] = lambda: None
    # For the user; it may grow as the work goes on.
    notes: Sequence[str] = ()

    def map(self, function: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
        """Results in order. Items are taken only as workers become free."""
        pending: deque[Future[Result]] = deque()
        try:
            for item in items:
                self.stop_if_cancelled()
                pending.append(self.executor.submit(function, item))
                while pending and (pending[0].done() or len(pending) >= TASKS_A_WORKER * self.count()):
                    yield self._result(pending.popleft())
            while pending:
                yield self._result(pending.popleft())
        finally:
            for future in pending:
                future.cancel()

    def stop_if_cancelled(self) -> None:
        if self.cancel and self.cancel.is_set():
            raise Cancelled("the work was cancelled, and no book was written")

    def _result(self, future: Future[Result]) -> Result:
        # Waiting in short spells also lets Ctrl-C through on Windows.
        while not wait([future], CANCEL_POLL_SECONDS).done:
            self.stop_if_cancelled()
            self.watch()
        return future.result()


def default_jobs(page_pixels: int) -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, min(cores, PIXELS_AT_ONCE // max(1, page_pixels)))


@contextmanager
def local_workers(jobs: int, cancel: threading.Event | None, scans: int = 0) -> Iterator[Workers]:
    """Threads; or processes, if so many `scans` are worth them."""
    own_threads = cv2.getNumThreads()
    cv2.setNumThreads(1)
    worth_processes = jobs > 1 and scans >= SCANS_WORTH_PROCESSES
    executor = ChildProcesses(min(jobs, scans)) if worth_processes else ThreadPoolExecutor(jobs, "ebk")
    try:
        # After each small product of matrices, numpy's own threads would spin on the cores that other pages need.
        with threadpool_limits(1, "blas"):
            yield Workers(executor, lambda: jobs, cancel)
    finally:
        executor.shutdown(cancel_futures=True)
        close_engines()
        cv2.setNumThreads(own_threads)
