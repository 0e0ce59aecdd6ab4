"""Many completions: `solve -n` and `solve --all`."""

import time
import warnings
from collections.abc import Iterator
from typing import Unpack

from qcpmodel.formats.arguments import Source, as_instance
from qcpmodel.model.instance import Instance
from qcpmodel.model.keywords import SolveKeywords, settings_of, visible_keywords
from qcpmodel.model.result import Result, Status
from qcpmodel.model.settings import Settings
from qcpmodel.runtime.job import GOAL_REACHED, UNDECIDED, refuted
from qcpmodel.runtime.portfolio import finish, until
from qcpmodel.runtime.supervise import supervise
from qcpmodel.solvers.execute import searching
from qcpmodel.solvers.plan import Goal
from qcpmodel.solvers.results import listing_job, result_of


@visible_keywords
def completions(
    problem: Source, limit: int | None = None, **settings: Unpack[SolveKeywords]
) -> Iterator[Result]:
    """Each completion once, verified, as it is found. Raises TimeoutError at the `time_limit`."""
    if (instance := as_instance(problem)).objective:
        warnings.warn("a listing ignores costs; `solve` finds the cheapest completion", stacklevel=3)
    for result in list_completions(instance, settings_of(settings), limit):
        if result.status is Status.UNKNOWN:
            raise TimeoutError("the time limit was reached before the last completion")
        if result.status is Status.SAT:
            yield result


def list_completions(instance: Instance, settings: Settings, limit: int | None) -> Iterator[Result]:
    """Ends with an "unsat" result if there is no completion, and an "unknown" one if time runs out."""
    started, (job, listing) = time.perf_counter(), listing_job(instance, settings, limit, shows=True)
    search = searching(job, Goal.LIST)

    def find_more() -> None:
        finish(job, until(lambda: bool(listing.waiting), search))

    while not job.stop.requested:
        supervise(find_more, job.stop, settings.after(time.perf_counter() - started).time_limit)
        if not listing.waiting:
            break
        while listing.waiting:
            yield result_of(job, GOAL_REACHED, started, listing.waiting.popleft())
    if listing.wanted and not listing.is_exact:
        yield result_of(job, UNDECIDED, started)
    elif not listing.total:
        yield result_of(job, refuted(), started)
