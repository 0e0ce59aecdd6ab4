"""The exact count, in subtrees."""

import math
import time
from concurrent.futures import Future
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qcpmodel.boolean.boolean_model import BooleanModel
from qcpmodel.encode.exact_cover import ExactCover
from qcpmodel.kernel import Stop
from qcpmodel.model.rule import Symmetry
from qcpmodel.runtime.job import GOAL_REACHED, UNDECIDED, Answer, Job
from qcpmodel.runtime.portfolio import race
from qcpmodel.solvers import tuning
from qcpmodel.solvers.counting.steps import ByCover, ByTree, Memory, Step
from qcpmodel.solvers.frontier import Explored, Frontier, Subtree, closed_share, explored, slice_after
from qcpmodel.solvers.interchangeable import free_to_permute, interchangeable_triples
from qcpmodel.solvers.root import cover, presolved


def model_counter(job: Job) -> Answer:
    return ModelCounter(job, cover(job)).run()


@dataclass
class Worker:
    """An Explorer. It can be sent to a cluster until it has been used."""

    model: BooleanModel
    cover: ExactCover | None
    symmetry: Symmetry
    memory: Memory | None = None

    @cached_property
    def counter(self) -> ByCover | ByTree:
        return ByCover(self.model, self.cover, self.memory or Memory()) if self.cover else ByTree(self.model)

    def explore(self, subtree: Subtree, seconds: float, stop: Stop) -> Explored:
        stack, counted, steps, spent = [subtree], 0, 0, 0.0
        while stack and spent < seconds and not stop.requested:
            step = self.step(node := stack.pop(), seconds, stop)
            stack += step.rest
            counted, steps, spent = counted + node.weight * step.counted, steps + 1, spent + step.seconds
        return Explored(stack, closed_share(subtree, stack), steps, spent, counted=counted)

    def step(self, node: Subtree, seconds: float, stop: Stop) -> Step:
        if node.has_symmetry:
            return Step(0, self._by_symmetry(node), tuning.SECONDS_PER_STEP)
        return self.counter.step(node, min(seconds, tuning.SLICE), stop)

    def _by_symmetry(self, node: Subtree) -> list[Subtree]:
        """Of some interchangeable triples the first few are placed, which stand for any as many."""
        model, counter = self.model, self.counter
        if (alive := counter.narrowed(node.flags(counter.variables))) is None:
            return []
        triples = interchangeable_triples(model, alive[: len(model.triples)], self.symmetry)
        if not len(triples) or node.depth >= tuning.SYMMETRY_SPLITS:
            return [replace(node.child(alive, 0), has_symmetry=False)]
        cells, children = model.cells, []
        for placed in range(1 + (len(set(cells[triples])) if model.is_table else 1)):
            own = alive.copy()
            own[: len(cells)] &= ~np.isin(cells, cells[triples[:placed]])
            own[triples] = np.arange(len(triples)) < placed
            if counter.narrowed(own) is not None:
                weight = node.weight * math.comb(len(triples), placed)
                choices = (*node.choices, (model.triples[triples], placed)) if placed else node.choices
                children.append((replace(node, weight=weight, choices=choices), own, placed))
        if len(children) == 1:
            return [child.child(own, 0) for child, own, _ in children]
        deeper = math.log2(max(1, len(children)))
        return [
            replace(child.child(own, deeper), family=2 * node.family + placed)
            for child, own, placed in children
        ]


class ModelCounter(Frontier):
    """It passes on what the subtrees have added up to."""

    def __init__(self, job: Job, cover: ExactCover | None) -> None:
        self.worker = Worker(presolved(job), cover, free_to_permute(job.instance))
        self.started = time.perf_counter()
        super().__init__(job, cover.variables if cover else len(self.worker.model.triples))

    def run(self) -> Answer:
        if workers := self.job.workers:
            for progress in workers.kept_busy(self._next_call, lambda: self.job.stop.requested):
                if self.note(progress).decided:
                    return GOAL_REACHED
            return UNDECIDED
        memory, threads = Memory(), range(self.job.settings.thread_count)
        workers_here = [replace(self.worker, memory=memory) for _ in threads]
        return race(self.job, [self.searching(worker) for worker in workers_here])

    def note(self, progress: Explored) -> Answer:
        listing = self.job.listing
        assert listing
        with self.change:
            is_closed = super().note(progress).decided
            listing.at_least(self.counted)
            if self.closed:
                listing.seconds_left = max(0, (time.perf_counter() - self.started) * (1 / self.closed - 1))
            if is_closed:
                listing.conclude(self.counted)
        return GOAL_REACHED if is_closed or not listing.wanted else UNDECIDED

    def _next_call(self) -> Future[Explored] | None:
        seconds = slice_after(time.perf_counter() - self.started, tuning.CLUSTER_SLICE)
        subtree, workers = self.take(largest=True), self.job.workers
        return workers.submit(explored, self.worker, subtree, seconds) if subtree and workers else None
