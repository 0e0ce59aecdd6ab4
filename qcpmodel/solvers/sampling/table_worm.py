"""Uniform draws of tables, by a chain that may break quotas and rules between two completions."""

import math
from collections.abc import Generator, Iterator
from statistics import geometric_mean

import numpy as np

from qcpmodel.kernel import TableChain
from qcpmodel.model.labels import Square
from qcpmodel.runtime.job import UNDECIDED, Job, Searcher
from qcpmodel.solvers import tuning
from qcpmodel.solvers.sampling.chains import converging
from qcpmodel.solvers.sampling.worm import ENDLESS, UNSEEN
from qcpmodel.solvers.tables.annealing import Energy, energy_of


def table_worm(job: Job) -> Searcher:
    if not (energy := energy_of(job)) or not len(energy.model.triples):
        return UNDECIDED
    return (yield from converging(job, TableWorm(job, energy)))


class TableWorm:
    name = "worm"

    def __init__(self, job: Job, energy: Energy) -> None:
        self.job, self.energy, self.random = job, energy, np.random.default_rng(job.seed)
        self.first_lag, self.nats = tuning.WORM_FIRST_LAG, tuning.WORM_NATS.end

    def tuned(self, squares: list[Square], lag: int) -> Iterator[float]:
        """Towards a share of the time away from completions, which is how it gets from some to others."""
        # A broken quota takes about so many moves to mend. Until a lag has as many, none is broken.
        if lag < self.energy.model.holes * self.energy.model.order**2:
            return
        if self.nats == tuning.WORM_NATS.end:
            self.nats = geometric_mean(tuning.WORM_NATS)
        for square in squares:
            _, left = yield from self._run(square, ENDLESS, lag)
            excess = math.log(UNSEEN + (1 - (ENDLESS - left) / lag) / tuning.WORM_VIOLATIONS)
            self.nats = float(np.clip(self.nats + tuning.WORM_GAIN * max(excess, -1), *tuning.WORM_NATS))

    def moved(self, square: Square, lag: int, is_trial: bool) -> Generator[float, None, Square | None]:
        table, left = yield from self._run(square, lag, tuning.WORM_TRIAL * lag if is_trial else ENDLESS)
        return None if left else table

    def _run(self, square: Square, lag: int, moves: int) -> Generator[float, None, tuple[Square, int]]:
        chain = TableChain(self.energy.model, self.energy, self.random.integers(ENDLESS).item(), square)
        while lag and moves:
            allowed = min(moves, 2 * lag, tuning.steps_in_a_slice(tuning.SECONDS_PER_MOVE))
            lag, moves = chain.wander(lag, allowed, self.nats), moves - allowed
            yield tuning.SECONDS_PER_STEP + allowed * tuning.SECONDS_PER_MOVE
        return chain.symbols(), lag
