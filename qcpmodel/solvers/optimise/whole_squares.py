"""Simulated annealing on whole squares. Each round cools for longer, over the range that paid in the last."""

import math
from collections.abc import Generator
from itertools import count
from typing import NamedTuple

import numpy as np

from qcpmodel.encode.joins import joins_of
from qcpmodel.encode.terms.network import Network, network_of
from qcpmodel.kernel import SquareChain
from qcpmodel.model.labels import Square
from qcpmodel.runtime.job import UNDECIDED, Job, Searcher
from qcpmodel.solvers import tuning
from qcpmodel.solvers.optimise.gibbs import Gibbs
from qcpmodel.solvers.walk.sorted_rules import sorted_rules
from qcpmodel.solvers.walk.steering import side_weights
from qcpmodel.solvers.walk.walker import first_walk
from qcpmodel.terms.terms import least_of

NAME = "annealing"


class Cheapest(NamedTuple):
    cost: float  # as far as the chain sees it, with the whole value of the network
    square: Square
    gibbs: Gibbs  # at which it was met


def whole_square_annealing(job: Job) -> Searcher:
    """Offers the cheapest completion of each round, and never ends."""
    if not (walked := (yield from first_walk(job))):
        return UNDECIDED
    (model, square), best = walked, job.incumbent
    best.offer(square, "walk")
    if not len(model.triples):
        return UNDECIDED
    network, unfit = network_of(sorted_rules(job).large_costs, model.order)
    least = least_of(sorted_rules(job).large_costs) - least_of(unfit)
    last = Cheapest(math.inf, square, Gibbs.mild(model, best.objective, job.stop))
    offered = math.inf
    for number in count():
        moves = tuning.CHAIN_MOVES * tuning.ROUND_GROWTH**number
        last = yield from Cooling(job, network, last, moves * model.holes, job.seed ^ number).cheapest()
        if last.cost < min(offered, best.found.cost + least):
            best.offer(last.square, NAME)
            offered = last.cost
    return UNDECIDED


class Cooling:
    def __init__(self, job: Job, network: Network, last: Cheapest, moves: float, seed: int) -> None:
        self.job, self.last, self.model = job, last, last.gibbs.model
        objective, order = job.incumbent.objective, self.model.order
        weights = np.array([each.weight / objective.unit for each in objective.patterns])
        patterns = joins_of(objective.patterns, order), weights
        self.chain = SquareChain(self.model, network, patterns, seed, last.square)
        terms = len(network.parts.items) / self.model.fixed.size
        look_ups = self.model.look_ups + tuning.LOOK_UP_COST * terms
        look_ups += sum(order ** max(0, len(each.letters) - 3) for each in objective.patterns) / 4
        seconds = moves * tuning.SECONDS_PER_MOVE * (1 + look_ups)
        self.slices = 2 * math.ceil(seconds / tuning.SLICE / 2)
        self.moves, self.seconds = math.ceil(moves / self.slices), seconds / self.slices

    def cheapest(self) -> Generator[float, None, Cheapest]:
        """It reheats, and cools past the last round's best temperature until some steps gain nothing."""
        gibbs = self.last.gibbs
        for _ in range(2):
            gibbs = gibbs.times(tuning.COOLING_STEP**-tuning.IDLE_STEPS, self.job.stop)
        found, idle, penalty_factor = Cheapest(math.inf, self.last.square, self.last.gibbs), 0, 1.0
        while idle < tuning.IDLE_STEPS:
            sides = side_weights(self.model, gibbs.inverse_temperature, penalty_factor)
            self.chain.set_energies(
                (-gibbs.biases).astype(np.float32), sides.astype(np.float32), gibbs.inverse_temperature
            )
            own, broken = yield from self._step(gibbs)
            if own.cost < found.cost:
                found, idle = own, 0
            elif gibbs.inverse_temperature > self.last.gibbs.inverse_temperature:
                idle += 1
            penalty_factor *= tuning.PENALTY_GROWTH**broken
            gibbs = gibbs.times(tuning.COOLING_STEP, self.job.stop)
            yield tuning.SECONDS_PER_PROPAGATION * len(self.model.triples)
        return found

    def _step(self, gibbs: Gibbs) -> Generator[float, None, tuple[Cheapest, float]]:
        """At one temperature. Also the share of the time in which a rule was broken."""
        found, broken = Cheapest(math.inf, self.last.square, gibbs), 0
        for number in range(self.slices):
            self.chain.run(self.moves, tuning.IMPROPER_NATS, tuning.IMPATIENCE, self.job.stop)
            self.job.stats["moves"] += self.moves
            broken += self.chain.violations > 0
            # At first it may still be at the last temperature's square.
            if 2 * number >= self.slices and len(square := self.chain.best_symbols()):
                cost = self.job.incumbent.objective.total(square) + self.model.functions.cost(square)
                cost += self.chain.best_network_cost
                found = Cheapest(cost, square, gibbs) if cost < found.cost else found
            yield self.seconds
        return found, broken / self.slices
