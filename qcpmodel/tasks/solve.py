"""The one way from a Problem to a Result: run a solver under the clock, then verify what it claims."""

import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from qcpmodel.model.errors import SolverError
from qcpmodel.model.labels import Grid, LabelRows
from qcpmodel.model.problem import HOLE, Problem, Square, as_problem
from qcpmodel.model.result import Result
from qcpmodel.model.settings import Settings
from qcpmodel.model.status import Status
from qcpmodel.model.verify import verify
from qcpmodel.solvers.job import Job
from qcpmodel.solvers.registry import find_solver
from qcpmodel.solvers.supervise import supervise

Progress = Callable[[Mapping[str, int]], None]


def ignore_progress(stats: Mapping[str, int]) -> None:
    pass


def solve(problem: Problem | Grid, **settings: Any) -> Result:
    """Complete the square, or prove that it has no completion.

    The keywords are the flags of `qcpmodel solve`: solver, seed, threads, time_limit (seconds), lp_percent,
    interleave, cutoff, cutoff_step, max_restarts, rounding, propagation, symbol_view and branching.
    """
    return run_solver(as_problem(problem), Settings(**settings))


def run_solver(problem: Problem, settings: Settings, progress: Progress = ignore_progress) -> Result:
    started = time.perf_counter()
    solver = find_solver(settings.solver)
    solver.refuse_unless_it_honours(problem)
    job = Job(problem, replace(settings, solver=solver.name))
    answer = supervise(
        lambda: solver.run(job), job.stop, settings.time_limit, lambda: progress(dict(job.stats))
    )
    return result_of(job, answer.status, answer.squares, answer.solver or solver.name, started)


def result_of(job: Job, status: Status, squares: Square | None, solver: str, started: float) -> Result:
    found = verified(job.problem, squares, solver) if status is Status.SAT else []
    return Result(
        status=status,
        square=found[0] if found else None,
        mates=found[1:],
        problem=job.problem,
        solver=solver,
        seed=job.settings.seed,
        seconds=time.perf_counter() - started,
        stats=dict(job.stats),
    )


def verified(problem: Problem, squares: Square | None, solver: str) -> list[LabelRows]:
    """The claimed completion and its mates, in the problem's own symbols."""
    order = problem.order
    if squares is None or squares.size % order**2 or squares.min() < HOLE or squares.max() >= order:
        raise SolverError(f"{solver} gave a wrong answer: not a square on the problem's symbols")
    square, *mates = map(problem._labelled, squares.reshape(-1, order, order))
    if faults := verify(problem, square, mates).faults:
        raise SolverError(f"{solver} gave a wrong answer: {faults[0]}")
    return [square, *mates]
