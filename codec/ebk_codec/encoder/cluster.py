"""Workers on a Dask cluster."""

import importlib.metadata
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future, InvalidStateError
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from ebk_codec.encoder.fitness import Needs, lack_here
from ebk_codec.encoder.journal import ENCODER_VERSION
from ebk_codec.encoder.workers import Workers
from ebk_codec.errors import EbkError
from ebk_codec.scans.problems import brief

CONNECT_SECONDS = 10
WAIT_FOR_WORKERS_SECONDS = 120
RECOUNT_SECONDS = 1

Result = TypeVar("Result")


@contextmanager
def cluster_workers(address: str, cancel: threading.Event | None, needs: Needs) -> Iterator[Workers]:
    try:
        import distributed
        from distributed.comm.core import CommClosedError
    except ImportError as error:
        raise EbkError("--scheduler needs Dask; install ebk-codec with its [cluster] extra") from error
    connect: Any = distributed.Client
    try:
        client = connect(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise EbkError(f"{address}: no Dask scheduler answers; check the address, and that it is running") from error
    try:
        crew = _Crew(client, address, needs)
        workers = Workers(crew, crew.threads, cancel, crew.watch, crew.refusals)
        crew.watch()
        while not crew.fit:
            if crew.refusals:
                raise crew.none_left()
            workers.stop_if_cancelled()
            time.sleep(0.2)
            crew.watch()
        yield workers
    except distributed.KilledWorker as error:
        raise EbkError(
            f"{address}: one page killed several workers; give them more memory, then run the same command again"
        ) from error
    except (CancelledError, CommClosedError) as error:
        raise EbkError(f"{address}: the scheduler was lost; start it, then run the same command again") from error
    finally:
        client.close()


@dataclass
class _Task:
    work: Callable[[], Any]
    # The workers that may take it, and Dask's future for it.
    allowed: frozenset[str] = frozenset()
    sent: Future[Any] | None = None


class _Crew(Executor):
    """Gives work only to workers that have been checked, whenever they joined."""

    def __init__(self, client: Any, address: str, needs: Needs) -> None:
        self._client, self._address, self._needs = client, address, needs
        # The threads of each fit worker, and what each of the others lacks.
        self.fit: dict[str, int] = {}
        self._unfit: dict[str, str] = {}
        self.refusals: list[str] = []
        self._tasks: dict[Future[Any], _Task] = {}
        self._counted = -float("inf")
        self._alone_since: float | None = None

    def threads(self) -> int:
        return max(1, sum(self.fit.values()))

    def submit(self, function: Callable[..., Result], /, *arguments: Any, **keywords: Any) -> Future[Result]:
        self.watch()
        future: Future[Result] = Future()
        task = self._tasks[future] = _Task(partial(function, *arguments, **keywords))
        future.add_done_callback(self._forget)
        self._send(future, task)
        return future

    def watch(self) -> None:
        """Checks new workers, hands on the tasks of those that are gone, and gives up when none has come in time."""
        if time.monotonic() - self._counted < RECOUNT_SECONDS:
            return
        present: dict[str, int] = self._client.nthreads()
        self._unfit = {worker: lack for worker, lack in self._unfit.items() if worker in present}
        passed = self._check([worker for worker in present if worker not in self.fit and worker not in self._unfit])
        self.fit = {worker: threads for worker, threads in present.items() if worker in self.fit or worker in passed}
        self._counted = time.monotonic()
        self._alone_since = None if self.fit else self._alone_since or self._counted
        if self._alone_since and self._counted - self._alone_since > WAIT_FOR_WORKERS_SECONDS:
            raise self.none_left()
        for future, task in self._tasks.copy().items():
            if task.allowed.isdisjoint(self.fit):
                self._send(future, task)

    def none_left(self) -> EbkError:
        if self._unfit:
            worker, lack = min(self._unfit.items())
            return EbkError(f"{self._address}: no worker can do the work. {worker}: {lack}")
        return EbkError(f"{self._address}: the scheduler has no workers; start some with `dask worker {self._address}`")

    def _check(self, workers: list[str]) -> list[str]:
        """Those that pass. Functions go by name, since their bytecode would crash another version of Python."""
        for worker, found in self._ask(workers, importlib.metadata.version, "ebk-codec"):
            if found != ENCODER_VERSION:
                self._refuse(worker, f"this worker lacks ebk-codec {ENCODER_VERSION}; install that version there")
        passed = []
        for worker, lack in self._ask([each for each in workers if each not in self._unfit], lack_here, self._needs):
            if lack is None:
                passed.append(worker)
            else:
                self._refuse(worker, lack if isinstance(lack, str) else f"ebk fails there ({brief(repr(lack))})")
        return passed

    def _ask(self, workers: list[str], function: Callable[..., object], argument: object) -> list[tuple[str, object]]:
        """Without the workers that did not answer, which are asked again if they are still there."""
        answers = self._client.run(function, argument, workers=workers, on_error="return") if workers else {}
        return [(worker, answer) for worker, answer in answers.items() if not isinstance(answer, OSError)]

    def _refuse(self, worker: str, lack: str) -> None:
        self._unfit[worker] = lack
        self.refusals.append(f"the worker {worker} was given no work: {lack}")

    def _send(self, future: Future[Any], task: _Task) -> None:
        if self.fit:
            stale, task.allowed = task.sent, frozenset(self.fit)
            task.sent = sent = self._client.get_executor(pure=False, workers=sorted(self.fit)).submit(task.work)
            sent.add_done_callback(partial(_pass_on, future, task))
            if stale:
                stale.cancel()

    def _forget(self, future: Future[Any]) -> None:
        if sent := self._tasks.pop(future).sent:
            sent.cancel()


def _pass_on(future: Future[Any], task: _Task, sent: Future[Any]) -> None:
    if sent is task.sent:
        with suppress(InvalidStateError):
            if error := CancelledError() if sent.cancelled() else sent.exception():
                future.set_exception(error)
            else:
                future.set_result(sent.result())
