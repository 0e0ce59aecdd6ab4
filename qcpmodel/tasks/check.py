"""Runs several solvers on one problem and compares their verdicts."""

import time
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

from qcpmodel.model.constraints import CellIn
from qcpmodel.model.errors import InputError, SolverError
from qcpmodel.model.grids import label_rows
from qcpmodel.model.labels import Grid, LabelRows
from qcpmodel.model.problem import HOLE, Problem, as_problem
from qcpmodel.model.result import Result
from qcpmodel.model.settings import Settings
from qcpmodel.model.status import Status
from qcpmodel.model.verify import verify
from qcpmodel.solvers.job import Job
from qcpmodel.solvers.outside.installed import find_minizinc
from qcpmodel.solvers.registry import find_solver
from qcpmodel.tasks.solve import result_of, run_solver

DEFAULT_SECONDS = 60.0


@dataclass(frozen=True)
class Comparison:
    """`agree` is None if too few solvers reached a verdict to compare: a time-out confirms nothing."""

    agree: bool | None
    solvers: tuple[str, ...]  # as asked for; a result of "auto" names the member that found it
    results: tuple[Result, ...]
    errors: dict[str, str]  # by solver: a breakdown, or a square that failed verification

    def to_dict(self) -> dict[str, Any]:
        return {**vars(self), "results": [result.to_dict() for result in self.results]}


def check(
    problem: Problem | Grid,
    solvers: Iterable[str] | None = None,
    *,
    square: Grid | None = None,
    time_limit: float | None = DEFAULT_SECONDS,
    **settings: Any,
) -> Comparison:
    """Run each solver in turn, with `time_limit` seconds each, and compare their verdicts.

    With `square`, they decide whether that is a completion, and our verifier is the first of `results`.
    """
    names = solver_names(solvers, outside_only=square is not None)
    return compare(as_problem(problem), names, Settings(time_limit=time_limit, **settings), square)


def solver_names(asked: Iterable[str] | None, *, outside_only: bool) -> list[str]:
    if asked is None:
        ours = [] if outside_only else [Settings.solver]
        found = find_minizinc()
        asked = [*ours, "pysat", *(["minizinc"] if "gecode" in found.solvers else [])]
        if found.fault:
            warnings.warn(f"Gecode is left out: {found.fault}", stacklevel=3)
    elif isinstance(asked, str):
        asked = asked.split(",")
    # One solver under two names is no second opinion.
    names = list(dict.fromkeys(find_solver(name.strip()).name for name in asked))
    if not names:
        raise InputError("name at least one solver")
    return names


def compare(
    problem: Problem,
    solvers: list[str],
    settings: Settings,
    square: Grid | None = None,
    run: Callable[[Problem, Settings], Result] = run_solver,
) -> Comparison:
    results, errors = [], {}
    if square is not None:
        if problem._mates:
            raise InputError("outside solvers cannot be held to given mates; `verify` checks them")
        rows = label_rows(square)
        results.append(_verifiers_verdict(problem, rows, settings))
        problem = _pinned(problem, rows)
    for name in solvers:
        started = time.perf_counter()
        try:
            results.append(run(problem, replace(settings, solver=name)))
        except (SolverError, MemoryError) as error:
            if isinstance(error, SolverError):
                errors[name] = str(error)
            else:
                warnings.warn(f"{name} ran out of memory", stacklevel=1)
            results.append(result_of(Job(problem, settings), Status.UNKNOWN, None, name, started))
    verdicts = [result.status for result in results if result.status is not Status.UNKNOWN]
    agree: bool | None = not errors and len(set(verdicts)) <= 1
    if agree and len(verdicts) < min(2, len(results)):
        agree = None
    return Comparison(agree, ("verifier",) * (square is not None) + tuple(solvers), tuple(results), errors)


def _verifiers_verdict(problem: Problem, square: LabelRows, settings: Settings) -> Result:
    started = time.perf_counter()
    valid = verify(problem, square)
    result = result_of(Job(problem, settings), Status.UNSAT, None, "verifier", started)
    return replace(result, status=Status.SAT, square=square) if valid else result


def _pinned(problem: Problem, square: LabelRows) -> Problem:
    """The problem with each cell held to the square, whatever is wrong with it."""
    if len(square) != problem.order:
        raise InputError(f"the square has order {len(square)}, but the problem has order {problem.order}")
    positions = problem._position_of_labels
    pins = [
        CellIn((row, column), [] if label is None or positions.get(label, HOLE) == HOLE else [label])
        for row, labels in zip(problem.rows, square, strict=True)
        for column, label in zip(problem.columns, labels, strict=True)
    ]
    return problem._with(constraints=(*problem.constraints, *pins))
