"""Shrinks an infeasible problem to a minimal set of givens and constraints."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from qcpmodel.encode.lower import lower
from qcpmodel.kernel import Strength, new_tree
from qcpmodel.model.constraints import Constraint, Place
from qcpmodel.model.labels import Grid, Label
from qcpmodel.model.problem import HOLE, Problem, as_problem
from qcpmodel.model.settings import Settings
from qcpmodel.model.status import Status
from qcpmodel.solvers.supervise import Interrupted
from qcpmodel.tasks.explain.reasons import simple_reason
from qcpmodel.tasks.solve import Progress, ignore_progress, run_solver

Member = Place | Constraint


@dataclass(frozen=True)
class Explanation:
    """If `status` is "unsat", the `givens` (row, column, symbol; from 1) and `rules` cannot hold together.

    If `minimal`, they can without any one of them; otherwise time ran out first. `reason` is a plain
    sentence, where there is one.
    """

    status: Status
    givens: list[tuple[int, int, Label]] = field(default_factory=list)
    rules: list[Constraint] = field(default_factory=list)
    reason: str | None = None
    minimal: bool = False

    def to_dict(self) -> dict[str, Any]:
        return {**vars(self), "status": self.status.value, "rules": list(map(str, self.rules))}


def explain(problem: Problem | Grid, **settings: Any) -> Explanation:
    """Find a minimal set of givens and side constraints that cannot hold together."""
    return find_explanation(as_problem(problem), Settings(**settings))


def find_explanation(
    problem: Problem, settings: Settings, progress: Progress = ignore_progress
) -> Explanation:
    shrinker = _Shrinker(problem, settings, progress)
    try:
        shrinker.run()
    except KeyboardInterrupt:
        shrinker.cut_short = True
        raise Interrupted(shrinker.explanation()) from None
    return shrinker.explanation()


class _Shrinker:
    def __init__(self, problem: Problem, settings: Settings, progress: Progress) -> None:
        self.problem, self.settings, self.progress = problem, settings, progress
        self.started, self.status, self.cut_short = time.monotonic(), Status.UNKNOWN, False
        places = np.argwhere(problem.givens != HOLE).tolist()
        self.members: list[Member] = [*problem.constraints, *((row, column) for row, column in places)]

    def run(self) -> None:
        self.status = self.verdict(self.problem)
        if self.status is not Status.UNSAT:
            return
        # A cheap argument that refutes the whole leads to a short explanation, and spares most solves.
        if reason := simple_reason(self.problem):
            self.shrink(reason.holds)
        elif _fails_in_propagation(self.problem):
            self.shrink(_fails_in_propagation)
        self.shrink(lambda part: self.verdict(part) is Status.UNSAT)

    def explanation(self) -> Explanation:
        if self.status is not Status.UNSAT:
            return Explanation(self.status)
        core = _part_of(self.problem, self.members)
        reason, places = simple_reason(core), np.argwhere(core.givens != HOLE).tolist()
        givens = [(i + 1, j + 1, core.symbols[core.givens[i, j]]) for i, j in places]
        sentence = reason.sentence if reason else None
        return Explanation(self.status, givens, list(core.constraints), sentence, not self.cut_short)

    def verdict(self, part: Problem) -> Status:
        settings = self.settings.after(time.monotonic() - self.started)
        status = run_solver(part, settings, lambda _: self._report()).status
        self.cut_short |= status is Status.UNKNOWN
        return status

    def shrink(self, refuted: Callable[[Problem], bool]) -> None:
        """Drops ever shorter runs of members, and last of all tries each on its own."""
        step = max(2, len(self.members))
        while step > 1:
            start, step = 0, (step + 1) // 2
            while start < len(self.members):
                if self.settings.after(time.monotonic() - self.started).time_limit == 0:
                    self.cut_short = True
                    return
                rest = self.members[:start] + self.members[start + step :]
                if refuted(_part_of(self.problem, rest)):
                    self.members = rest
                else:
                    start += step
                self._report()

    def _report(self) -> None:
        self.progress({"givens_and_rules_left": len(self.members)})


def _part_of(problem: Problem, members: list[Member]) -> Problem:
    givens = np.full_like(problem.givens, HOLE)
    rows, columns = np.array([m for m in members if isinstance(m, tuple)], dtype=np.intp).reshape(-1, 2).T
    givens[rows, columns] = problem.givens[rows, columns]
    return problem._with(givens=givens, constraints=tuple(m for m in members if isinstance(m, Constraint)))


def _fails_in_propagation(problem: Problem) -> bool:
    return new_tree(lower(problem), Strength.SYMBOL_VIEW, 0).failed
