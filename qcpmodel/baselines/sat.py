"""The SAT solvers of pysat."""

from contextlib import suppress

import numpy as np
from pysat.solvers import Solver

from qcpmodel.encode.boolean_model import BooleanModel
from qcpmodel.encode.cnf import Cnf
from qcpmodel.encode.lists import Lists
from qcpmodel.model.result import Status
from qcpmodel.search.job import INFEASIBLE, UNDECIDED, Answer, Job


class LoadedSolver:
    """pysat passes on no seeds, so a seed other than 0 renumbers the variables instead."""

    def __init__(self, name: str, model: BooleanModel, seed: int) -> None:
        cnf = Cnf(model)
        self.model, self.solver = model, Solver(name=name)
        self.numbers = np.arange(cnf.variables + 1)
        if seed:
            np.random.default_rng(seed).shuffle(self.numbers[1:])
        for block in cnf.blocks():
            renumbered = np.sign(block.items) * self.numbers[np.abs(block.items)]
            self.solver.append_formula(Lists.from_sizes(block.sizes, renumbered))

    def solve(self, conflicts: int | None = None) -> Answer:
        if conflicts is None:
            verdict = self.solver.solve()
        else:
            self.solver.conf_budget(conflicts)
            verdict = self.solver.solve_limited()
        if not verdict:
            return UNDECIDED if verdict is None else INFEASIBLE
        return Answer(
            Status.SAT, self.model.squares(np.flatnonzero(np.isin(self.numbers, self.solver.get_model())))
        )


def solve_with_pysat(job: Job) -> Answer:
    loaded = LoadedSolver(job.settings.solver.partition(":")[2], job.model, job.settings.seed)
    answer = loaded.solve()
    with suppress(NotImplementedError):
        stats = loaded.solver.accum_stats()
        job.stats.update(backtracks=stats["conflicts"], restarts=stats["restarts"])
    return answer
