"""Steers the kernel's worm. Its weights change only between trials, so each run is in detailed balance."""

import math
from collections.abc import Generator, Iterator
from itertools import cycle, islice

import numpy as np

from qcpmodel.boolean.boolean_model import BooleanModel
from qcpmodel.kernel import Worm
from qcpmodel.model.labels import Square
from qcpmodel.runtime.job import UNDECIDED, Job, Searcher
from qcpmodel.solvers import tuning
from qcpmodel.solvers.sampling.chains import converging
from qcpmodel.solvers.walk.walk_model import walk_model_for

ENDLESS = 2**63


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
        self.of_violation = tuning.WORM_VIOLATIONS[0]
        # A triple has about as many ways to go wrong as its cell has symbols.
        self.fugacities = np.full(tuning.WORM_HOLES, -math.log(len(model.triples) / model.holes), np.float32)
        self.seconds_per_move = tuning.SECONDS_PER_WORM_MOVE * (1 + model.look_ups)

    def tuned(self, squares: list[Square], lag: int) -> Iterator[float]:
        """Towards equal time at each number of holes, and few violations."""
        updates, length, gain = tuning.WORM_UPDATES
        for square in islice(cycle(squares), updates):
            self.worm.set_weights(self.of_violation, self.fugacities)
            yield from self._run(square, ENDLESS, moves := length * lag)
            shares = self.worm.moves_by_holes() / moves + 0.01
            self.fugacities -= gain * np.diff(np.log(shares)).clip(-2, 2)
            excess = math.log(0.1 + self.worm.violations / moves / tuning.WORM_VIOLATIONS[1])
            self.of_violation = min(max(self.of_violation + gain * min(excess, 1), 0.5), 16)
        self.worm.set_weights(self.of_violation, self.fugacities)

    def moved(self, square: Square, lag: int, is_trial: bool) -> Generator[float, None, Square | None]:
        has_ended = yield from self._run(square, lag, tuning.WORM_PATIENCE * lag if is_trial else ENDLESS)
        return self.worm.symbols() if has_ended else None

    def _run(self, square: Square, lag: int, moves: int) -> Generator[float, None, bool]:
        self.worm.start(square)
        while lag and moves:
            allowed = min(moves, tuning.WORM_SLICE)
            lag, spare = self.worm.run(lag, allowed, self.job.stop)
            moves -= allowed - spare
            self.job.stats["moves"] += allowed - spare
            yield (allowed - spare) * self.seconds_per_move
        return not lag
