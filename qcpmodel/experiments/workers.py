"""Spreads calls over local processes, or over the workers of a Dask scheduler."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, ProcessPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import TypeVar

from qcpmodel.model.errors import InputError, SolverError, quoted

T = TypeVar("T")
R = TypeVar("R")

CONNECT_SECONDS = 10
# Calls that are handed out at once; enough to keep a large cluster busy.
CLUSTER_WINDOW = 2_000


@dataclass(frozen=True)
class Workers:
    executor: Executor
    window: int

    def results(self, function: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
        """As they finish."""
        waiting, running = iter(items), set[Future[R]]()
        while True:
            running |= {
                self.executor.submit(function, item) for item in islice(waiting, self.window - len(running))
            }
            if not running:
                return
            done, running = wait(running, return_when=FIRST_COMPLETED)
            yield from map(
                result_of, sorted(done, key=lambda future: future.cancelled() or bool(future.exception()))
            )


def result_of(future: Future[R]) -> R:
    try:
        return future.result()
    except (InputError, SolverError):
        raise
    except Exception as error:
        raise SolverError(f"a worker failed: {quoted(error, 200)}") from None


@contextmanager
def local_workers(count: int) -> Iterator[Workers]:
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
        raise InputError(
            "--scheduler needs the cluster extra: `pip install '.[cluster]'` in the source folder"
        ) from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {quoted(address, 80)}: {error}") from None
    with client:
        yield Workers(client.get_executor(pure=False), CLUSTER_WINDOW)
