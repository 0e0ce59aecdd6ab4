"""Spreads calls over local processes, or over the workers of a Dask scheduler."""

import logging
import math
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, ProcessPoolExecutor, wait
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import TypeVar

from qcpmodel.base.errors import InputError, SolverError, missing_extra, quoted
from qcpmodel.base.system import MOST_PROCESSES
from qcpmodel.base.watching import Figures, Listener, Watch

R = TypeVar("R")

CONNECT_SECONDS, CLOSE_SECONDS, POLL_SECONDS, RECOUNT_SECONDS = 10, 2, 0.2, 1
# Calls that are handed out at once; enough to keep a large cluster busy.
CLUSTER_WINDOW = 2_000


@dataclass(frozen=True)
class Workers:
    """A function that they run tells its figures several times a second, and the `listener` may end it."""

    executor: Executor
    window: int
    listener: Listener | None = None
    is_connected: Callable[[], bool] = lambda: True
    threads: Callable[[], int] = lambda: 1  # of a cluster's workers, as of now

    def submit(self, function: Callable[..., R], *arguments: object) -> Future[R]:
        self._check_connection()
        return self.executor.submit(_watched, self.listener, function, *arguments)

    def results(self, function: Callable[..., R], items: Iterable[object]) -> Iterator[R]:
        """As they finish."""
        waiting = (self.submit(function, item) for item in items)
        return self.kept_busy(lambda: next(waiting, None), lambda: False, self.window)

    def kept_busy(
        self, next_call: Callable[[], Future[R] | None], is_over: Callable[[], bool], calls: int = 0
    ) -> Generator[R, None, None]:
        """The results of so many `calls` at once, or one for each thread. Any left running are cancelled."""
        running, counted, threads = set[Future[R]](), -math.inf, 0
        try:
            while not is_over():
                if time.perf_counter() > counted + RECOUNT_SECONDS:
                    counted, threads = time.perf_counter(), calls or max(1, self.threads())
                while len(running) < threads and (future := next_call()):
                    running.add(future)
                if not running:
                    return
                # The results come before any failure.
                for future in sorted(self._finished(running), key=_has_failed):
                    running.remove(future)
                    yield self.result_of(future)
        finally:
            for future in running:
                future.cancel()

    def result_of(self, future: Future[R]) -> R:
        while not self._finished([future]):
            pass
        try:
            return future.result()
        except (InputError, SolverError, MemoryError):
            raise
        except Exception as error:
            self._check_connection()
            raise SolverError(f"a worker failed: {quoted(error, 200)}") from None

    def _finished(self, futures: Iterable[Future[R]]) -> set[Future[R]]:
        """It waits for the first, but not for long."""
        if not (done := wait(futures, POLL_SECONDS, FIRST_COMPLETED).done):
            self._check_connection()
        return done

    def _check_connection(self) -> None:
        if not self.is_connected():
            raise SolverError("the Dask scheduler has gone")


def _watched(listener: Listener | None, function: Callable[..., R], *arguments: object) -> R:
    with Watch(listener):
        return function(*arguments)


def _has_failed(future: Future[R]) -> bool:
    return future.cancelled() or bool(future.exception())


@contextmanager
def local_workers(count: int) -> Iterator[Workers]:
    count = min(count, MOST_PROCESSES)
    executor = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _serve_only_the_parent)
    try:
        yield Workers(executor, window=8 * count)
    except BrokenExecutor:
        raise SolverError("a worker process died") from None
    finally:
        # A shutdown alone would wait for the runs in hand, however long they take.
        for process in multiprocessing.active_children():
            process.kill()
        executor.shutdown(cancel_futures=True)


def _serve_only_the_parent() -> None:
    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()


@contextmanager
def cluster_workers(address: str) -> Iterator[Workers]:
    """Dask itself gives the calls of a dead worker to another."""
    try:
        from distributed import Client
    except ImportError:
        raise missing_extra("--scheduler", "cluster") from None
    # Dask logs a lost connection with tracebacks, where one line of ours says it all.
    for name in ("distributed", "distributed.client", "asyncio", "tornado"):
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except Exception as error:
        raise InputError(f"no Dask scheduler answers at {quoted(address, 80)}: {error}") from None
    try:
        executor = client.get_executor(pure=False)
        yield Workers(
            executor,
            CLUSTER_WINDOW,
            _end_if_unwanted,
            lambda: client.status == "running",
            lambda: sum(client.nthreads().values()),
        )
    except Exception:
        if client.status == "running":
            raise
        raise SolverError("the Dask scheduler has gone") from None
    finally:
        with suppress(Exception):
            client.close(timeout=CLOSE_SECONDS)


def _end_if_unwanted(figures: Figures) -> None:
    """On a Dask worker. When a call's client has gone, Dask marks it as cancelled but cannot stop it."""
    from distributed import get_worker
    from distributed.core import Status

    worker = get_worker()
    task = worker.state.tasks.get(worker.get_current_task())
    if task is None or task.state == "cancelled" or worker.status in (Status.closing, Status.closed):
        raise SolverError("nobody waits for this result any more")
