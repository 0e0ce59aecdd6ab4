"""Simulated annealing on costs. A round cools a walk that prefers cheap triples, then fills its holes."""

import math
from collections.abc import Generator
from dataclasses import dataclass
from itertools import count

import numpy as np

from qcpmodel.boolean.boolean_model import BooleanModel
from qcpmodel.model.labels import Square
from qcpmodel.runtime.job import UNDECIDED, Job, Searcher
from qcpmodel.solvers import tuning
from qcpmodel.solvers.optimise.gibbs import Gibbs, wish_share
from qcpmodel.solvers.root import restricted
from qcpmodel.solvers.walk.steering import Weights, region_heat, side_weights
from qcpmodel.solvers.walk.walker import Walker, first_walk


def annealing(job: Job) -> Searcher:
    """Offers the completions that it finds, and never ends."""
    if not (walked := (yield from first_walk(job))):
        return UNDECIDED
    (model, first), best = walked, job.incumbent
    best.offer(first, "walk")
    if not len(model.triples):
        return UNDECIDED
    gibbs, square = _first_weights(job, model), model.fixed
    for number in count(tuning.FIRST_ROUND):
        epochs = round(number * max(1 / tuning.FIRST_ROUND, model.holes / tuning.HOLES_PER_EPOCH))
        this = Round(job, gibbs, epochs, job.seed ^ number)
        square = yield from this.cool(square)
        hardness = (square < 0).sum() / (tuning.EASY_HOLES * model.holes**0.5)
        is_easily_filled = yield from this.fill(square)
        if is_easily_filled and hardness <= 1 and gibbs.entropy > math.log(tuning.LEAST_SPREAD):
            gibbs = gibbs.times(tuning.FEEDBACK_STEP, job.stop)
        else:
            # A round that was far too hard takes back several steps at once.
            gibbs = gibbs.times(max(0.5, tuning.FEEDBACK_STEP ** -max(1, hardness**2)), job.stop)
    return UNDECIDED


def _first_weights(job: Job, model: BooleanModel) -> Gibbs:
    """It cools by leaps, until a cell has few symbols left or the scaling falls behind.

    With a pattern, many triples tie in the LP, so the spread stays high however cold it is, and the scaling
    converges slowly. Further leaps would magnify its errors, until the weights admit no square.
    """
    gibbs = Gibbs.mild(model, job.incumbent.objective, job.stop)
    for _ in range(model.order if wish_share(job) < tuning.WISH_SHARE else 0):
        if (leap := min(np.exp(gibbs.entropy) / tuning.FIRST_SPREAD, 2)) < tuning.FEEDBACK_STEP:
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
        """Returns the square that is left, which may have flaws. The first third of the time stays hot."""
        walker = self._walker(start, 1)
        logs = np.interp(np.linspace(0, 3, self.epochs), [1, 3], np.log(tuning.ROUND_TEMPERATURE))
        for temperature in region_heat(self.gibbs.model) * np.exp(logs):
            if not walker.walk.flaws:
                walker.walk.reopen(tuning.REOPENED_HOLES)
            walker.intensify(tuning.MEMORY_UPDATES.end, tuning.ROUND_OVERLAP)
            self._offer(walker, walker.run(temperature))
            walker.learn()
            yield walker.epoch_seconds
        return walker.walk.symbols().reshape(start.shape)

    def fill(self, square: Square) -> Generator[float, None, bool]:
        """Gives cost less weight in each attempt. Returns whether a cold one led to a completion."""
        for attempt in range(tuning.FILLING_EPOCHS + 1):
            walker = self._walker(square, tuning.FILLING_STEP ** (1 + attempt))
            walker.reweigh()
            cold = tuning.FILLING_TEMPERATURE * walker.temperature.first
            is_cold = attempt < tuning.FILLING_EPOCHS
            for _ in range(tuning.FILLING_EPOCHS if is_cold else 2 * self.epochs):
                if self._offer(walker, walker.run(cold) if is_cold else walker.run_steered()):
                    return is_cold
                yield walker.epoch_seconds
            square = walker.walk.symbols().reshape(square.shape)
        return False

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
        part = restricted(model, stays, model.fixed)
        sides = side_weights(part, share * self.gibbs.inverse_temperature)
        weights = np.concatenate([np.zeros(3 * model.fixed.size), sides])
        return Walker(self.job, part, Weights(weights, biases[stays].astype(np.float32)), self.seed, start)
