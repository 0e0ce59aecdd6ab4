"""Look-ahead search on a plain square, in subtrees that any thread or machine can take."""

import math
import threading
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcpmodel.encode.boolean_model import BooleanModel
from qcpmodel.kernel import Outcome, Stop, Strength, new_lookahead, new_tree
from qcpmodel.model.legend import Square
from qcpmodel.model.status import Status
from qcpmodel.solvers.job import UNDECIDED, Answer, Job
from qcpmodel.solvers.native.node import remaining_model
from qcpmodel.solvers.portfolio import Searcher, race

SECONDS_PER_WORK = 5e-8
# Slices are short at first, so that other threads soon have subtrees too.
SHORTEST_SLICE, LONGEST_SLICE, SLICE_SHARE = 3e-4, 1e-2, 0.2
REFUTED = Answer(Status.UNSAT, solver="lookahead")


class Subtree(NamedTuple):
    alive: NDArray[np.uint8]  # a bit for each triple
    depth: int


class Progress(NamedTuple):
    """What became of some subtrees."""

    rest: list[Subtree]  # the largest first
    completion: Square | None
    refuted: float  # as a share of the whole tree, if each branch were half of its node
    nodes: int
    seconds: float


class Explorer:
    def __init__(self, model: BooleanModel) -> None:
        self.model, self.kernel = model, new_lookahead(model.all_exactly_one())

    def explore(self, subtree: Subtree, seconds: float, stop: Stop) -> Progress:
        kernel, alive = self.kernel, np.unpackbits(subtree.alive, count=len(self.model.triples)).view(bool)
        nodes, work = kernel.nodes, kernel.work
        outcome, left, levels = kernel.explore(alive, math.ceil(seconds / SECONDS_PER_WORK), stop)
        completion = self.model.squares(np.flatnonzero(left[-1]) + 1) if outcome is Outcome.SOLVED else None
        depths = levels.tolist()
        rest = [
            Subtree(bits, subtree.depth + depth)
            for bits, depth in zip(np.packbits(left, axis=1), depths, strict=True)
        ]
        refuted = 0.5**subtree.depth * (1 - math.fsum(0.5**depth for depth in depths))
        return Progress(
            rest, completion, refuted, kernel.nodes - nodes, (kernel.work - work + 1) * SECONDS_PER_WORK
        )


class Frontier:
    """The subtrees that are not yet refuted. One that is taken stays open until its progress is noted."""

    def __init__(self, job: Job, model: BooleanModel) -> None:
        self.job, self.model = job, model
        self.waiting, self.taken = [Subtree(np.packbits(np.ones(len(model.triples), dtype=bool)), 0)], 0
        self.refuted = self.seconds = 0.0
        self.change = threading.Condition()

    @property
    def seconds_left(self) -> float:
        """A guess, from the share that is refuted. Its root fits best, as the larger sides come first."""
        return self.seconds * (self.refuted**-0.5 - 1) if self.refuted else math.inf

    def take(self, *, largest: bool = False) -> Subtree | None:
        with self.change:
            if not self.waiting:
                return None
            self.taken += 1
            return self.waiting.pop(0 if largest else -1)

    def note(self, progress: Progress) -> Answer:
        with self.change:
            self.waiting += progress.rest
            self.taken -= 1
            self.refuted, self.seconds = self.refuted + progress.refuted, self.seconds + progress.seconds
            self.job.stats["nodes"] += progress.nodes
            self.change.notify_all()
            if progress.completion is not None:
                return Answer(Status.SAT, progress.completion, "lookahead")
            return UNDECIDED if self.waiting or self.taken else REFUTED

    def searching(self) -> Searcher:
        """One for each thread."""
        explorer = Explorer(self.model)
        while True:
            if not (subtree := self.take()):
                with self.change:
                    self.change.wait_for(lambda: self.waiting, SHORTEST_SLICE)
                yield SHORTEST_SLICE
                continue
            seconds = min(max(SLICE_SHARE * self.seconds, SHORTEST_SLICE), LONGEST_SLICE)
            progress = explorer.explore(subtree, seconds, self.job.stop)
            if (answer := self.note(progress)).decided:
                return answer
            yield progress.seconds


def solve_lookahead(job: Job) -> Answer:
    tree = new_tree(job.model, Strength.SYMBOL_VIEW, job.settings.seed)
    if tree.failed:
        return REFUTED
    frontier = Frontier(job, remaining_model(job.model, tree))
    return race(job, [frontier.searching() for _ in range(job.settings.thread_count)])
