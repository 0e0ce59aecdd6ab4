"""The number of completions: exact, or an estimate."""

import math
import time
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Unpack

from qcpmodel.base.errors import InputError, option
from qcpmodel.base.watching import Figures
from qcpmodel.formats.arguments import Source, as_instance
from qcpmodel.model.instance import Instance
from qcpmodel.model.keywords import SolveKeywords, settings_of, visible_keywords
from qcpmodel.model.settings import Settings
from qcpmodel.runtime.supervise import interrupted_with
from qcpmodel.solvers.execute import pursue
from qcpmodel.solvers.plan import Goal
from qcpmodel.solvers.results import listing_job
from qcpmodel.solvers.tuning import EXACT_SHARE

if TYPE_CHECKING:
    from qcpmodel.runtime.workers import Workers

# An estimate has so long unless told.
ESTIMATE_SECONDS = 10.0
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
    problem: Source,
    limit: int | None = None,
    *,
    estimate: bool = False,
    up_to: str | None = None,
    **settings: Unpack[SolveKeywords],
) -> Count:
    """Count the completions, up to `limit`. Exactly one under a limit of 2 means that it is unique.

    With `estimate`, it samples what it cannot count quickly, by default for 10 s. With `up_to`
    "isomorphism", "isotopy" or "main-class", it counts the classes that hold a completion.
    """
    if estimate and (limit is not None or up_to is not None):
        raise InputError(f"an estimate has no {option('up_to' if limit is None else 'limit')}")
    instance, chosen = as_instance(problem), settings_of(settings)
    if estimate:
        return estimate_completions(instance, chosen)
    return count_completions(instance, chosen, limit, up_to=up_to)


def count_completions(
    instance: Instance,
    settings: Settings,
    limit: int | None,
    workers: "Workers | None" = None,
    up_to: str | None = None,
) -> Count:
    started, (job, listing) = time.perf_counter(), listing_job(instance, settings, limit, False, up_to)
    job.workers = workers

    def so_far() -> Count:
        return Count(int(min(listing.total, listing.limit)), listing.is_exact, time.perf_counter() - started)

    def figures() -> Figures:
        left = round(listing.seconds_left) if listing.seconds_left < MOST_SECONDS_LEFT else 0
        return {"classes" if up_to else "completions": so_far().count, "seconds_left": left}

    with interrupted_with(so_far):
        pursue(job, Goal.COUNT if up_to is None else Goal.CLASSIFY, figures)
    return so_far()


def estimate_completions(instance: Instance, settings: Settings) -> Count:
    from qcpmodel.solvers.counting.estimation import Estimate, samples_of

    started, limit = time.perf_counter(), settings.time_limit
    limit = ESTIMATE_SECONDS if limit in (None, math.inf) else limit or 0
    counted = count_completions(instance, replace(settings, time_limit=EXACT_SHARE * limit), None)
    least = math.log10(counted.count) if counted.count else None
    if counted.exact:
        return Count(counted.count, True, counted.seconds, least, least, least)
    settings = replace(settings, solver="auto", time_limit=max(0, limit - counted.seconds))
    job, _ = listing_job(instance, settings, None, shows=False)
    samples = samples_of(job)

    def so_far() -> Count:
        estimate = samples.estimate
        if least is not None and estimate.high_log10 is not None and estimate.high_log10 < least:
            estimate = Estimate(estimate.estimate_log10)
        return Count(counted.count, False, time.perf_counter() - started, *estimate)

    with interrupted_with(so_far):
        pursue(job, Goal.ESTIMATE, lambda: {"completions": counted.count, "samples": len(samples.logs)})
    return so_far()
