"""Steers the kernel's worm. Its weights change only between trials, so each run is in detailed balance."""

import math
from collections.abc import Generator, Iterator
from statistics import geometric_mean

import numpy as np

from qcpmodel.boolean.boolean_model import BooleanModel
from qcpmodel.kernel import Worm
from qcpmodel.model.labels import Square
from qcpmodel.runtime.job import UNDECIDED, Job, Searcher
from qcpmodel.solvers import tuning
from qcpmodel.solvers.sampling.chains import converging
from qcpmodel.solvers.walk.walk_model import walk_model_for

ENDLESS = 2**63
UNSEEN = 0.01  # the rate of what a trial has not met, so that its log is finite


def worm(job: Job) -> Searcher:
    """Pre: the walk takes all the rules as they are, on a square without a mirror."""
    walkable = yield from walk_model_for(job, 0)
    if not walkable or not len(walkable.model.triples):
        return UNDECIDED
    return (yield from converging(job, WormKernel(job, walkable.model)))


class WormKernel:
    name = "worm"

    def __init__(self, job: Job, model: BooleanModel) -> None:
        self.job, self.worm, self.first_lag = job, Worm(model, job.seed), tuning.WORM_FIRST_LAG
        self.of_violation = geometric_mean(tuning.WORM_NATS)
        # A triple has about as many ways to go wrong as its cell has symbols.
        self.fugacities = np.full(tuning.WORM_HOLES, -math.log(len(model.triples) / model.holes), np.float32)
        self.seconds_per_move = tuning.SECONDS_PER_MOVE * (1 + model.look_ups)

    def tuned(self, squares: list[Square], lag: int) -> Iterator[float]:
        """Towards equal time at each number of holes, and few violations."""
        for square in squares:
            self.worm.set_weights(self.of_violation, self.fugacities)
            yield from self._run(square, ENDLESS, moves := tuning.WORM_TRIAL * lag)
            self.fugacities -= tuning.WORM_GAIN * np.diff(
                np.log(UNSEEN + self.worm.moves_by_holes() / moves)
            ).clip(-2, 2)
            excess = np.log(UNSEEN + self.worm.violations / moves / tuning.WORM_VIOLATIONS).clip(-2, 1)
            self.of_violation = float(
                np.clip(self.of_violation + tuning.WORM_GAIN * excess, *tuning.WORM_NATS)
            )
        self.worm.set_weights(self.of_violation, self.fugacities)

    def moved(self, square: Square, lag: int, is_trial: bool) -> Generator[float, None, Square | None]:
        has_ended = yield from self._run(square, lag, tuning.WORM_PATIENCE * lag if is_trial else ENDLESS)
        return self.worm.symbols() if has_ended else None

    def _run(self, square: Square, lag: int, moves: int) -> Generator[float, None, bool]:
        self.worm.start(square)
        while lag and moves:
            allowed = min(moves, tuning.steps_in_a_slice(tuning.SECONDS_PER_MOVE))
            lag, spare = self.worm.run(lag, allowed, self.job.stop)
            moves -= allowed - spare
            self.job.stats["moves"] += allowed - spare
            yield (allowed - spare) * self.seconds_per_move
        return not lag
