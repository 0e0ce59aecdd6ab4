"""Rejection sampling from random dives. A dive's weight is the odds against it, so heavy ones are kept."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from random import Random
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcpmodel.base.cancellation import checkpoint
from qcpmodel.boolean.boolean_model import BooleanModel
from qcpmodel.kernel import Strength, new_diver, new_tree
from qcpmodel.model.labels import Square
from qcpmodel.runtime.job import Job, Searcher
from qcpmodel.solvers import tuning
from qcpmodel.solvers.root import cover, presolved
from qcpmodel.solvers.sampling.sampler import Sampler, prepared


def seconds_to_fill(model: BooleanModel) -> float:
    literals = model.variables + len(model.disjunctions.items) + len(model.knapsacks.members.items)
    return (1 + literals) * tuning.SECONDS_PER_ENTERED_LITERAL


class Diving(NamedTuple):
    dive: Callable[[], float]  # the log of its weight
    squares: Callable[[], Square]  # at which the last one ended
    seconds: float  # for one


def _diving(job: Job) -> Diving:
    model = presolved(job)
    if lines := cover(job):
        diver = new_diver(*lines, model.holes, job.seed)
        seconds = (1 + len(lines.lines.items)) * tuning.SECONDS_PER_DIVED_SLOT
        return Diving(diver.dive, lambda: model.squares(np.flatnonzero(diver.held()) + 1), seconds)
    tree = new_tree(model, Strength.LINES, job.seed)
    return Diving(partial(tree.dive, job.stop), tree.symbols, seconds_to_fill(model))


def weighted_dives(job: Job) -> Searcher:
    """It passes once no few dives outweigh the others."""
    diving, logs = _diving(job), list[float]()
    total = squares = -math.inf
    while total == -math.inf or 2 * total - squares < math.log(tuning.EFFECTIVE_DIVES):
        fresh = np.array([diving.dive() for _ in range(tuning.DIVES_SLICE)])
        logs += fresh[fresh > -math.inf].tolist()
        total, squares = np.logaddexp.reduce([total, *fresh]), np.logaddexp.reduce([squares, *2 * fresh])
        yield len(fresh) * diving.seconds
    return prepared(job, Sampler("dives", False, _draws(job, diving, logs)))


def _draws(job: Job, diving: Diving, logs: list[float]) -> Iterator[Square]:
    """The ceiling is set anew whenever twice as many weights are known."""
    random, known, ceiling = Random(job.seed), 0, math.inf
    while True:
        checkpoint()
        if len(logs) >= 2 * known:
            known, ceiling = len(logs), _ceiling(np.array(logs))
        log = diving.dive()
        if log > -math.inf and len(logs) < tuning.MOST_WEIGHTS:
            logs.append(log)
        if log > ceiling - random.expovariate(1):
            yield diving.squares()


def _ceiling(logs: NDArray[np.float64]) -> float:
    """The lowest of them that cuts off no more than a small share of their weight."""
    logs = np.sort(logs)[::-1]
    weights = np.exp(logs - logs[0])
    above = np.cumsum(weights) - weights * np.arange(1, len(logs) + 1)
    return float(logs[above <= tuning.CLIPPED_WEIGHT * weights.sum()][-1])
