"""Runs a generator in a child process, which never outlives its use or this process."""

import os
import pickle
import re
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Generator, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from pkgutil import resolve_name
from typing import IO, Any

from qcpmodel.base.errors import InputError, SolverError
from qcpmodel.base.system import may_have_lacked_memory, process_family
from qcpmodel.kernel import Stop
from qcpmodel.runtime.job import UNDECIDED, Answer, Job

POLL_SECONDS, WATCH_SECONDS = 0.005, 0.05
# How Python, C++, the loader and the solvers say it.
NO_MEMORY = re.compile(
    r"MemoryError|bad_alloc|out.of.memory|memory (limit|exhausted|allocation)|cannot allocate|failed to map"
    r"|start new thread|temporarily unavailable",
    re.I,
)


def in_child(entry: str, arguments: tuple[Any, ...], stop: Stop) -> Generator[Any, Any, None]:
    """The generator function `entry` ("module:name"), run in a child. Each value is computed when asked for.

    It ends early on a stop. Close it to end the child.
    """
    with tempfile.TemporaryFile() as log:
        with _started(log, stop) as process:
            assert process.stdin and process.stdout
            request = pickle.dumps(sys.path) + pickle.dumps((entry, arguments))
            kind, value = "end", None
            try:
                while not stop.requested:
                    _send(request, process.stdin)
                    kind, value = pickle.load(process.stdout)
                    if kind != "value":
                        break
                    request = pickle.dumps((yield value))
            except (EOFError, OSError, pickle.UnpicklingError):
                kind = "end" if stop.requested else "died"
        if kind == "died":
            log.seek(0)
            value = f"the solver's process died. {log.read()[-300:].decode(errors='replace').strip()}".strip()
    if kind == "refused":
        raise InputError(str(value))
    if kind in ("died", "error"):
        if NO_MEMORY.search(str(value)) or (kind == "died" and may_have_lacked_memory(process.returncode)):
            raise MemoryError
        raise SolverError(value)


def engine_in_child(entry: str, job: Job) -> Answer:
    """Passes on each better square and bound as it comes."""
    arguments, best = (entry, type(job), job.instance, job.settings, job.best), job.best
    with closing(in_child(f"{__name__}:_reports", arguments, job.stop)) as reports:
        for answer, stats, found, bound, fallback in reports:
            if best:
                best.offer(found.squares, found.solver or job.settings.solver)
                best.at_least(bound)
                best.fallback = fallback
            if answer or job.is_over():
                job.stats.update(stats)
                return answer or UNDECIDED
    return UNDECIDED


def _reports(entry: str, kind: type[Job], *fields: Any) -> Iterator[tuple[Any, ...]]:
    engine, job = resolve_name(entry), replace(kind(*fields), is_baseline=True)
    best, started = job.best, time.perf_counter()

    def report(answer: Answer | None) -> tuple[Any, ...]:
        # Lets a benchmark leave out the start of this process, which is not the solver's cost.
        stats = {**job.stats, "solver_ms": round(1000 * (time.perf_counter() - started))}
        return answer, stats, *((best.found, best.bound, best.fallback) if best else (None, None, None))

    if not best:
        yield report(engine(job))
        return
    future = ThreadPoolExecutor(1).submit(engine, job)
    while not wait([future], WATCH_SECONDS).done:
        yield report(None)
    if (answer := future.result() or UNDECIDED).squares is not None:
        # An engine that minimises ends with a square only at the optimum.
        best.offer(answer.squares)
        best.at_least(best.verified(answer.squares, job.settings.solver).cost)
    yield report(answer)


@contextmanager
def _started(log: IO[bytes], stop: Stop) -> Iterator["subprocess.Popen[bytes]"]:
    """It is killed with its offspring after the block, or at the stop, which ends any wait on its pipes."""
    words = [sys.executable, "-P", str(Path(__file__).with_name("child_program.py"))]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": log}
    ended = threading.Event()

    def kill_at_the_stop() -> None:
        while not ended.wait(POLL_SECONDS):
            if stop.requested:
                return kill()

    with tempfile.TemporaryDirectory(prefix="qcpmodel-", ignore_cleanup_errors=True) as scratch:
        # Starting BLAS threads that nothing uses takes longer than many solves.
        environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1", "TMPDIR": scratch}
        with process_family(words, env=environment, **pipes) as (process, kill):
            killer = threading.Thread(target=kill_at_the_stop, name="qcpmodel-child", daemon=True)
            killer.start()
            try:
                yield process
            finally:
                kill()
                # A listing that is left open is closed at Python's exit, when that thread runs no more.
                if not sys.is_finalizing():
                    ended.set()
                    killer.join()
                # Its pipe ends once it has let go of its files.
                assert process.stdin and process.stdout
                process.stdin.close()
                with process:
                    process.stdout.read()


def _send(data: bytes, pipe: IO[bytes]) -> None:
    """It goes past the pipe's buffer, in which a rest would fail again when that is closed."""
    rest = memoryview(data)
    while rest:
        rest = rest[os.write(pipe.fileno(), rest) :]
