"""Pure integer programming with HiGHS, the paper's other baseline.

HiGHS computes within tolerances, which a large number times a nearly whole variable would slip through.
So it is only given small numbers.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
from highspy import Highs, HighsModelStatus
from numpy.typing import NDArray

from qcpmodel.base.errors import SolverError
from qcpmodel.boolean.knapsacks import Knapsacks
from qcpmodel.encode.assignment import Program, cost_program
from qcpmodel.model.labels import Square
from qcpmodel.runtime.incumbent import Incumbent
from qcpmodel.runtime.job import GOAL_REACHED, Answer, Job, completed, refuted
from qcpmodel.runtime.verified import contradiction, is_completion
from qcpmodel.solvers.outside.highs import load

# Larger weights are split into digits to this base, and larger costs are rounded down to so many steps.
BASE, COST_STEPS = 1024, 100_000
# In such steps: the tolerance of 1e-6 on the largest cost, and as much again.
BOUND_MARGIN = 0.2

Integers = NDArray[np.int64]


def highs(job: Job) -> Answer:
    if job.best:
        return _Minimising(job, job.best).answer()
    squares = _completion(_loaded(job, np.zeros(job.model.variables, dtype=np.int64)), job)
    return refuted() if squares is None else completed(squares)


class _Minimising:
    """With rounded costs, an optimum is only a bound. HiGHS is then asked for a cheaper completion."""

    def __init__(self, job: Job, best: Incumbent) -> None:
        self.job, self.best = job, best
        self.extras, self.least = job.model.costs(best.objective)
        self.step = max(1, math.ceil(self.extras.max(initial=0) / COST_STEPS))
        self.to_beat = math.inf
        self.highs = _loaded(job, self.extras // self.step)
        follow(self.highs, job, self._offer, lambda gain: self._note_bound(-gain))

    def answer(self) -> Answer:
        best = self.best
        while (squares := _completion(self.highs, self.job)) is not None:
            best.offer(squares, "mip")
            is_true = np.array(self.highs.getSolution().col_value[: len(self.extras)]) > 0.5
            self._note_bound((self.extras // self.step)[is_true].sum())
            if best.optimal:
                return GOAL_REACHED
            self.to_beat = int(best.found.cost)
            _add_at_most(self.highs, np.arange(len(self.extras)), self.extras, self.to_beat - 1 - self.least)
        if best.found.squares is None:
            return refuted()
        if best.found.cost < self.to_beat and not best.optimal:
            raise contradiction("a completion was verified", "HiGHS rules it out")
        best.at_least(best.found.cost)
        return GOAL_REACHED

    def _offer(self, squares: Square) -> None:
        if is_completion(self.job.instance, squares):
            self.best.offer(squares, "mip")

    def _note_bound(self, steps: float) -> None:
        if math.isfinite(steps):
            self.best.at_least(min(self.least + self.step * math.ceil(steps - BOUND_MARGIN), self.to_beat))


def integer_program(job: Job, program: Program) -> Highs:
    # Within `auto`, the other threads are walking.
    highs = load(program, threads=1 if job.settings.solver == "auto" else job.settings.thread_count)
    count = len(program.gains)
    highs.changeColsIntegrality(count, np.arange(count, dtype=np.int32), np.ones(count, dtype=np.uint8))
    highs.setOptionValue("random_seed", job.settings.seed % 2**31)
    highs.setOptionValue("mip_rel_gap", 0)
    return highs


def follow(highs: Highs, job: Job, offer: Callable[[Square], None], bound: Callable[[float], None]) -> None:
    """It starts from the incumbent, and passes on each better square and each bound on the gain."""
    if job.best and job.best.found.squares is not None:
        start = job.model.held_by(job.best.found.squares).astype(np.float64)
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    highs.cbMipImprovingSolution.subscribe(lambda event: offer(squares_of(job, event.data_out.mip_solution)))
    highs.cbMipInterrupt.subscribe(lambda event: bound(event.data_out.mip_dual_bound))
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(job.stop.requested or job.is_over()))


def _loaded(job: Job, costs: Integers) -> Highs:
    # Even without costs, equations let presolve and propagation see that every line must be covered.
    program = cost_program(replace(job.model, knapsacks=Knapsacks()), costs)
    # One spare variable, because HiGHS passes no verdict on a model that has none.
    highs = integer_program(job, replace(program, gains=np.append(program.gains, 0)))
    knapsacks = job.model.knapsacks
    for (start, end), most in zip(pairwise(knapsacks.members.starts), knapsacks.capacities, strict=True):
        _add_at_most(highs, knapsacks.members.items[start:end] - 1, knapsacks.weights[start:end], int(most))
    return highs


def _add_at_most(highs: Highs, columns: NDArray[Any], weights: Integers, most: int) -> None:
    """As in long addition: a row for each digit, and a whole number to carry to the next."""
    while weights.max(initial=0) > BASE:
        columns = np.append(columns, np.int64(highs.getNumCol()))
        highs.addIntegral(lb=0, ub=len(weights))
        _add_row(highs, columns, np.append(weights % BASE, -BASE), most % BASE)
        weights, most = np.append(weights // BASE, 1), most // BASE
    _add_row(highs, columns, weights, most)


def _add_row(highs: Highs, columns: NDArray[Any], weights: Integers, most: int) -> None:
    used = np.flatnonzero(weights)
    highs.addRow(-np.inf, most, len(used), columns[used].astype(np.int32), weights[used].astype(np.float64))


def _completion(highs: Highs, job: Job) -> Square | None:
    """None if there is none, or no need. A square that fails the verifier is forbidden, and it goes on."""
    while True:
        highs.run()
        job.stats["nodes"] += max(0, highs.getInfo().mip_node_count)
        status = highs.getModelStatus()
        if status == HighsModelStatus.kInfeasible or job.is_over():
            return None
        if status != HighsModelStatus.kOptimal:
            raise SolverError(f"HiGHS ended with status {highs.modelStatusToString(status)}")
        if is_completion(job.instance, squares := squares_of(job, highs.getSolution().col_value)):
            return squares
        held = np.flatnonzero(job.model.held_by(squares))
        _add_row(highs, held, np.ones(len(held), dtype=np.int64), len(held) - 1)


def squares_of(job: Job, values: Any) -> Square:
    return job.model.squares(np.flatnonzero(np.array(values) > 0.5) + 1)
