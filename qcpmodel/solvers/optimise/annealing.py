"""The walk as an optimiser. Each round cools a walk that prefers cheap triples, then fills its last holes."""

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from qcpmodel.encode.assignment import Vector
from qcpmodel.encode.boolean_model import BooleanModel
from qcpmodel.model.labels import Square
from qcpmodel.runtime.incumbent import Best
from qcpmodel.runtime.job import Job
from qcpmodel.solvers.root import restricted
from qcpmodel.solvers.optimise.bound import entropic_values
from qcpmodel.solvers.walk.steering import Heat, Weights, by_regions, relaxation_weights, side_prices
from qcpmodel.solvers.walk.walker import SECONDS_PER_EPOCH, Walker, walking
from qcpmodel.runtime.portfolio import Searcher, until

# All were tuned on random costs at orders 15 to 50.
# The number of symbols that the relaxation spreads a cell over measures thrift.
FIRST_SPREAD, LEAST_SPREAD, MOST_LEAPS = 5, 1.5, 20
FIRMER, SOFTER = 1.07, 0.93
# A cooling may leave this many holes, times the square root of all, before thrift is eased.
HOLES_LEFT = 0.8
# Triples lighter than this, in nats, would hardly ever be taken, and only slow the walk down.
LIGHTEST = -6
# A round has this many epochs for each 900 holes, and more as the rounds go on.
FIRST_EPOCHS, MORE_EPOCHS = 12, 2
HOT, COLD, HOT_SHARE = 5.0, 0.25, 0.3
MEMORY, OVERLAP = 20, 0.68
# The last holes are filled with these shares of the thrift, one after another; all but the last while cold.
EASINGS, FILLING_EPOCHS, FILLING_HEAT = (0.7, 0.5, 0.35, 0.15), 4, 0.15
REOPENED_HOLES = 4


def cheapening(job: Job, model: BooleanModel, best: Best, lane: int) -> Searcher:
    """Offers each completion, and never ends. Pre: the model is softened."""
    plain = walking(job, model, relaxation_weights(model, job.stop), lane)
    best.offer((yield from until(lambda: best.found.squares is not None, plain)).squares, "walk")
    logs, square = _first_logs(job, model, best), model.fixed
    number = 0
    while True:
        epochs = round((FIRST_EPOCHS + MORE_EPOCHS * number) * max(0.1, model.holes / 900))
        this = Round(job, model, best, logs + _entropy(logs), epochs, job.seed_of(lane) ^ number)
        square = yield from this.cool(square)
        is_easy = (yield from this.fill(square)) and (square < 0).sum() <= HOLES_LEFT * model.holes**0.5
        factor = FIRMER if is_easy and _entropy(logs) > np.log(LEAST_SPREAD) else SOFTER
        logs = entropic_values(model, factor * logs, job.stop)
        number += 1


def _first_logs(job: Job, model: BooleanModel, best: Best) -> Vector:
    """Thrift rises by leaps, so that each scaling starts close to its end."""
    costs = best.tariff.of_triples(model.triples).astype(np.float64)
    costs[model.twins - 1] = costs[model.twins - 1].mean(axis=1, keepdims=True)
    extras = model.above_cheapest(costs)[0]
    logs = entropic_values(model, -extras / (extras.std() or 1), job.stop)
    for _ in range(MOST_LEAPS):
        if (leap := min(np.exp(_entropy(logs)) / FIRST_SPREAD, 3)) < 1.1:
            break
        before, logs = _entropy(logs), entropic_values(model, leap * logs, job.stop)
        # Where many triples cost the same, the spread stays high, but dearer ones soon play no part.
        if before - _entropy(logs) < 0.01 and np.average(extras, weights=np.exp(logs)) < 0.1:
            break
    return logs


def _entropy(logs: Vector) -> float:
    return float(-np.average(logs, weights=np.exp(logs)))


@dataclass
class Round:
    job: Job
    model: BooleanModel
    best: Best
    biases: Vector
    epochs: int
    seed: int

    def cool(self, start: Square) -> Generator[float, None, Square]:
        """Returns the square that is left, which may have flaws."""
        walker = self._walker(start, 1)
        walk, scale = walker.walk, by_regions(self.model, 1, Heat.IN_REGIONS)
        for heat in np.exp(np.interp(np.linspace(0, 1, self.epochs), [HOT_SHARE, 1], np.log([HOT, COLD]))):
            if not walk.flaws:
                walk.reopen(REOPENED_HOLES)
            walker.loyalty.reweigh(walker.prices.current, MEMORY, OVERLAP)
            self._offer(walker, walker.run(scale * heat))
            walker.prices.learn(walk.take_uncovered_time())
            yield SECONDS_PER_EPOCH
        return walk.symbols().reshape(start.shape)

    def fill(self, square: Square) -> Generator[float, None, bool]:
        """Whether a cold walk found a completion."""
        for easing in EASINGS:
            walker, is_cold = self._walker(square, easing), easing > EASINGS[-1]
            walker.loyalty.warm(walker.prices.current, 0)
            for _ in range(FILLING_EPOCHS if is_cold else 2 * self.epochs):
                if self._offer(
                    walker, walker.run(FILLING_HEAT * walker.heat.first) if is_cold else walker.epoch()
                ):
                    return is_cold
                yield SECONDS_PER_EPOCH
            square = walker.walk.symbols().reshape(square.shape)
        return False

    def _offer(self, walker: Walker, is_complete: bool) -> bool:
        if is_complete:
            self.best.offer(walker.walk.symbols(), "walk")
        return is_complete

    def _walker(self, start: Square, easing: float) -> Walker:
        model, biases, known = self.model, easing * self.biases, self.best.found.squares
        # The triples of a known completion keep the walk's problem feasible.
        stays = (biases > LIGHTEST) | model.held_by(start) | (True if known is None else model.held_by(known))
        stays[model.twins - 1] = stays[model.twins - 1].any(axis=1, keepdims=True)
        part = restricted(model, stays, model.fixed)
        prices = np.concatenate([np.zeros(3 * model.fixed.size), side_prices(part)])
        return Walker(self.job, part, Weights(prices, biases[stays].astype(np.float32)), self.seed, start)
