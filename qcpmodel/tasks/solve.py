"""The one way from a Problem to a Result: run a solver under the clock, then verify what it claims."""

import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Unpack

from qcpmodel.model.errors import SolverError
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import LabelRows
from qcpmodel.model.legend import HOLE, Square
from qcpmodel.model.problem import Problem, problem_of
from qcpmodel.model.result import Result
from qcpmodel.model.settings import Settings
from qcpmodel.model.status import Status
from qcpmodel.model.verify import completion_faults, cost_of
from qcpmodel.solvers.best import Best
from qcpmodel.solvers.job import Job
from qcpmodel.solvers.registry import find_solver
from qcpmodel.solvers.supervise import Interrupted, supervise
from qcpmodel.tasks.arguments import Source, as_instance
from qcpmodel.tasks.keywords import SolveKeywords, settings_of, visible_keywords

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
    result = run_solver(as_instance(problem), settings_of(settings))
    return replace(result, problem=problem) if isinstance(problem, Problem) else result


def run_solver(instance: Instance, settings: Settings, progress: Progress = ignore_progress) -> Result:
    started = time.perf_counter()
    solver = find_solver(settings.solver)
    solver.refuse_unless_it_honours(instance)
    best = Best(instance.tariff) if instance.tariff else None
    limit = COST_SECONDS if best and settings.time_limit is None else settings.time_limit
    job = Job(instance, replace(settings, solver=solver.name, time_limit=limit), best=best)

    def show() -> None:
        costs = (
            {"cost": best.found.cost, "bound": best.bound} if best and best.found.squares is not None else {}
        )
        progress(
            {**{name: best.tariff.amount(int(units)) for name, units in costs.items() if best}, **job.stats}
        )

    try:
        answer = supervise(lambda: solver.run(job), job.stop, limit, show)
    except KeyboardInterrupt:
        if not best or best.found.squares is None:
            raise
        raise Interrupted(result_of(job, Status.SAT, best.found.squares, solver.name, started)) from None
    result = result_of(job, answer.status, answer.squares, answer.solver or solver.name, started)
    return replace(result, how=answer.how)


def result_of(job: Job, status: Status, squares: Square | None, solver: str, started: float) -> Result:
    found = verified(job.instance, squares, solver) if status is Status.SAT else []
    cost = cost_of(job.instance, found[0]) if found and job.instance.tariff else None
    bound = job.best.tariff.amount(job.best.bound) if job.best and status is not Status.UNSAT else None
    if cost is not None and bound is not None and bound > cost:
        raise SolverError(f"{solver} gave a wrong answer: its bound is above its own result")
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


def verified(instance: Instance, squares: Square | None, solver: str) -> list[LabelRows]:
    """The claimed completion and its mates, in the problem's own symbols."""
    order = instance.order
    is_whole = squares is not None and squares.size == len(instance.legends) * order**2
    layers = instance.cropped(squares) if squares is not None and is_whole else None
    if layers is None or layers.min() < HOLE or layers.max() >= order:
        raise SolverError(f"{solver} gave a wrong answer: not a square on the problem's symbols")
    found = instance.labelled_layers(layers)
    for fault in completion_faults(instance, found):
        raise SolverError(f"{solver} gave a wrong answer: {fault}")
    return found
