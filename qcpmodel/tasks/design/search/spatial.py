"""Latin rectangles in which all pairs of symbols are about equally far apart, summed over the rows."""

import math
import time
from concurrent.futures import ThreadPoolExecutor
from random import Random
from typing import NamedTuple

import numpy as np

from qcpmodel.kernel import Stop
from qcpmodel.model.labels import Square
from qcpmodel.model.settings import Settings
from qcpmodel.solvers import tuning
from qcpmodel.solvers.algebraic.algebra import prime_power
from qcpmodel.solvers.random_squares import random_square
from qcpmodel.tasks.design.search.annealer import Aim, Annealer, BlockShape, Cooling
from qcpmodel.tasks.design.search.measures import distance

# A run's place in an order that no clock affects: the work of its lane before it, and that lane.
Turn = tuple[int, int]


class Rectangle(NamedTuple):
    cost: int  # its imbalance, in thirds
    rows: Square
    turn: Turn
    is_least: bool  # whether no imbalance could be lower


def folded_products(order: int) -> Square | None:
    """A square of imbalance 0, if 2 * order + 1 is prime."""
    modulus = 2 * order + 1
    if prime_power(modulus) != (modulus, 1):
        return None
    products = np.outer(range(1, order + 1), range(1, order + 1)) % modulus
    return np.asarray(np.minimum(products, modulus - products) - 1, dtype=np.int16)


class SpatialSearch:
    """Annealing runs of growing length, each under a cyclic symmetry of the symbols or under none.

    A symmetry of order g leaves a g-th of the rows and of the pairs, which a run can search far better.
    """

    def __init__(self, order: int, height: int, settings: Settings, stop: Stop) -> None:
        self.settings, self.stop = settings, stop
        self.deadline = time.perf_counter() + (
            math.inf if settings.time_limit is None else settings.time_limit
        )
        self.measure = distance(order, height)
        symmetries = [each for each in range(height, 0, -1) if height % each == order % each == 0]
        self.shapes = [BlockShape(order, height // each, order, order // each) for each in symmetries]
        cyclic = (np.add.outer(range(height), range(order)) % order).astype(np.int16)
        self.turns = [(0, lane) for lane in range(settings.thread_count)]
        self.found = [self._judged(cyclic, (-1, 0))]
        self.is_hurried = False  # whether the clock has shortened a run

    @property
    def best(self) -> Rectangle:
        return min(self.found, key=lambda each: (each.cost, each.turn))

    @property
    def is_settled(self) -> bool:
        """Whether no imbalance could be lower, and no run with an earlier turn could still equal it."""
        return all(map(self._is_needless, self.turns))

    def run(self) -> None:
        """Runs until the stop, which it requests itself once the result is settled."""
        random, threads = Random(self.settings.seed), self.settings.thread_count
        annealers = [Annealer(Random(random.getrandbits(64)), self.stop) for _ in range(threads)]
        with ThreadPoolExecutor(threads, "qcpmodel-lane") as pool:
            list(pool.map(self._lane, range(threads), annealers))

    def _lane(self, lane: int, annealer: Annealer) -> None:
        """Each round doubles the work, and drops the symmetries that are far behind."""
        work, costs = tuning.FIRST_SPATIAL_WORK, dict.fromkeys(self.shapes, math.inf)
        seconds_per_work = tuning.SECONDS_PER_WORK
        while True:
            for shape in sorted(costs, key=costs.__getitem__):
                self.turns[lane] = turn = annealer.work, lane
                if self.is_settled:
                    self.stop.request()
                if self.stop.requested or self._is_needless(turn):
                    return
                started = time.perf_counter()
                # A run that is cut short is still hot, and worthless.
                fitting = tuning.LAST_RUN_SHARE * (self.deadline - started) / seconds_per_work
                granted = int(max(min(work, fitting), tuning.FIRST_SPATIAL_WORK))
                self.is_hurried |= granted < work
                self.found.append(found := self._judged(self._anneal(annealer, shape, granted), turn))
                costs[shape] = min(costs[shape], found.cost)
                seconds_per_work = (time.perf_counter() - started) / granted
            limit = tuning.SYMMETRY_LAG * min(costs.values())
            work, costs = 2 * work, {shape: cost for shape, cost in costs.items() if cost <= limit}

    def _anneal(self, annealer: Annealer, shape: BlockShape, work: int) -> Square:
        # From a cyclic square of prime order, the moves would reach only its isotopes.
        start = random_square(shape.orbits, annealer.random)[: shape.height]
        start = np.hstack([start + shift for shift in range(0, shape.order, shape.orbits)])
        start = start[:, annealer.random.sample(range(shape.order), shape.order)]
        hot, cold = tuning.SPATIAL_HEAT * shape.order**1.5, tuning.SPATIAL_COLD * shape.order
        cooling = Cooling(max(hot, 2 * cold), cold, work, tuning.SPATIAL_REACH)
        return shape.developed(annealer.annealed(start, shape, [Aim(self.measure)], cooling))

    def _is_needless(self, turn: Turn) -> bool:
        best = self.best
        return best.is_least and best.turn < turn

    def _judged(self, rows: Square, turn: Turn) -> Rectangle:
        counts = self.measure.counts(rows)
        # All rectangles of one row are alike.
        is_least = len(rows) == 1 or not self.measure.excess(counts)
        return Rectangle(int(self.measure.cost(counts[self.measure.counted]).sum()), rows, turn, is_least)
