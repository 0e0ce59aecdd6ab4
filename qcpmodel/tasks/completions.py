"""Many completions: `solve -n` and `solve --all`."""

import time
import warnings
from collections.abc import Iterator
from contextlib import suppress
from typing import Unpack

from qcpmodel.base.errors import InputError, option
from qcpmodel.base.watching import Figures, is_cancelled, tell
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
    problem: Source,
    limit: int | None = None,
    *,
    up_to: str | None = None,
    uniform: bool = False,
    **settings: Unpack[SolveKeywords],
) -> Iterator[Result]:
    """Each completion once, verified, as it is found. Raises TimeoutError at the `time_limit`.

    `up_to` "isomorphism", "isotopy" or "main-class" gives one of each class. `uniform` gives independent
    draws as `solve` does, so repeats are possible, and without a `limit` they never end.
    """
    if (instance := as_instance(problem)).objective:
        warnings.warn("a listing ignores costs; `solve` finds the cheapest completion", stacklevel=3)
    if uniform and up_to is not None:
        raise InputError(f"choose {option('uniform')} or {option('up_to')}, not both")
    if uniform:
        from qcpmodel.tasks.draws import draw_completions

        results = draw_completions(instance, settings_of({"seed": None, **settings}), limit)
    else:
        results = list_completions(instance, settings_of(settings), limit, up_to)
    for result in results:
        if result.status is Status.UNKNOWN:
            cause = "the call was cancelled" if is_cancelled() else "the time limit was reached"
            raise TimeoutError(f"{cause} before the last completion")
        if result.status is Status.SAT:
            yield result


def list_completions(
    instance: Instance, settings: Settings, limit: int | None, up_to: str | None = None
) -> Iterator[Result]:
    """Ends with an "unsat" result if there is no completion, and an "unknown" one if time runs out."""
    started, (job, listing) = time.perf_counter(), listing_job(instance, settings, limit, True, up_to)
    search = searching(job, Goal.LIST if up_to is None else Goal.CLASSIFY)

    def find_more() -> None:
        finish(job, until(lambda: bool(listing.waiting), search))

    def figures() -> Figures:
        return {"classes" if up_to else "completions": listing.listed}

    while not (job.stop.requested or is_cancelled()):
        supervise(find_more, job.stop, settings.after(time.perf_counter() - started).time_limit, figures)
        if not listing.waiting:
            break
        while listing.waiting and not is_cancelled():
            tell(figures())
            yield result_of(job, GOAL_REACHED, started, listing.waiting.popleft())
    # This ends any child process. A step that has been left behind still runs, and does that itself.
    with suppress(ValueError):
        search.close()
    if listing.waiting or (listing.wanted and not listing.is_exact):
        yield result_of(job, UNDECIDED, started)
    elif not listing.total:
        yield result_of(job, refuted(), started)
