"""Many completions: `solve -n` and `solve --all`."""

import time
from collections.abc import Iterator
from typing import Unpack

from qcpmodel.model.errors import InputError
from qcpmodel.model.instance import Instance
from qcpmodel.model.limits import checked_integer
from qcpmodel.model.result import Result
from qcpmodel.model.settings import Settings
from qcpmodel.model.status import Status
from qcpmodel.solvers.tree.enumeration import enumeration_of
from qcpmodel.runtime.job import Job
from qcpmodel.solvers.registry import find_solver
from qcpmodel.runtime.supervise import supervise
from qcpmodel.formats.arguments import Source, as_instance
from qcpmodel.model.keywords import SolveKeywords, settings_of, visible_keywords
from qcpmodel.tasks.solve import result_of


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


def list_completions(instance: Instance, settings: Settings, limit: int | None) -> Iterator[Result]:
    """Ends with an "unsat" result if there is no completion, and an "unknown" one if time runs out."""
    started = time.perf_counter()
    enumeration = enumeration_of(Job(instance, settings), checked_limit(settings, limit))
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


def checked_limit(settings: Settings, limit: int | None) -> int | None:
    if not (solver := find_solver(settings.solver)).enumerates:
        raise InputError(f"{solver.name} cannot list or count completions; auto can")
    return None if limit is None else checked_integer("the limit", limit, 1)
