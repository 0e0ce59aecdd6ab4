"""Many completions: `solve -n`, `solve --all` and `count`."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Unpack

from qcpmodel.model.errors import InputError
from qcpmodel.model.instance import Instance
from qcpmodel.model.limits import checked_integer
from qcpmodel.model.result import Result
from qcpmodel.model.settings import Settings
from qcpmodel.model.status import Status
from qcpmodel.solvers.enumeration import enumeration_of
from qcpmodel.solvers.job import Job
from qcpmodel.solvers.registry import find_solver
from qcpmodel.solvers.supervise import Interrupted, supervise
from qcpmodel.tasks.arguments import Source, as_instance
from qcpmodel.tasks.keywords import SolveKeywords, settings_of, visible_keywords
from qcpmodel.tasks.solve import Progress, ignore_progress, result_of


@dataclass(frozen=True)
class Count:
    """If not `exact`, there are at least `count` completions."""

    count: int
    exact: bool
    seconds: float

    def to_dict(self) -> dict[str, Any]:
        return dict(vars(self))


@visible_keywords
def count(problem: Source, limit: int | None = None, **settings: Unpack[SolveKeywords]) -> Count:
    """Count the completions, up to `limit`. Exactly one under a limit of 2 means that it is unique."""
    return count_completions(as_instance(problem), settings_of(settings), limit)


@visible_keywords
def completions(
    problem: Source, limit: int | None = None, **settings: Unpack[SolveKeywords]
) -> Iterator[Result]:
    """Each completion once, verified, as it is found. Raises TimeoutError at the `time_limit`."""
    for result in list_completions(as_instance(problem), settings_of(settings), limit):
        if result.status is Status.UNKNOWN:
            raise TimeoutError("the time limit was reached before the last completion")
        if result.status is Status.SAT:
            yield result


def count_completions(
    instance: Instance, settings: Settings, limit: int | None, progress: Progress = ignore_progress
) -> Count:
    started = time.perf_counter()
    enumeration = enumeration_of(*_checked(instance, settings, limit))
    job = enumeration.job

    def add_up() -> None:
        for total in enumeration.totals():
            job.stats["completions"] = total

    def so_far() -> Count:
        return Count(job.stats["completions"], enumeration.exhausted, time.perf_counter() - started)

    try:
        supervise(add_up, job.stop, settings.time_limit, lambda: progress({"completions": so_far().count}))
    except KeyboardInterrupt:
        raise Interrupted(so_far()) from None
    return so_far()


def list_completions(instance: Instance, settings: Settings, limit: int | None) -> Iterator[Result]:
    """Ends with an "unsat" result if there is no completion, and an "unknown" one if time runs out."""
    started = time.perf_counter()
    enumeration = enumeration_of(*_checked(instance, settings, limit))
    job, batches, found = enumeration.job, enumeration.batches(), 0

    def time_left() -> float | None:
        return settings.after(time.perf_counter() - started).time_limit

    while (batch := supervise(lambda: next(batches, None), job.stop, time_left())) is not None:
        for squares in batch:
            found += 1
            yield result_of(job, Status.SAT, squares, settings.solver, started)
    if not enumeration.exhausted and enumeration.left:
        yield result_of(job, Status.UNKNOWN, None, settings.solver, started)
    elif not found:
        yield result_of(job, Status.UNSAT, None, settings.solver, started)


def _checked(instance: Instance, settings: Settings, limit: int | None) -> tuple[Job, int | None]:
    if not (solver := find_solver(settings.solver)).enumerates:
        raise InputError(f"{solver.name} cannot list or count completions; auto can")
    limit = None if limit is None else checked_integer("the limit", limit, 1)
    return Job(instance, settings), limit
