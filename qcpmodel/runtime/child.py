"""Runs a generator in a child process, which never outlives its use or this process."""

import os
import pickle
import re
import select
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from pkgutil import resolve_name
from typing import IO, Any, TypeVar

from qcpmodel.kernel import Stop
from qcpmodel.model.errors import InputError, SolverError
from qcpmodel.model.instance import Instance
from qcpmodel.model.knapsacks import Knapsacks
from qcpmodel.model.labels import Square
from qcpmodel.model.settings import Settings
from qcpmodel.runtime.answer import UNDECIDED, Answer
from qcpmodel.runtime.incumbent import Best
from qcpmodel.runtime.job import Job

T = TypeVar("T")
V = TypeVar("V")

POLL_SECONDS, WATCH_SECONDS = 0.005, 0.05
# How Python, C++, the loader and the solvers say it.
NO_MEMORY = re.compile(
    r"MemoryError|bad_alloc|out.of.memory|memory (limit|exhausted|allocation)|cannot allocate|failed to map"
    r"|start new thread|temporarily unavailable",
    re.I,
)


def in_child(entry: str, arguments: tuple[Any, ...], stop: Stop) -> Generator[Any, None, None]:
    """The values of the generator function `entry` ("module:name"), each computed when asked for.

    They end early on a stop. Close this generator to end the child.
    """
    with tempfile.TemporaryFile() as log:
        with _guardian(log) as process:
            assert process.stdin and process.stdout
            request = pickle.dumps(sys.path) + pickle.dumps((entry, arguments))
            kind, value = "end", None
            try:
                while _send(request, process.stdin, stop) and _wait(process.stdout, select.POLLIN, stop):
                    kind, value = pickle.load(process.stdout)
                    if kind != "value":
                        break
                    yield value
                    request = b"+"
            except (EOFError, BrokenPipeError, pickle.UnpicklingError):
                kind = "died"
        if kind == "died":
            log.seek(0)
            value = f"the solver's process died. {log.read()[-300:].decode(errors='replace').strip()}".strip()
    if kind == "refused":
        raise InputError(str(value))
    if kind in ("died", "error"):
        # The system kills a process outright when memory runs out.
        if NO_MEMORY.search(str(value)) or (kind == "died" and process.returncode == signal.SIGKILL):
            raise MemoryError
        raise SolverError(value)


def watching(work: Callable[[], T], look: Callable[[], V]) -> Iterator[tuple[T | None, V]]:
    """In a child: what `look` sees while the work goes on, and last of all with the work's value."""
    future = ThreadPoolExecutor(1).submit(work)
    while not wait([future], WATCH_SECONDS).done:
        yield None, look()
    yield future.result(), look()


def solve_in_child(entry: str, job: Job) -> Answer:
    """Runs a solver function, from a Job to an Answer, and passes on each cheaper completion as it comes."""
    arguments = (
        entry,
        job.instance,
        job.settings,
        job.budget,
        job.best and job.best.found.squares,
        bool(job.best),
    )
    with closing(in_child(f"{__name__}:_answers", arguments, job.stop)) as replies:
        for answer, (stats, squares, bound) in replies:
            if job.best:
                job.best.offer(squares, job.settings.solver)
                job.best.at_least(bound)
            if answer or (job.best and job.best.optimal):
                job.stats.update(stats)
                return answer or UNDECIDED
    return UNDECIDED


def _answers(
    entry: str,
    instance: Instance,
    settings: Settings,
    budget: Knapsacks | None,
    start: Square | None,
    cheapest: bool,
) -> Iterator[tuple[Answer | None, tuple[Any, ...]]]:
    best = Best(instance) if cheapest else None
    solver, job = resolve_name(entry), Job(instance, settings, best=best, budget=budget)
    started = time.perf_counter()

    def look() -> tuple[Any, ...]:
        # Lets a benchmark leave out the start of this process, which is not the solver's cost.
        stats = {**job.stats, "solver_ms": round(1000 * (time.perf_counter() - started))}
        return stats, best and best.found.squares, best and best.bound

    if best:
        best.offer(start)
        yield from watching(lambda: solver(job), look)
    else:
        yield solver(job), look()


@contextmanager
def _guardian(log: IO[bytes]) -> Iterator["subprocess.Popen[bytes]"]:
    its_end, lifeline = os.pipe()
    try:
        process = subprocess.Popen(
            [sys.executable, "-P", Path(__file__).with_name("watchdog.py"), str(its_end)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            pass_fds=[its_end],
            start_new_session=True,
            # Starting BLAS threads that nothing uses takes longer than many solves.
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
        )
        assert process.stdin
        os.set_blocking(process.stdin.fileno(), False)
        with process:
            try:
                yield process
            finally:
                os.write(lifeline, b"x")
    finally:
        os.close(its_end)
        os.close(lifeline)


def _send(data: bytes, pipe: IO[bytes], stop: Stop) -> bool:
    rest = memoryview(data)
    while rest and _wait(pipe, select.POLLOUT, stop):
        with suppress(BlockingIOError):
            rest = rest[os.write(pipe.fileno(), rest) :]
    return not rest


def _wait(pipe: IO[bytes], event: int, stop: Stop) -> bool:
    """False if stopped first."""
    poll = select.poll()
    poll.register(pipe, event)
    while not stop.requested:
        if poll.poll(1000 * POLL_SECONDS):
            return True
    return False
