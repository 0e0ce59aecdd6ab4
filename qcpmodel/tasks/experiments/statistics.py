"""Statistics of run times, some of which were cut off."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

LEAST_TAIL_RUNS = 10


@dataclass(frozen=True, eq=False)
class Sample:
    costs: NDArray[np.float64]
    cut_off: NDArray[np.bool_]  # such a run would have cost more than it says

    @classmethod
    def of(cls, runs: Iterable[tuple[float, bool]]) -> "Sample":
        pairs = np.array(list(runs), dtype=np.float64).reshape(-1, 2)
        return cls(pairs[:, 0], pairs[:, 1] > 0)

    @property
    def median(self) -> float:
        """A run that was cut off counts as infinitely long."""
        return float(np.median(np.where(self.cut_off, np.inf, self.costs)))

    @property
    def median_of_finished(self) -> float:
        return math.nan if self.cut_off.all() else float(np.median(self.costs[~self.cut_off]))


def hill_estimate(sample: Sample, tail_share: float) -> tuple[float, float] | None:
    """The index of stability and its standard error, from the costliest runs; None if too few finished.

    This is the maximum-likelihood estimate for a Pareto tail. A run that was cut off adds its length
    to the total, but is no observed ending.
    """
    threshold = float(np.quantile(sample.costs, 1 - tail_share, method="lower"))
    threshold = threshold or float(sample.costs[sample.costs > 0].min(initial=np.inf))
    in_tail = sample.costs > threshold
    finished = int((in_tail & ~sample.cut_off).sum())
    if finished < LEAST_TAIL_RUNS:
        return None
    index = finished / float(np.log(sample.costs[in_tail] / threshold).sum())
    return index, index / math.sqrt(finished)


def best_cutoff(sample: Sample) -> tuple[int, float] | None:
    """The fixed cutoff with the least expected total cost, and that cost; None if no run finished.

    Restarting at c costs E[min(X, c)] a try, and takes 1 / P(X <= c) tries.
    """
    costs, finished = np.sort(sample.costs), np.sort(sample.costs[~sample.cut_off])
    if not len(finished):
        return None
    cutoffs = np.unique(np.maximum(finished, 1))
    within = np.searchsorted(costs, cutoffs, side="right")
    spent = np.concatenate([[0], np.cumsum(costs)])[within] + cutoffs * (len(costs) - within)
    expected = spent / np.searchsorted(finished, cutoffs, side="right")
    return int(cutoffs[expected.argmin()]), float(expected.min())


def survival(sample: Sample) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Each cost at which a run finished, and the share of runs that went on longer."""
    finished = np.sort(sample.costs[~sample.cut_off])
    costs = np.unique(finished)
    return costs, 1 - np.searchsorted(finished, costs, side="right") / len(sample.costs)
