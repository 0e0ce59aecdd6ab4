"""A model as a formula for pysat, and clause learning as a member of the portfolio."""

from array import array
from collections.abc import Iterator
from contextlib import closing
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from qcpmodel.encode.boolean_model import BooleanModel
from qcpmodel.encode.cnf import Cnf
from qcpmodel.encode.knapsack_clauses import TooManyClauses
from qcpmodel.model.status import Status
from qcpmodel.runtime.answer import UNDECIDED, Answer
from qcpmodel.runtime.job import Job
from qcpmodel.runtime.child import in_child
from qcpmodel.runtime.portfolio import Searcher

if TYPE_CHECKING:
    from qcpmodel.solvers.outside.sat_worker import Block, Report

# It refutes these problems as fast as Kissat, and unlike Kissat it can be paused.
RESUMABLE = "cadical195"
CONFLICTS_PER_SLICE = 3_000
CONFLICTS_HERE, MOST_CLAUSES_HERE, OPENING_SECONDS = 2_000, 100_000, 1e-3
PROPAGATIONS_PER_SECOND = 4e6


class Formula:
    """pysat passes on no seeds, so a seed other than 0 renumbers the variables instead."""

    def __init__(self, model: BooleanModel, seed: int) -> None:
        self.cnf = Cnf(model)
        self.numbers = np.arange(self.cnf.variables + 1, dtype=np.int32)
        if seed:
            np.random.default_rng(seed).shuffle(self.numbers[1:])

    def blocks(self) -> Iterator["Block"]:
        for block in self.cnf.blocks():
            literals = np.sign(block.items) * self.numbers[np.abs(block.items)]
            yield array("q", block.starts.tobytes()), array("i", literals.tobytes())

    def answer(self, report: "Report", name: str) -> Answer:
        if report.satisfiable is None:
            return UNDECIDED
        if not report.satisfiable:
            return Answer(Status.UNSAT, solver=f"pysat:{name}")
        return Answer(Status.SAT, self.cnf.model.squares(self.true_variables(report)), f"pysat:{name}")

    def true_variables(self, report: "Report") -> NDArray[np.intp]:
        return np.flatnonzero(np.isin(self.numbers, report.model))


def learning_clauses(
    job: Job, model: BooleanModel, lane: int = 0, *, at_first_here: bool = False
) -> Searcher:
    """Runs in a child process, in slices. They grow, because each pause costs the solver a restart.

    A short first slice in this process spares easy problems the child's start, but blocks every other thread.
    """
    try:
        formula = Formula(model, job.seed_of(lane))
    except TooManyClauses:
        return UNDECIDED
    if at_first_here and formula.cnf.clause_count <= MOST_CLAUSES_HERE:
        from qcpmodel.solvers.outside.sat_worker import solving

        [report] = solving(RESUMABLE, formula.blocks(), [CONFLICTS_HERE])
        job.stats["conflicts"] += report.stats["conflicts"]
        if report.satisfiable is not None:
            return formula.answer(report, RESUMABLE)
    yield OPENING_SECONDS
    budgets = range(CONFLICTS_PER_SLICE, 2**31, CONFLICTS_PER_SLICE)
    arguments = (RESUMABLE, list(formula.blocks()), budgets)
    conflicts = propagations = 0
    with closing(in_child("qcpmodel.solvers.outside.sat_worker:solving", arguments, job.stop)) as reports:
        for report in reports:
            job.stats["conflicts"] += report.stats["conflicts"] - conflicts
            if report.satisfiable is not None:
                return formula.answer(report, RESUMABLE)
            yield (report.stats["propagations"] - propagations) / PROPAGATIONS_PER_SECOND
            conflicts, propagations = report.stats["conflicts"], report.stats["propagations"]
    return UNDECIDED
