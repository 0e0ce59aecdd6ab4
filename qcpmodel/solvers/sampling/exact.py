"""Exact draws: count the completions subtree by subtree, and descend in proportion."""

import math
from bisect import bisect_right
from collections.abc import Iterator
from random import Random

import numpy as np

from qcpmodel.boolean.boolean_model import Triples
from qcpmodel.model.labels import Square
from qcpmodel.runtime.job import UNDECIDED, Job, Searcher, once
from qcpmodel.runtime.verified import contradiction
from qcpmodel.solvers import tuning
from qcpmodel.solvers.counting.model_counter import Worker
from qcpmodel.solvers.frontier import Subtree, closed_share
from qcpmodel.solvers.interchangeable import free_to_permute
from qcpmodel.solvers.root import cover, presolved
from qcpmodel.solvers.sampling.sampler import Sampler, prepared


class Descent:
    def __init__(self, job: Job) -> None:
        self.job, self.worker = job, Worker(presolved(job), cover(job), free_to_permute(job.instance))
        self.open = [Subtree(np.packbits(np.ones(self.worker.counter.variables, dtype=bool)))]
        self.counted, self.totals = list[tuple[Subtree, int]](), [0]
        self.closed = self.seconds = 0.0

    def counting(self, least: float, most: float, forecast: float) -> Searcher:
        """It gives up after the `most` seconds, or after the `least` if all would take the `forecast`."""
        while self.open:
            if self.seconds > most or self.seconds > max(least, forecast * self.closed):
                return UNDECIDED
            step = self.worker.step(node := self.open.pop(), math.inf, self.job.stop)
            self.open += step.rest
            self.closed += closed_share(node, step.rest)
            self.seconds += step.seconds
            if step.counted:
                self.counted.append((node, step.counted))
                self.totals.append(self.totals[-1] + node.weight * step.counted)
            yield step.seconds
        if not self.counted:
            raise contradiction("a completion was verified", "the count is 0")
        return prepared(self.job, Sampler("counter", True, self._draws()))

    def _draws(self) -> Iterator[Square]:
        random = Random(self.job.seed)
        while True:
            node, counted = self.counted[bisect_right(self.totals, random.randrange(self.totals[-1])) - 1]
            squares = self.worker.counter.draw(node, counted, random, self.job.stop)
            for triples, placed in reversed(node.choices):
                first, drawn = set(range(placed)), set(random.sample(range(len(triples)), placed))
                for one, other in zip(first - drawn, drawn - first, strict=True):
                    _swap(squares, triples[one], triples[other])
            yield squares


descent = once(Descent)


def quick_descent(job: Job) -> Searcher:
    return descent(job).counting(tuning.OPENING, tuning.LONG_LEAD, tuning.HOPELESS_RATIO * tuning.LONG_LEAD)


def counted_descent(job: Job) -> Searcher:
    return descent(job).counting(math.inf, math.inf, 0)


def _swap(squares: Square, one: Triples, other: Triples) -> None:
    """The two rows, columns or symbols in which these triples differ."""
    layer, (rows, columns, symbols) = one[0], np.column_stack([one, other])[1:].astype(np.intp)
    squares[:, rows] = squares[:, rows[::-1]]
    squares[:, :, columns] = squares[:, :, columns[::-1]]
    first, second = squares[layer] == symbols[0], squares[layer] == symbols[1]
    squares[layer][first], squares[layer][second] = symbols[1], symbols[0]
