"""Simulated annealing on costs. A round cools a walk that prefers cheap triples, then fills its holes."""

import math
from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from qcpmodel.boolean.boolean_model import BooleanModel
from qcpmodel.model.labels import Square
from qcpmodel.runtime.job import UNDECIDED, Job, Searcher
from qcpmodel.solvers import tuning
from qcpmodel.solvers.optimise.gibbs import Gibbs, wish_share
from qcpmodel.solvers.root import restricted
from qcpmodel.solvers.walk.steering import Weights, by_regions, side_weights
from qcpmodel.solvers.walk.walker import Walker, first_walk


def annealing(job: Job) -> Searcher:
    """Offers the completions that it finds, and never ends."""
    if not (walked := (yield from first_walk(job))):
        return UNDECIDED
    (model, first), best = walked, job.incumbent
    best.offer(first, "walk")
    if not len(model.triples):
        return UNDECIDED
    gibbs, square = _first_gibbs(job, model), model.fixed
    up, down, far_down = tuning.INVERSE_TEMPERATURE_STEPS
    (first_epochs, more_epochs), number = tuning.ROUND_EPOCHS, 0
    while True:
        epochs = round((first_epochs + more_epochs * number) * max(0.1, model.holes / 900))
        this = Round(job, gibbs, epochs, job.seed ^ number)
        square = yield from this.cool(square)
        hardness = (square < 0).sum() / (tuning.EASY_HOLES * model.holes**0.5)
        share = yield from this.fill(square)
        if (
            hardness <= 1
            and share > tuning.FILLING_SHARES[-1]
            and gibbs.entropy > math.log(tuning.LEAST_SPREAD)
        ):
            gibbs = gibbs.times(up, job.stop)
        else:
            gibbs = gibbs.times(
                far_down if hardness > tuning.HOPELESS_HOLES and not share else down, job.stop
            )
        number += 1


def _first_gibbs(job: Job, model: BooleanModel) -> Gibbs:
    """It cools by leaps, until a cell has few symbols left or the scaling falls behind.

    With a pattern, many triples tie in the LP, so the spread stays high however cold it is, and the scaling
    converges slowly. Further leaps would magnify its errors, until the weights admit no square.
    """
    gibbs = Gibbs.mild(model, job.incumbent.objective, job.stop)
    for _ in range(tuning.MOST_LEAPS if wish_share(job) < 0.5 else 0):
        if (leap := min(np.exp(gibbs.entropy) / tuning.FIRST_SPREAD, 2)) < 1.1:
            break
        if (colder := gibbs.times(leap, job.stop)).imbalance > tuning.LARGEST_IMBALANCE:
            break
        gibbs = colder
    return gibbs


@dataclass
class Round:
    job: Job
    gibbs: Gibbs
    epochs: int
    seed: int

    def cool(self, start: Square) -> Generator[float, None, Square]:
        """Returns the square that is left, which may have flaws."""
        walker, (hot, cold, hot_share) = self._walker(start, 1), tuning.ROUND_TEMPERATURES
        logs = np.interp(np.linspace(0, 1, self.epochs), [hot_share, 1], np.log([hot, cold]))
        for temperature in by_regions(self.gibbs.model, tuning.TEMPERATURE_FACTOR) * np.exp(logs):
            if not walker.walk.flaws:
                walker.walk.reopen(tuning.REOPENED_HOLES)
            walker.intensify(*tuning.ROUND_INTENSIFICATION)
            self._offer(walker, walker.run(temperature))
            walker.learn()
            yield walker.epoch_seconds
        return walker.walk.symbols().reshape(start.shape)

    def fill(self, square: Square) -> Generator[float, None, float]:
        """Gives cost less weight each time. Returns the share of it that led to a completion, or 0."""
        cold_epochs, coldness = tuning.COLD_FILLING
        for share in tuning.FILLING_SHARES:
            walker, is_cold = self._walker(square, share), share > tuning.FILLING_SHARES[-1]
            walker.reweigh()
            for _ in range(cold_epochs if is_cold else 2 * self.epochs):
                cold = coldness * walker.temperature.first
                is_complete = walker.run(cold) if is_cold else walker.run_steered()
                if self._offer(walker, is_complete):
                    return share
                yield walker.epoch_seconds
            square = walker.walk.symbols().reshape(square.shape)
        return 0

    def _offer(self, walker: Walker, is_complete: bool) -> bool:
        """The verifier is slow on many wishes, so it gets only a square that promises a gain."""
        best, functions = self.job.incumbent, self.gibbs.model.functions
        if is_complete:
            square = walker.walk.symbols()
            if not len(functions) or best.objective.total(square) + functions.cost(square) < best.found.cost:
                best.offer(square, "walk")
        return is_complete

    def _walker(self, start: Square, share: float) -> Walker:
        model, biases = self.gibbs.model, share * self.gibbs.biases
        stays = (biases > tuning.LIGHTEST_TRIPLE) | model.held_by(start)
        # The triples of a known completion keep the walk's problem feasible.
        stays |= True if (known := self.job.incumbent.found.squares) is None else model.held_by(known)
        stays[model.equivalences - 1] = stays[model.equivalences - 1].any(axis=1, keepdims=True)
        part = restricted(model, stays, model.fixed)
        sides = side_weights(part, share * self.gibbs.inverse_temperature)
        weights = np.concatenate([np.zeros(3 * model.fixed.size), sides])
        return Walker(self.job, part, Weights(weights, biases[stays].astype(np.float32)), self.seed, start)
