"""Simulated annealing on costs. A round cools a walk that prefers cheap triples, then fills its holes."""

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from qcpmodel.encode.assignment import Vector
from qcpmodel.encode.boolean_model import BooleanModel
from qcpmodel.model.labels import Square
from qcpmodel.runtime.incumbent import Incumbent
from qcpmodel.runtime.job import Job, Searcher
from qcpmodel.runtime.portfolio import until
from qcpmodel.solvers import tuning
from qcpmodel.solvers.optimise.bound import entropic_values
from qcpmodel.solvers.root import restricted
from qcpmodel.solvers.walk.steering import Weights, by_regions, side_weights
from qcpmodel.solvers.walk.walker import EPOCH_SECONDS, Walker, walk, walk_model


def annealing(job: Job) -> Searcher:
    """Offers each completion, and never ends.

    `logs` are those of a point of the relaxation. They are proportional to the inverse temperature.
    """
    best = job.incumbent
    best.offer((yield from until(lambda: best.found.squares is not None, walk(job))).squares, "walk")
    model, (first_epochs, more_epochs) = walk_model(job)[0], tuning.ROUND_EPOCHS
    logs, square, (up, down) = _first_logs(job, model, best), model.fixed, tuning.INVERSE_TEMPERATURE_STEPS
    number = 0
    while True:
        epochs = round((first_epochs + more_epochs * number) * max(0.1, model.holes / 900))
        this = Round(job, model, best, logs + _entropy(logs), epochs, job.seed ^ number)
        square = yield from this.cool(square)
        has_few_holes = (square < 0).sum() <= tuning.EASY_HOLES * model.holes**0.5
        is_easy = (yield from this.fill(square)) and has_few_holes
        factor = up if is_easy and _entropy(logs) > np.log(tuning.LEAST_SPREAD) else down
        logs = entropic_values(model, factor * logs, job.stop)
        number += 1


def _first_logs(job: Job, model: BooleanModel, best: Incumbent) -> Vector:
    """The inverse temperature rises by leaps, so that each scaling starts close to its end."""
    costs = best.objective.of_triples(model.triples).astype(np.float64)
    costs[model.equivalences - 1] = costs[model.equivalences - 1].mean(axis=1, keepdims=True)
    extras = model.above_cheapest(costs)[0]
    logs = entropic_values(model, -extras / (extras.std() or 1), job.stop)
    for _ in range(20):
        if (leap := min(np.exp(_entropy(logs)) / tuning.FIRST_SPREAD, 3)) < 1.1:
            break
        before, logs = _entropy(logs), entropic_values(model, leap * logs, job.stop)
        # Where many triples cost the same, the spread stays high, but costlier ones soon play no part.
        if before - _entropy(logs) < 0.01 and np.average(extras, weights=np.exp(logs)) < 0.1:
            break
    return logs


def _entropy(logs: Vector) -> float:
    return float(-np.average(logs, weights=np.exp(logs)))


@dataclass
class Round:
    job: Job
    model: BooleanModel
    best: Incumbent
    biases: Vector
    epochs: int
    seed: int

    def cool(self, start: Square) -> Generator[float, None, Square]:
        """Returns the square that is left, which may have flaws."""
        walker, (hot, cold, hot_share) = self._walker(start, 1), tuning.ROUND_TEMPERATURES
        logs = np.interp(np.linspace(0, 1, self.epochs), [hot_share, 1], np.log([hot, cold]))
        for temperature in by_regions(self.model, tuning.TEMPERATURE_FACTOR) * np.exp(logs):
            if not walker.walk.flaws:
                walker.walk.reopen(tuning.REOPENED_HOLES)
            walker.intensify(*tuning.ROUND_INTENSIFICATION)
            self._offer(walker, walker.run(temperature))
            walker.learn()
            yield EPOCH_SECONDS
        return walker.walk.symbols().reshape(start.shape)

    def fill(self, square: Square) -> Generator[float, None, bool]:
        """Gives cost less weight each time. Returns whether a cold walk found a completion."""
        cold_epochs, coldness = tuning.COLD_FILLING
        for share in tuning.FILLING_SHARES:
            walker, is_cold = self._walker(square, share), share > tuning.FILLING_SHARES[-1]
            walker.reweigh()
            for _ in range(cold_epochs if is_cold else 2 * self.epochs):
                cold = coldness * walker.temperature.first
                is_complete = walker.run(cold) if is_cold else walker.run_steered()
                if self._offer(walker, is_complete):
                    return is_cold
                yield EPOCH_SECONDS
            square = walker.walk.symbols().reshape(square.shape)
        return False

    def _offer(self, walker: Walker, is_complete: bool) -> bool:
        if is_complete:
            self.best.offer(walker.walk.symbols(), "walk")
        return is_complete

    def _walker(self, start: Square, share: float) -> Walker:
        model, biases, known = self.model, share * self.biases, self.best.found.squares
        # The triples of a known completion keep the walk's problem feasible.
        stays = (biases > tuning.LIGHTEST_TRIPLE) | model.held_by(start)
        stays |= True if known is None else model.held_by(known)
        stays[model.equivalences - 1] = stays[model.equivalences - 1].any(axis=1, keepdims=True)
        part = restricted(model, stays, model.fixed)
        weights = np.concatenate([np.zeros(3 * model.fixed.size), side_weights(part)])
        return Walker(self.job, part, Weights(weights, biases[stays].astype(np.float32)), self.seed, start)
