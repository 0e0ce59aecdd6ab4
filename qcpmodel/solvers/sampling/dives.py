"""Rejection sampling from random dives. A dive's weight is the odds against it, so heavy ones are kept."""

import math
from collections.abc import Iterator
from random import Random

import numpy as np
from numpy.typing import NDArray

from qcpmodel.base.cancellation import checkpoint
from qcpmodel.boolean.boolean_model import BooleanModel
from qcpmodel.kernel import Strength, Tree, new_tree
from qcpmodel.model.labels import Square
from qcpmodel.runtime.job import Job, Searcher
from qcpmodel.solvers import tuning
from qcpmodel.solvers.root import presolved
from qcpmodel.solvers.sampling.sampler import Sampler, prepared


def seconds_to_fill(model: BooleanModel) -> float:
    literals = model.variables + len(model.disjunctions.items) + len(model.knapsacks.members.items)
    return (1 + literals + len(model.cardinalities.members.items)) * tuning.SECONDS_PER_LITERAL


def weighted_dives(job: Job) -> Searcher:
    """It passes once no few dives outweigh the others."""
    tree, logs = new_tree(presolved(job), Strength.LINES, job.seed), list[float]()
    total = squares = -math.inf
    while total == -math.inf or 2 * total - squares < math.log(tuning.EFFECTIVE_DIVES):
        if (log := tree.dive(job.stop)) > -math.inf:
            logs.append(log)
            total, squares = np.logaddexp([total, squares], [log, 2 * log])
        yield seconds_to_fill(presolved(job))
    return prepared(job, Sampler("dives", False, _draws(job, tree, logs)))


def _draws(job: Job, tree: Tree, logs: list[float]) -> Iterator[Square]:
    """The ceiling is set anew whenever twice as many weights are known, until it has settled."""
    random, known, ceiling = Random(job.seed), 0, math.inf
    while True:
        checkpoint()
        if len(logs) >= 2 * known:
            known, ceiling = len(logs), _ceiling(np.array(logs))
        log = tree.dive(job.stop)
        if log > -math.inf and len(logs) * tuning.CLIPPED_WEIGHT < tuning.EFFECTIVE_DIVES:
            logs.append(log)
        if log > ceiling - random.expovariate(1):
            yield tree.symbols()


def _ceiling(logs: NDArray[np.float64]) -> float:
    """The lowest of them that cuts off no more than a small share of their weight."""
    logs = np.sort(logs)[::-1]
    weights = np.exp(logs - logs[0])
    above = np.cumsum(weights) - weights * np.arange(1, len(logs) + 1)
    return float(logs[above <= tuning.CLIPPED_WEIGHT * weights.sum()][-1])
