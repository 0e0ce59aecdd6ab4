"""Look-ahead search on a plain square."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from qcpmodel.boolean.boolean_model import BooleanModel
from qcpmodel.boolean.builder import Literals
from qcpmodel.encode.lower import literals_of, lower
from qcpmodel.kernel import Lookahead, Outcome, ProofLog, Stop, Strength, new_lookahead, new_tree
from qcpmodel.runtime.job import Answer, Job, once, refuted
from qcpmodel.runtime.portfolio import race
from qcpmodel.runtime.search_log import SearchLog
from qcpmodel.solvers.frontier import Explored, Frontier, Subtree, closed_share
from qcpmodel.solvers.root import presolved, remaining_model, root
from qcpmodel.solvers.tuning import SECONDS_PER_COVER_WORK


class Prober:
    """An Explorer. It can be sent to a worker until it has been used."""

    def __init__(self, model: BooleanModel) -> None:
        self.model = model

    @cached_property
    def kernel(self) -> Lookahead:
        return new_lookahead(self.model.all_exactly_one(), self.model.variables)

    def explore(self, subtree: Subtree, seconds: float, stop: Stop, log: ProofLog | None = None) -> Explored:
        kernel, alive = self.kernel, subtree.flags(self.model.variables)
        nodes, work = kernel.nodes, kernel.work
        outcome, left, depths = kernel.explore(alive, math.ceil(seconds / SECONDS_PER_COVER_WORK), stop, log)
        completion = self.model.squares(np.flatnonzero(left[-1]) + 1) if outcome is Outcome.SOLVED else None
        rest = list(map(subtree.child, left, depths.tolist()))
        seconds = (kernel.work - work + 1) * SECONDS_PER_COVER_WORK
        return Explored(rest, closed_share(subtree, rest), kernel.nodes - nodes, seconds, completion)


class LoggingProber:
    """An Explorer that also writes a proof, about the variables of the exported formula."""

    def __init__(self, job: Job, log: SearchLog) -> None:
        self.model, self.numbers = _after_unit_propagation(job)
        self.prober, self.log = Prober(self.model), log

    def explore(self, subtree: Subtree, seconds: float, stop: Stop) -> Explored:
        own = ProofLog(self.numbers, np.array(subtree.path, dtype=np.int32))
        explored = self.prober.explore(subtree, seconds, stop, own)
        steps, decisions = own.take_steps(), (*subtree.path, *own.path().tolist())
        # The path leads to the last subtree, and each other one turns off it at its own depth.
        depths = [round(each.depth) for each in explored.rest]
        paths = [(*decisions[: depth - 1], -decisions[depth - 1]) for depth in depths[:-1]]
        paths += [decisions] if depths else []
        own.backtrack(0)
        self.log.note(subtree.path, steps, paths, own.take_steps())
        rest = [replace(each, path=path) for each, path in zip(explored.rest, paths, strict=True)]
        return explored._replace(rest=rest)


@once
def _after_unit_propagation(job: Job) -> tuple[BooleanModel, Literals]:
    """Returns that model, and its triples' variables in the formula. A checker cannot follow `presolved`."""
    exported = lower(job.instance)
    model = remaining_model(exported, new_tree(exported, Strength.LINES, 0))
    return model, literals_of(exported)[tuple(model.triples.T)]


def new_prober(job: Job) -> Prober | LoggingProber:
    return LoggingProber(job, job.log) if job.log else Prober(presolved(job))


def lookahead(job: Job) -> Answer:
    if root(job).failed:
        return refuted("lookahead")
    frontier, threads = Frontier(job, new_prober(job).model.variables), range(job.settings.thread_count)
    return race(job, [frontier.searching(new_prober(job)) for _ in threads])
