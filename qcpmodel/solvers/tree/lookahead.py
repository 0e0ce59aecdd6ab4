"""Look-ahead search on a plain square."""

import math
from functools import cached_property

import numpy as np

from qcpmodel.boolean.boolean_model import BooleanModel
from qcpmodel.kernel import Lookahead, Outcome, Stop, new_lookahead
from qcpmodel.runtime.job import Answer, Job, refuted
from qcpmodel.runtime.portfolio import race
from qcpmodel.solvers.frontier import Explored, Frontier, Subtree, closed_share
from qcpmodel.solvers.root import presolved, root
from qcpmodel.solvers.tuning import SECONDS_PER_COVER_WORK


class Prober:
    """An Explorer. It can be sent to a worker until it has been used."""

    def __init__(self, model: BooleanModel) -> None:
        self.model = model

    @cached_property
    def kernel(self) -> Lookahead:
        return new_lookahead(self.model.all_exactly_one(), self.model.variables)

    def explore(self, subtree: Subtree, seconds: float, stop: Stop) -> Explored:
        kernel, alive = self.kernel, subtree.flags(self.model.variables)
        nodes, work = kernel.nodes, kernel.work
        outcome, left, depths = kernel.explore(alive, math.ceil(seconds / SECONDS_PER_COVER_WORK), stop)
        completion = self.model.squares(np.flatnonzero(left[-1]) + 1) if outcome is Outcome.SOLVED else None
        rest = list(map(subtree.child, left, depths.tolist()))
        seconds = (kernel.work - work + 1) * SECONDS_PER_COVER_WORK
        return Explored(rest, closed_share(subtree, rest), kernel.nodes - nodes, seconds, completion)


def lookahead(job: Job) -> Answer:
    if root(job).failed:
        return refuted("lookahead")
    frontier, threads = Frontier(job, presolved(job).variables), range(job.settings.thread_count)
    return race(job, [frontier.searching(Prober(presolved(job))) for _ in threads])
