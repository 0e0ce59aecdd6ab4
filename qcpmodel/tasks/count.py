"""The number of completions: exact, or an estimate."""

import math
import time
from dataclasses import dataclass, replace
from typing import Any, Unpack

from qcpmodel.model.errors import InputError, option
from qcpmodel.model.instance import Instance
from qcpmodel.model.settings import Settings
from qcpmodel.solvers.old_counting import Counting
from qcpmodel.solvers.tree.enumeration import FEW
from qcpmodel.runtime.job import Job
from qcpmodel.solvers.counting.model_counter import Crew, on_threads
from qcpmodel.solvers.counting.estimation import Estimate, Sampling
from qcpmodel.solvers.tree.short_search import Finding, search_small
from qcpmodel.runtime.supervise import Interrupted, supervise
from qcpmodel.runtime.verified import verified
from qcpmodel.formats.arguments import Source, as_instance
from qcpmodel.tasks.completions import checked_limit
from qcpmodel.model.keywords import SolveKeywords, settings_of, visible_keywords
from qcpmodel.tasks.solve import Progress, ignore_progress

# An estimate has so long unless told, and first spends a share of it on an exact count.
ESTIMATE_SECONDS, EXACT_SHARE = 10.0, 0.1
# A longer guess at the time left says nothing more.
MOST_SECONDS_LEFT = 10**12


@dataclass(frozen=True)
class Count:
    """If not `exact`, there are at least `count` completions.

    An estimate adds logs to base 10: of the number, and of the ends of its 95 % interval. Each is None if the
    samples cannot support it, or if there is no completion.
    """

    count: int
    exact: bool
    seconds: float
    estimate_log10: float | None = None
    low_log10: float | None = None
    high_log10: float | None = None

    def __repr__(self) -> str:
        return f"Count({', '.join(f'{key}={value!r}' for key, value in self.to_dict().items())})"

    def to_dict(self) -> dict[str, Any]:
        is_estimated = self.estimate_log10 is not None
        return {key: value for key, value in vars(self).items() if is_estimated or not key.endswith("_log10")}


@visible_keywords
def count(
    problem: Source, limit: int | None = None, *, estimate: bool = False, **settings: Unpack[SolveKeywords]
) -> Count:
    """Count the completions, up to `limit`. Exactly one under a limit of 2 means that it is unique.

    With `estimate`, it samples what it cannot count quickly, by default for 10 s.
    """
    if estimate and limit is not None:
        raise InputError(f"an estimate has no {option('limit')}")
    instance, chosen = as_instance(problem), settings_of(settings)
    return estimate_completions(instance, chosen) if estimate else count_completions(instance, chosen, limit)


def count_completions(
    instance: Instance,
    settings: Settings,
    limit: int | None,
    progress: Progress = ignore_progress,
    crew: Crew = on_threads,
    finding: Finding | None = None,
) -> Count:
    started, limit = time.perf_counter(), checked_limit(settings, limit)
    for small in [finding] if finding else search_small([instance], most_by_small_search(limit), settings):
        if small.is_exhausted or small.found == limit:
            if small.found:
                verified(instance, small.square, "csp")
            return Count(
                small.found,
                small.is_exhausted,
                time.perf_counter() - started + (small.seconds if finding else 0),
            )
    counting = Counting(job := Job(instance, settings), limit)

    def show() -> None:
        left = counting.seconds_left
        progress(
            {"completions": counting.count, "seconds_left": round(left) if left < MOST_SECONDS_LEFT else 0}
        )

    def so_far() -> Count:
        return Count(counting.count, counting.is_exact, time.perf_counter() - started)

    try:
        supervise(lambda: counting.run(crew), job.stop, settings.time_limit, show)
    except KeyboardInterrupt:
        raise Interrupted(so_far()) from None
    return so_far()


def most_by_small_search(limit: int | None) -> int:
    return min(limit or FEW, FEW)


def estimate_completions(
    instance: Instance, settings: Settings, progress: Progress = ignore_progress
) -> Count:
    started, limit = time.perf_counter(), settings.time_limit
    limit = ESTIMATE_SECONDS if limit in (None, math.inf) else limit or 0
    counted = count_completions(instance, replace(settings, time_limit=EXACT_SHARE * limit), None, progress)
    least = math.log10(counted.count) if counted.count else None
    if counted.exact:
        return Count(counted.count, True, counted.seconds, least, least, least)
    seconds = max(0, limit - counted.seconds)
    sampling = Sampling(job := Job(instance, settings), seconds)

    def so_far() -> Count:
        estimate = sampling.estimate
        if least is not None and estimate.high_log10 is not None and estimate.high_log10 < least:
            estimate = Estimate(estimate.estimate_log10)
        return Count(counted.count, False, time.perf_counter() - started, *estimate)

    try:
        supervise(sampling.run, job.stop, seconds, lambda: progress({"samples": len(sampling.logs)}))
    except KeyboardInterrupt:
        raise Interrupted(so_far()) from None
    return so_far()
