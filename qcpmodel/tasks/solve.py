"""The one way from a Problem to a Result: run a solver under the clock, then verify what it claims."""

import os
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from operator import itemgetter
from typing import Unpack

from qcpmodel.model.errors import InputError
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import Square
from qcpmodel.model.problem import Problem, problem_of
from qcpmodel.model.result import Result
from qcpmodel.model.settings import Settings
from qcpmodel.model.status import Status
from qcpmodel.model.verify import cost_of
from qcpmodel.runtime.answer import UNDECIDED, Answer
from qcpmodel.runtime.incumbent import Best
from qcpmodel.runtime.job import Job
from qcpmodel.solvers.tree.short_search import Finding, search_small
from qcpmodel.solvers.registry import find_solver
from qcpmodel.runtime.supervise import Interrupted, supervise
from qcpmodel.runtime.verified import verified, wrong_answer
from qcpmodel.formats.arguments import Source, as_instance
from qcpmodel.model.keywords import SolveKeywords, settings_of, visible_keywords

Progress = Callable[[Mapping[str, float]], None]

# With costs, a search may never end by itself.
COST_SECONDS = 10.0


def ignore_progress(stats: Mapping[str, float]) -> None:
    pass


@visible_keywords
def solve(problem: Source, **settings: Unpack[SolveKeywords]) -> Result:
    """Complete the square, or prove that it has no completion. `time_limit` is in seconds.

    With costs, it returns the cheapest completion that it finds, by default within 10 s.
    """
    return _solved(problem, as_instance(problem), settings_of(settings))


@visible_keywords
def solve_all(problems: Iterable[Source], **settings: Unpack[SolveKeywords]) -> Iterator[Result]:
    """Like `solve` on each in turn, but it reads ahead, and searches small squares on other threads."""
    from qcpmodel.tasks.ahead import searched_ahead

    if isinstance(problems, str | os.PathLike):
        raise InputError("solve_all takes several problems; `read_all` gives those of a file")
    chosen, pairs = settings_of(settings), ((problem, as_instance(problem)) for problem in problems)
    searched = searched_ahead(pairs, itemgetter(1), 1, chosen)
    return (_solved(*pair, chosen, finding) for pair, finding in searched)


def _solved(
    problem: Source, instance: Instance, settings: Settings, finding: Finding | None = None
) -> Result:
    result = run_solver(instance, settings, finding=finding)
    if isinstance(problem, Problem):
        vars(result)["problem"] = problem
    return result


def run_solver(
    instance: Instance,
    settings: Settings,
    progress: Progress = ignore_progress,
    finding: Finding | None = None,
) -> Result:
    started = time.perf_counter() - (finding.seconds if finding else 0)
    for small in [finding] if finding else search_small([instance], 1, settings):
        if small.found or small.is_exhausted:
            job = Job(instance, settings)
            job.stats["backtracks"] = small.backtracks
            return result_of(job, Status.SAT if small.found else Status.UNSAT, small.square, "csp", started)
    solver = find_solver(settings.solver)
    solver.refuse_unless_it_honours(instance)
    best = Best(instance) if instance.tariff else None
    limit = COST_SECONDS if best and settings.time_limit is None else settings.time_limit
    job = Job(instance, replace(settings, solver=solver.name, time_limit=limit), best=best)

    def show() -> None:
        costs = (
            {"cost": best.found.cost, "bound": best.bound} if best and best.found.squares is not None else {}
        )
        progress(
            {**{name: best.tariff.amount(int(units)) for name, units in costs.items() if best}, **job.stats}
        )

    def so_far() -> Answer:
        return best.answer if best else UNDECIDED

    try:
        answer = supervise(lambda: solver.run(job), job.stop, limit, show) or so_far()
    except KeyboardInterrupt:
        if not (answer := so_far()).decided:
            raise
        raise Interrupted(result_of(job, Status.SAT, answer.squares, solver.name, started)) from None
    result = result_of(job, answer.status, answer.squares, answer.solver or solver.name, started)
    return replace(result, how=answer.how)


def result_of(job: Job, status: Status, squares: Square | None, solver: str, started: float) -> Result:
    found = verified(job.instance, squares, solver) if status is Status.SAT else []
    cost = cost_of(job.instance, found[0]) if found and job.instance.tariff else None
    bound = job.best.tariff.amount(job.best.bound) if job.best and status is not Status.UNSAT else None
    if cost is not None and bound is not None and bound > cost:
        raise wrong_answer(solver, "its bound is above its own result")
    return Result(
        status=status,
        square=found[0] if found else None,
        mates=found[1:],
        cost=cost,
        bound=bound,
        optimal=cost is not None and cost == bound,
        problem=problem_of(job.instance),
        solver=solver,
        seed=job.settings.seed,
        seconds=time.perf_counter() - started,
        stats=dict(job.stats),
    )
