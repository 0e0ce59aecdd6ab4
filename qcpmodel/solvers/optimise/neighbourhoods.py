"""Large neighbourhood search: clause learning keeps most of the best square, and seeks a cheaper rest."""

import math
from itertools import cycle

import numpy as np
from numpy.typing import NDArray

from qcpmodel.base.lists import Lists
from qcpmodel.boolean.knapsacks import Knapsacks
from qcpmodel.model.labels import Square
from qcpmodel.runtime.job import UNDECIDED, Job, Searcher
from qcpmodel.runtime.portfolio import within
from qcpmodel.solvers import tuning
from qcpmodel.solvers.cdcl.learning import NAME, Learning, variables_where

# Some rows are freed, or some columns, or some symbols, or a few of each.
FREED_AXES = (1,), (2,), (3,), (1, 2, 3)


def neighbourhood_search(job: Job) -> Searcher:
    """It takes any rule and any cost. Pre: a completion is known."""
    best, search = job.incumbent, Neighbourhoods(job)
    # The verifier takes as long as many steps, so only the last of them is offered.
    seconds = tuning.SECONDS_PER_TRIPLE * (1 + search.model.variables)
    steps, own = search.improving(), None
    while (found := best.found).squares is not None:
        if found.cost < search.cost:
            search.start_from(own := found.squares, int(found.cost))
        yield from within(seconds, steps)
        if search.squares is not own:
            best.offer(own := search.squares, NAME)
    return UNDECIDED


class Neighbourhoods:
    def __init__(self, job: Job) -> None:
        self.model = job.lowered(job.target)
        self.random = np.random.default_rng(job.seed)
        self.learning = Learning(job, self.model)
        self.costs, self.least = self.model.costs(job.incumbent.objective)
        self.squares, self.cost = self.model.fixed, math.inf

    def start_from(self, squares: Square, cost: int) -> None:
        self.squares, self.cost, is_dear = squares, cost, self.costs > 0
        members, capacity = Lists.of_rows(variables_where(is_dear)[np.newaxis]), cost - 1 - self.least
        self.learning.set_budget(Knapsacks(members, self.costs[is_dear], np.array([capacity])))

    def improving(self) -> Searcher:
        """Each kind of neighbourhood grows while it is searched through, and shrinks while it is not."""
        learning, order, step = self.learning, self.learning.job.instance.side, tuning.FEEDBACK_STEP
        shares = dict.fromkeys(FREED_AXES, 2 / order)
        for axes in cycle(FREED_AXES):
            held = learning.held(self.squares)
            is_free = _freed(self.model.triples[held - 1], axes, shares[axes], self.random)
            learning.learner.assume(held[~is_free])
            answer = yield from within(tuning.NEIGHBOURHOOD_SECONDS, learning.solving())
            if answer.squares is not None:
                cost = self.least + int(self.costs[learning.true_variables - 1].sum())
                self.start_from(answer.squares, cost)
            else:
                shares[axes] = min(max(shares[axes] * (step if answer.decided else 1 / step), 0.5 / order), 1)
            yield tuning.SECONDS_PER_STEP + tuning.SECONDS_PER_LITERAL * self.model.variables
        return UNDECIDED


def _freed(
    triples: NDArray[np.uint16], axes: tuple[int, ...], share: float, random: np.random.Generator
) -> NDArray[np.bool_]:
    is_free = np.zeros(len(triples), dtype=bool)
    for axis in axes:
        lines = random.permutation(np.unique(triples[:, axis]))
        is_free |= np.isin(triples[:, axis], lines[: int(share * len(lines) + random.random())])
    return is_free
