"""The one way from an instance to a Result: run a solver under the clock, then verify what it claims."""

import math
import time
from collections.abc import Callable
from dataclasses import replace

from qcpmodel.base.errors import InputError
from qcpmodel.base.limits import checked_integer
from qcpmodel.base.watching import Figures
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import LabelRows
from qcpmodel.model.objective import from_millionths
from qcpmodel.model.problem import problem_of
from qcpmodel.model.result import Result, Status
from qcpmodel.model.settings import Settings
from qcpmodel.runtime.incumbent import Incumbent
from qcpmodel.runtime.job import UNDECIDED, Answer, Job, completed
from qcpmodel.runtime.listing import Listing
from qcpmodel.runtime.search_log import SearchLog
from qcpmodel.runtime.supervise import Interrupted
from qcpmodel.runtime.verified import verified, wrong_answer
from qcpmodel.solvers import tuning
from qcpmodel.solvers.execute import pursue
from qcpmodel.solvers.plan import Goal
from qcpmodel.solvers.registry import find_solver, refused_rule
from qcpmodel.verifier.violations import broken_wishes, changes_in, cost_of

# With costs, a search may never end by itself.
COST_SECONDS = 10.0


def new_job(instance: Instance, settings: Settings) -> Job:
    solver = find_solver(settings.solver)
    instance = instance if solver.name == "auto" else instance.grounded()
    if rule := refused_rule(solver, instance):
        raise InputError(f"{solver.name} cannot honour `{rule.constraint}`; auto can")
    if solver.name != settings.solver:
        settings = replace(settings, solver=solver.name)
    return Job(instance, settings, is_baseline=solver.outside)


def listing_job(
    instance: Instance, settings: Settings, limit: int | None, shows: bool, up_to: str | None = None
) -> tuple[Job, Listing]:
    if not (solver := find_solver(settings.solver)).enumerates:
        raise InputError(f"{solver.name} cannot list or count completions; auto can")
    most = math.inf if limit is None else checked_integer("the limit", limit, 1)
    job = new_job(instance, settings)
    if up_to is not None:
        from qcpmodel.runtime.classes import ClassListing

        job.listing = ClassListing(instance, most, shows, up_to, job.stop)
        return job, job.listing
    # Of many, only the first comes from another engine than the rest.
    job.listing = Listing(instance, most, most if most <= tuning.FEW_COMPLETIONS else 1, shows)
    return job, job.listing


def run_solver(
    instance: Instance,
    settings: Settings,
    whole: Job | None = None,
    improved: Callable[[Result], None] | None = None,
    log: SearchLog | None = None,
) -> Result:
    """With costs, `improved` hears of the best completion so far, every so often, if that is a new one."""
    started = time.perf_counter()
    if instance.objective and settings.time_limit is None:
        settings = replace(settings, time_limit=COST_SECONDS)
    job = new_job(instance, settings)
    if job.instance.objective and job.instance.objective.patterns:
        from qcpmodel.solvers.plan.optimise import with_patterns_settled

        job = with_patterns_settled(job)
    instance, objective = job.instance, job.instance.objective
    job.whole, job.log = whole, log
    job.best = Incumbent(instance, objective) if objective else None

    reported = math.inf

    def figures() -> Figures:
        nonlocal reported
        if improved and job.best and (cost := job.best.found.cost) < reported:
            reported = cost
            improved(result_of(job, best_or(UNDECIDED), started))
        costs = {}
        if job.best and objective and job.best.found.squares is not None:
            cost, bound = map(objective.amount, (int(job.best.found.cost), job.best.bound))
            costs = {"cost": cost, "bound": bound}
        return {**costs, **job.stats}

    def best_or(answer: Answer) -> Answer:
        if job.best and job.best.found.squares is not None:
            return completed(job.best.found.squares, job.best.found.solver)
        return answer

    try:
        answer = pursue(job, Goal.OPTIMISE if objective else Goal.SOLVE, figures)
    except KeyboardInterrupt:
        if not (answer := best_or(UNDECIDED)).decided:
            raise
        raise Interrupted(result_of(job, answer, started)) from None
    return result_of(job, best_or(answer), started)


def result_of(job: Job, answer: Answer, started: float, found: list[LabelRows] | None = None) -> Result:
    """`found` has the squares, if they have been verified already."""
    instance, status, solver = job.instance, answer.status, answer.solver or job.settings.solver
    if (best := job.best and job.best.found) and best.squares is answer.squares:
        found = found or best.labelled
    found = found or (verified(instance, answer.squares, solver) if status is Status.SAT else [])
    is_priced = bool(found and instance.objective)
    cost = from_millionths(cost_of(instance, found)) if is_priced else None
    bound = job.best.objective.amount(job.best.bound) if job.best and status is not Status.UNSAT else None
    if cost is not None and bound is not None and bound > cost:
        raise wrong_answer(solver, "its bound is above its own result")
    return Result(
        status=status,
        square=found[0] if found else None,
        mates=found[1 : 1 + instance.mates],
        layers={layer.name: rows for layer, rows in zip(instance.layers, found, strict=False) if layer.name},
        cost=cost,
        bound=bound,
        optimal=cost is not None and cost == bound,
        broken=broken_wishes(instance, found) if is_priced else [],
        changes=changes_in(instance, found) if is_priced else [],
        how=answer.how,
        problem=problem_of(instance),
        solver=solver,
        seed=job.settings.seed,
        seconds=time.perf_counter() - started,
        stats=dict(job.stats),
    )
