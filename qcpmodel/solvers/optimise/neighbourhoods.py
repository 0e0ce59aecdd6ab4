"""Large neighbourhood search: clause learning keeps most of the best square, and seeks a cheaper rest."""

import numpy as np
from numpy.typing import NDArray

from qcpmodel.model.knapsacks import Knapsacks
from qcpmodel.model.lists import Lists
from qcpmodel.runtime.job import UNDECIDED, Job, Searcher
from qcpmodel.runtime.portfolio import within
from qcpmodel.solvers import tuning
from qcpmodel.solvers.cdcl.learning import Learning


def neighbourhood_search(job: Job) -> Searcher:
    """It takes any rule and any cost. Pre: a completion is known."""
    best, random = job.incumbent, np.random.default_rng(job.seed)
    learning = Learning(job, model := job.lowered(any_one=False))
    costs, least = model.costs(best.objective)
    members, bounded_by = Lists.of_rows(np.flatnonzero(costs)[np.newaxis] + 1), None
    # The share of the rows, of the columns and of the symbols that are freed, and of all three at once.
    shares, (seconds, step) = np.full(4, 2 / model.order), tuning.NEIGHBOURHOOD_TRIAL
    while (found := best.found).squares is not None:
        if found is not bounded_by:
            capacity = np.array([int(found.cost) - 1 - least])
            learning.set_budget(Knapsacks(members, costs[costs > 0], capacity))
            bounded_by, held = found, learning.held(found.squares)
        kind = int(random.integers(len(shares)))
        is_free = _freed(model.triples[held - 1], kind, shares[kind], random)
        learning.learner.prefer(held)
        learning.learner.assume(random.permutation(held[~is_free]))
        answer = yield from within(seconds, learning.solving())
        best.offer(answer.squares, answer.solver)
        if answer.squares is None:
            shares[kind] = np.clip(shares[kind] * (step if answer.decided else 1 / step), 1 / model.order, 1)
        yield tuning.SECONDS_PER_DESCENT + tuning.SECONDS_PER_LEARNING_WORK * model.variables
    return UNDECIDED


def _freed(
    triples: NDArray[np.uint8], kind: int, share: float, random: np.random.Generator
) -> NDArray[np.bool_]:
    is_free, axes = np.zeros(len(triples), dtype=bool), [1, 2, 3] if kind == 3 else [1 + kind]
    for axis in axes:
        lines = random.permutation(np.unique(triples[:, axis]))
        is_free |= np.isin(triples[:, axis], lines[: int(share * len(lines) + random.random())])
    return is_free
