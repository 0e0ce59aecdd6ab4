"""Estimates the count from independent runs, each of which is unbiased."""

import math
import time
from collections.abc import Callable
from itertools import count
from typing import NamedTuple

import numpy as np

from qcpmodel.encode.boolean_model import BooleanModel
from qcpmodel.encode.exact_cover import exact_cover
from qcpmodel.encode.permitted import permitted
from qcpmodel.kernel import Stop, new_population
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import HOLE
from qcpmodel.runtime.answer import UNDECIDED
from qcpmodel.runtime.job import Job
from qcpmodel.solvers.root import enumerating_tree, propagated
from qcpmodel.runtime.portfolio import Searcher, race

# A few large runs are less skewed than many small ones, but an interval needs some.
RUNS, RUNS_PER_THREAD = 32, 4
FEWEST_RUNS, FEWEST_EFFECTIVE_RUNS, LEAST_EFFECTIVE_SHARE = 12, 8, 0.25
LARGEST_RUN, MOST_BYTES, BYTES_PER_LINE = 4096, 2**28, 40
# Beyond this, one sample takes longer than anyone waits.
MOST_TRIPLES = 250_000
# Sampling ends once the interval is so narrow, in logs to base 10: 0.5 % either way.
NARROW = 0.004
ROUNDING = 1e-9

# From a size and a seed to the log of an estimate.
Sampler = Callable[[int, int, Stop], float]


class Estimate(NamedTuple):
    """Logs to base 10. There is no estimate if no sample ended in a completion."""

    estimate_log10: float | None = None
    low_log10: float | None = None
    high_log10: float | None = None


def estimate_from(logs: list[float], by_dives: bool = False) -> Estimate:
    """The mean, with Student's 95 % interval on its log, unless a few runs outweigh the others."""
    if (most := max(logs, default=-math.inf)) == -math.inf:
        return Estimate()
    values, runs = np.exp(np.array(logs) - most), len(logs)
    centre, effective = (most + math.log(values.mean())) / math.log(10), values.sum() ** 2 / (values**2).sum()
    if runs < FEWEST_RUNS or effective < max(FEWEST_EFFECTIVE_RUNS, LEAST_EFFECTIVE_SHARE * runs):
        return Estimate(centre)
    quantile = 1.96 + 2.4 / (runs - 1) + 3 / (runs - 1) ** 2
    error = float(values.std(ddof=1) / values.mean()) / math.sqrt(runs)
    # Where the runs scatter, the rare large ones are likelier missed than met. Dives have the
    # heavier tail: their factor is the least that held 95 % of known counts at every sample size.
    upwards = 2 + 8 * error if by_dives else 1 + 2 * error
    below, above = (quantile * error * skew / math.log(10) + ROUNDING for skew in (1, upwards))
    return Estimate(centre, centre - below, centre + above)


def can_sample(instance: Instance) -> bool:
    triples = permitted(instance)[instance.givens == HOLE].sum()
    return bool(triples + instance.mates * instance.givens.size * instance.order <= MOST_TRIPLES)


def sampler_of(model: BooleanModel, seed: int) -> Sampler:
    """For one thread."""
    if cover := exact_cover(model):
        return new_population(*cover).estimate
    tree = enumerating_tree(model, seed)

    def dives(size: int, seed: int, stop: Stop) -> float:
        return float(np.logaddexp.reduce([tree.dive(stop) for _ in range(size)])) - math.log(size)

    return dives


class Sampling:
    """It fits its runs into `seconds`. Its estimate may be read while it runs."""

    def __init__(self, job: Job, seconds: float) -> None:
        self.job, self.logs, self.threads = job, list[float](), job.settings.thread_count
        self.seconds_per_run = seconds / max(RUNS_PER_THREAD, RUNS / self.threads)
        self.by_dives = False

    @property
    def estimate(self) -> Estimate:
        return estimate_from(self.logs.copy(), self.by_dives)

    def run(self) -> None:
        if can_sample(self.job.instance) and (model := propagated(self.job.model)):
            self.by_dives = exact_cover(model) is None
            race(self.job, [self._lane(model, lane) for lane in range(self.threads)])

    def _lane(self, model: BooleanModel, lane: int) -> Searcher:
        sampler, stop, seeds = (
            sampler_of(model, self.job.seed_of(lane)),
            self.job.stop,
            count(lane, self.threads),
        )
        largest = min(LARGEST_RUN, 1 + MOST_BYTES // (self.threads * BYTES_PER_LINE * (3 * model.holes + 1)))
        # Trial runs, which are not used, tell how large a run can be.
        size, seconds = 0, 0.0
        while size < largest and seconds < self.seconds_per_run / 8:
            size, started = 2 * size + 1, time.monotonic()
            sampler(size, self.job.seed_of(next(seeds)), stop)
            yield (seconds := time.monotonic() - started)
        size = min(largest, math.ceil(size * self.seconds_per_run / max(seconds, ROUNDING)))
        while not self._is_narrow():
            log = sampler(size, self.job.seed_of(next(seeds)), stop)
            if not stop.requested:
                self.logs.append(log)
            yield self.seconds_per_run
        return UNDECIDED

    def _is_narrow(self) -> bool:
        _, low, high = self.estimate
        return len(self.logs) >= RUNS and low is not None and high is not None and high - low < NARROW
