"""Estimates the count from independent runs, each of which is unbiased."""

import math
import time
from collections.abc import Callable
from itertools import count
from typing import NamedTuple

import numpy as np

from qcpmodel.boolean.boolean_model import BooleanModel
from qcpmodel.kernel import Stop, new_population
from qcpmodel.runtime.job import UNDECIDED, Job, Searcher, once
from qcpmodel.solvers import tuning
from qcpmodel.solvers.root import cover, enumerating_tree, presolved

BYTES_PER_LINE = 40
ROUNDING = 1e-9

# From a size and a seed to the log of an estimate.
Estimator = Callable[[int, int, Stop], float]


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
    if runs < tuning.FEWEST_RUNS or effective < tuning.FEWEST_EFFECTIVE_RUNS * max(1, runs / tuning.RUNS):
        return Estimate(centre)
    quantile = 1.96 + 2.4 / (runs - 1) + 3 / (runs - 1) ** 2
    error = float(values.std(ddof=1) / values.mean()) / math.sqrt(runs)
    # Where the runs scatter, the rare large ones are likelier missed than met. Dives have the
    # heavier tail: their factor is the least that held 95 % of known counts at every sample size.
    upwards = 2 + 8 * error if by_dives else 1 + 2 * error
    below, above = (quantile * error * skew / math.log(10) + ROUNDING for skew in (1, upwards))
    return Estimate(centre, centre - below, centre + above)


class Samples:
    """The runs of all threads. Their estimate may be read while more come."""

    def __init__(self, job: Job) -> None:
        self.logs, self.by_dives = list[float](), False

    @property
    def estimate(self) -> Estimate:
        return estimate_from(self.logs.copy(), self.by_dives)

    @property
    def are_enough(self) -> bool:
        _, low, high = self.estimate
        is_narrow = low is not None and high is not None and high - low < tuning.NARROW_INTERVAL
        return is_narrow and len(self.logs) >= tuning.RUNS


samples_of = once(Samples)


def sequential_monte_carlo(job: Job) -> Searcher:
    lines = cover(job)
    assert lines
    return _sampling(job, new_population(*lines).estimate)


def random_dives(job: Job) -> Searcher:
    samples_of(job).by_dives = True
    return _sampling(job, diving(presolved(job), job.seed))


def diving(model: BooleanModel, seed: int) -> Estimator:
    """Knuth's estimate of the size of a tree."""
    tree = enumerating_tree(model, seed)

    def dives(size: int, seed: int, stop: Stop) -> float:
        return float(np.logaddexp.reduce([tree.dive(stop) for _ in range(size)])) - math.log(size)

    return dives


def _sampling(job: Job, estimator: Estimator) -> Searcher:
    """It fits its runs into the time limit."""
    threads, samples = job.settings.thread_count, samples_of(job)
    # However many threads there are, each has several runs, so that the one that is cut off wastes little.
    seconds_per_run = (
        (job.settings.time_limit or 0) * min(threads, tuning.FEWEST_EFFECTIVE_RUNS) / tuning.RUNS
    )
    bytes_each = threads * BYTES_PER_LINE * (3 * presolved(job).holes + 1)
    largest = min(tuning.MOST_PARTICLES, 1 + tuning.PARTICLE_BYTES // bytes_each)
    # Trial runs, which are not used, tell how large a run can be.
    size, seconds, seeds = 0, 0.0, map(job.seed_of, count(job.lane, threads))
    while size < largest and seconds < seconds_per_run / 8:
        size, started = 2 * size + 1, time.perf_counter()
        estimator(size, next(seeds), job.stop)
        yield (seconds := time.perf_counter() - started)
    size = min(largest, math.ceil(size * seconds_per_run / max(seconds, ROUNDING)))
    while not samples.are_enough:
        log = estimator(size, next(seeds), job.stop)
        if not job.stop.requested:
            samples.logs.append(log)
        yield seconds_per_run
    return UNDECIDED
