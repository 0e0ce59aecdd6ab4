"""Look-ahead search on a plain square."""

import math
from functools import cached_property

import numpy as np

from qcpmodel.encode.boolean_model import BooleanModel
from qcpmodel.kernel import Lookahead, Outcome, Stop, new_lookahead
from qcpmodel.runtime.answer import Answer
from qcpmodel.runtime.job import Job
from qcpmodel.runtime.frontier import (
    REFUTED,
    SECONDS_PER_WORK,
    Frontier,
    Progress,
    Subtree,
    closed_share,
)
from qcpmodel.solvers.root import propagated
from qcpmodel.runtime.portfolio import race


class Prober:
    """An Explorer. It can be sent to a worker until it has been used."""

    def __init__(self, model: BooleanModel) -> None:
        self.model = model

    @cached_property
    def kernel(self) -> Lookahead:
        return new_lookahead(self.model.all_exactly_one(), self.model.variables)

    def explore(self, subtree: Subtree, seconds: float, stop: Stop) -> Progress:
        kernel, alive = self.kernel, subtree.flags(self.model.variables)
        nodes, work = kernel.nodes, kernel.work
        outcome, left, depths = kernel.explore(alive, math.ceil(seconds / SECONDS_PER_WORK), stop)
        completion = self.model.squares(np.flatnonzero(left[-1]) + 1) if outcome is Outcome.SOLVED else None
        rest = list(map(subtree.child, left, depths.tolist()))
        seconds = (kernel.work - work + 1) * SECONDS_PER_WORK
        return Progress(rest, closed_share(subtree, rest), kernel.nodes - nodes, seconds, completion)


def solve_lookahead(job: Job) -> Answer:
    if not (model := propagated(job.model)):
        return REFUTED
    frontier = Frontier(job, model.variables)
    return race(job, [frontier.searching(Prober(model)) for _ in range(job.settings.thread_count)])
