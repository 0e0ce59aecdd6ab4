"""Runs several solvers on one problem and compares their verdicts."""

import time
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Unpack

from qcpmodel.base.brief import brief
from qcpmodel.base.errors import InputError, SolverError
from qcpmodel.constraints import CellIn
from qcpmodel.formats.arguments import Source, as_claim, as_instance
from qcpmodel.formats.tables.label_lists import word_list
from qcpmodel.model.instance import Instance
from qcpmodel.model.keywords import SearchKeywords, settings_of, visible_keywords
from qcpmodel.model.labels import LabelRows
from qcpmodel.model.result import Result, Status
from qcpmodel.model.settings import Settings
from qcpmodel.runtime.job import Answer, Job, refuted
from qcpmodel.runtime.verified import WRONG_ANSWER
from qcpmodel.solvers.outside.installed import find_minizinc
from qcpmodel.solvers.registry import find_solver, named_solver
from qcpmodel.solvers.results import result_of, run_solver
from qcpmodel.verifier.violations import completion_violations

DEFAULT_SECONDS = 60.0


@dataclass(frozen=True)
class Comparison:
    """`agree` is None if too few solvers reached a verdict to compare: a time-out confirms nothing.

    With costs, solvers also disagree if one's square costs less than another's bound.
    """

    agree: bool | None
    solvers: tuple[str, ...]  # as asked for; a result of "auto" names the member that found it
    results: tuple[Result, ...]
    errors: dict[str, str]  # by solver: a breakdown, or a square that failed verification

    __repr__ = brief

    def to_dict(self) -> dict[str, Any]:
        return {**vars(self), "results": [result.to_dict() for result in self.results]}


@visible_keywords
def check(
    problem: Source,
    solvers: Iterable[str] | None = None,
    *,
    square: Source | None = None,
    time_limit: float | None = DEFAULT_SECONDS,
    **settings: Unpack[SearchKeywords],
) -> Comparison:
    """Run each solver in turn, with `time_limit` seconds each, and compare their verdicts.

    With `square`, they decide whether that is a completion, and our verifier is the first of `results`.
    """
    names = solver_names(solvers, outside_only=square is not None)
    instance = as_instance(problem)
    claim = None if square is None else as_claim(instance, square)[0]
    return compare(instance, names, settings_of(settings, time_limit=time_limit), claim)


def solver_names(asked: Iterable[str] | None, *, outside_only: bool) -> list[str]:
    if asked is None:
        # Where Kissat can run, these two of pysat are the same.
        ours = [] if outside_only else [Settings.solver]
        found = find_minizinc()
        asked = [*ours, "pysat:kissat404", "pysat", *(["minizinc"] if "gecode" in found.solvers else [])]
        if found.fault:
            warnings.warn(f"Gecode is left out: {found.fault}", stacklevel=3)
    elif isinstance(asked, str):
        asked = solver_list(asked)
    # One solver under two names is no second opinion.
    names = []
    for solver in dict.fromkeys(named_solver(name.strip()) for name in asked):
        if solver.missing and solver.name.startswith("pysat:"):
            warnings.warn(f"{solver.name} is left out: {solver.missing}", stacklevel=3)
        else:
            names.append(find_solver(solver.name).name)
    if not names:
        raise InputError("name at least one solver that can run")
    return names


def solver_list(text: str) -> list[str]:
    """The command of a DIMACS solver has its own spaces and quotes, so only commas part such a list."""
    return text.split(",") if "dimacs:" in text.lower() else word_list(text)


def compare(
    instance: Instance,
    solvers: list[str],
    settings: Settings,
    square: LabelRows | None = None,
    run: Callable[[Instance, Settings], Result] = run_solver,
) -> Comparison:
    results, errors = [], {}
    if square is not None:
        if instance.further:
            raise InputError("outside solvers cannot be held to given mates or layers; `verify` checks them")
        results.append(_verifiers_verdict(instance, square, settings))
        instance = _pinned(instance, square)
    for name in solvers:
        started = time.perf_counter()
        try:
            results.append(run(instance, replace(settings, solver=name)))
        except (SolverError, MemoryError, InputError) as error:
            if isinstance(error, SolverError):
                errors[name] = str(error)
            elif isinstance(error, MemoryError):
                warnings.warn(f"{name} ran out of memory", stacklevel=1)
            elif name.startswith("minizinc"):
                # Its numbers are too small for this problem, which the others can still decide.
                warnings.warn(error.cause, stacklevel=1)
            else:
                raise
            results.append(result_of(Job(instance, settings), Answer(Status.UNKNOWN, None, name), started))
    verdicts = [result.status for result in results if result.status is not Status.UNKNOWN]
    agree: bool | None = not errors and not _are_in_conflict(results)
    if agree and len(verdicts) < min(2, len(results)):
        agree = None
    names = solvers if square is None else ["verifier", *solvers]
    return Comparison(agree, tuple(names), tuple(results), errors)


def broken_down(comparison: Comparison) -> list[str]:
    """Returns the solvers that failed without claiming anything."""
    return [solver for solver, error in comparison.errors.items() if WRONG_ANSWER not in error]


def is_disagreement(comparison: Comparison) -> bool:
    """Whether a solver is contradicted by another, or by the verifier."""
    return _are_in_conflict(comparison.results) or len(broken_down(comparison)) < len(comparison.errors)


def _are_in_conflict(results: Sequence[Result]) -> bool:
    """Whether two verdicts differ, or one's square costs less than another's bound."""
    costs = [result.cost for result in results if result.cost is not None]
    bounds = [result.bound for result in results if result.bound is not None]
    is_undercut = bool(costs and bounds) and min(costs) < max(bounds)
    return is_undercut or {Status.SAT, Status.UNSAT} <= {result.status for result in results}


def _verifiers_verdict(instance: Instance, square: LabelRows, settings: Settings) -> Result:
    started = time.perf_counter()
    valid = not any(completion_violations(instance, [square]))
    result = result_of(Job(instance, settings), refuted("verifier"), started)
    return replace(result, status=Status.SAT, square=square) if valid else result


def _pinned(instance: Instance, square: LabelRows) -> Instance:
    """The problem with each cell held to the square, whatever is wrong with it."""
    if mismatch := instance.shape_mismatch(square):
        raise InputError(mismatch)
    pins = [
        CellIn((row, column), [instance.symbols[symbol]] if symbol >= 0 else []).rule(instance)
        for row, symbols in zip(instance.rows, instance.positions(square), strict=True)
        for column, symbol in zip(instance.columns, symbols, strict=True)
    ]
    return replace(instance, rules=(*instance.rules, *pins))
