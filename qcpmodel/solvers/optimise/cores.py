"""Raises the bound from below, by sets of costs of which every completion pays one.

This is the algorithm OLL of Andres, Kaufmann, Matheis and Schaub. Clause learning assumes that no variable
with a cost is true. If it fails, one in its core must be, and the bound takes their least cost over. A new
variable then costs as much if two of them are true, a later one if three are, and so on.
"""

from collections.abc import Generator

import numpy as np
from numpy.typing import NDArray

from qcpmodel.base.lists import Lists
from qcpmodel.runtime.job import UNDECIDED, Job, Searcher, refuted
from qcpmodel.runtime.portfolio import within
from qcpmodel.solvers import tuning
from qcpmodel.solvers.cdcl.learning import NAME, Learning, variables_where

Variables = NDArray[np.int32]


def core_guided(job: Job) -> Searcher:
    return Cores(job).searching()


class Cores:
    """Invariant: a completion costs the bound, and what its true variables cost, or more."""

    def __init__(self, job: Job) -> None:
        self.best, model = job.incumbent, job.lowered(job.target)
        costs, self.bound = model.costs(self.best.objective)
        self.learning = Learning(job, model, tuning.MOST_CORES)
        self.costs = np.append(costs, np.zeros(tuning.MOST_CORES, dtype=np.int64))
        self.spare = list(range(len(self.costs), model.variables, -1))
        self.learning.learner.leave_open(np.array(self.spare, dtype=np.int32))
        # By variable: the core, how many of it may be true without that variable, and what one more costs.
        self.counts: dict[int, tuple[Variables, int, int]] = {}
        # Those that have no variable yet. While they wait, the cores are disjoint and soon found.
        self.waiting: list[tuple[Variables, int, int]] = []

    def searching(self) -> Searcher:
        """Dear variables are assumed first."""
        least, learner = self.costs.max() // 2 + 1, self.learning.learner
        while len(self.waiting) <= len(self.spare):
            self.best.at_least(min(self.bound, self.best.found.cost))
            # It seeks only what is cheaper than the best.
            learner.add_clauses(Lists.of_rows(-variables_where(self.costs >= self._room())[:, np.newaxis]))
            learner.assume(-variables_where(self.costs >= least))
            if (squares := (yield from self.learning.solving()).squares) is not None:
                self.best.offer(squares, NAME)
                if not self.waiting:
                    least = self.costs[self.costs < least].max(initial=0) // 2 + 1
                while self.waiting:
                    self._add_count(*self.waiting.pop())
            elif len(core := learner.core()):
                self._relax((yield from self._shrunk(core)))
            elif self.best.found.squares is None:
                return refuted(NAME)
            else:
                self.best.at_least(self.best.found.cost)
            yield tuning.SECONDS_PER_STEP + tuning.SECONDS_PER_LITERAL * len(self.costs)
        return UNDECIDED

    def _room(self) -> float:
        return max(1, self.best.found.cost - self.bound)

    def _shrunk(self, core: Variables) -> Generator[float, None, Variables]:
        """Without those that a short search can do without."""
        learner = self.learning.learner
        for variable in core[np.argsort(self.costs[core - 1], kind="stable")][: tuning.CORE_TRIALS].tolist():
            if variable in core and len(core) > 1:
                learner.assume(-core[core != variable])
                trial = self.learning.solving(round(tuning.CORE_SECONDS / tuning.SECONDS_PER_WORK))
                answer = yield from within(tuning.CORE_SECONDS, trial)
                if answer.decided and answer.squares is None and len(learner.core()):
                    core = learner.core()
        return core

    def _relax(self, core: Variables) -> None:
        cost = int(self.costs[core - 1].min())
        self.bound += cost
        self.costs[core - 1] -= cost
        self.learning.learner.add_clauses(Lists.of_rows(core[np.newaxis]))
        # The next count has its whole cost at once, as it matters only where this one is true.
        reached = [self.counts.pop(variable) for variable in core.tolist() if variable in self.counts]
        following = [(core, 1, cost), *((members, most + 1, own) for members, most, own in reached)]
        self.waiting += [each for each in following if each[1] < len(each[0])]

    def _add_count(self, members: Variables, most: int, cost: int) -> None:
        variable, excess = self.spare.pop(), len(members) - most
        self.costs[variable - 1], self.counts[variable] = cost, (members, most, cost)
        addends = [([-each, each], [0, 1]) for each in members.tolist()]
        self.learning.learner.add_bounds([*addends, ([variable, -variable], [0, excess])], 0, len(members))
