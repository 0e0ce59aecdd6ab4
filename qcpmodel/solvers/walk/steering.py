"""The walk's first weights, and the feedback that steers its weights and its temperature."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcpmodel.boolean.boolean_model import BooleanModel
from qcpmodel.kernel import Stop, line_scales, line_sizes
from qcpmodel.solvers import tuning


def warmed(first_and_warm: tuple[float, float], updates: int) -> float:
    first, warm = first_and_warm
    return first + (warm - first) * min(1, updates / tuning.WARM_UPDATES)


def by_regions(model: BooleanModel, plain_and_regions: tuple[float, float]) -> float:
    plain, regions = plain_and_regions
    return plain + (regions - plain) * model.share_in_regions


def largeness(model: BooleanModel) -> float:
    """From 0 to 1."""
    return by_regions(model, (float(np.interp(model.order, tuning.LARGE_ORDERS, (0, 1))), 0))


class Temperature:
    """The number of splits tried in a sweep. Feedback steers the variance of the number of holes.

    Their mean would not do: it stays high in a frozen walk, which needs to be hotter.
    """

    def __init__(self, model: BooleanModel) -> None:
        (by_area, most), (coldest, hottest) = tuning.FIRST_TEMPERATURE, tuning.TEMPERATURE_RANGE
        first = min(by_area / model.order**2, most) * by_regions(model, tuning.TEMPERATURE_FACTOR)
        self.value, self.first, self.coldest = first, first, coldest * first
        self.least = 0, tuning.LARGE_TEMPERATURE * largeness(model)
        self.most = hottest, hottest * math.sqrt(max(1, model.order / tuning.HOTTER_ORDER))
        self.spread = by_regions(model, tuning.VARIANCE_FACTOR)

    def adjust(self, variance: float, updates: int) -> None:
        target = self.spread * warmed(tuning.TARGET_VARIANCE, updates)
        value = self.value * math.exp(tuning.TEMPERATURE_GAIN * max(-1, 1 - variance / target))
        value = min(value, warmed(self.most, updates) * self.first)
        self.value = max(value, self.coldest, warmed(self.least, updates))


class Weights(NamedTuple):
    constraints: NDArray[np.float64]  # the log weight of covering each line, then of each side constraint
    biases: NDArray[np.float32] | None = None  # a further log weight for each triple


def relaxation_weights(model: BooleanModel, stop: Stop, largest_scale: float = 1e50) -> Weights:
    """Lines that are hard to cover get higher weights, and so do such symbols of regions.

    The scaling factors diverge where the relaxation is infeasible, so they have a largest.
    """
    rounds, power = round(by_regions(model, tuning.SCALING_ROUNDS)), by_regions(model, tuning.SCALE_POWER)
    sizes, logs = line_sizes(model), power * np.log(line_scales(model, rounds, largest_scale, stop))
    lines = logs[: len(sizes)] + by_regions(model, tuning.SIZE_POWER) * np.log(np.maximum(sizes, 1))
    # Centred, so that the triples of any completion have a mean log weight of 0.
    is_open = sizes > 0
    lines = np.where(is_open, lines - lines[is_open].sum() / max(1, is_open.sum()), 0)
    constraints = np.concatenate([lines, side_weights(model)])
    if not len(model.regions) or not len(model.triples):
        return Weights(constraints)
    biases, groups = np.append(logs[len(sizes) :], np.zeros(model.order)), model.region_groups()
    centre = by_regions(model, (0, biases[np.bincount(groups, minlength=len(biases)) > 0].mean()))
    return Weights(constraints, (biases[groups] - centre).astype(np.float32))


def side_weights(
    model: BooleanModel, inverse_temperature: float = 0, firmness: float = 1
) -> NDArray[np.float64]:
    """The nats of each violation, times the `firmness`, and of a unit in each table of costs."""
    (*others, of_rule), costs = firmness * np.array(tuning.VIOLATION_NATS), model.functions.weights
    functions = np.where(costs, inverse_temperature * costs, of_rule)
    return np.concatenate([np.repeat(others, [len(model.regions.items), len(model.knapsacks)]), functions])


class ConstraintWeights:
    """A line or a region's symbol gains weight if often uncovered, and a rule if often broken."""

    def __init__(self, first: NDArray[np.float64], model: BooleanModel) -> None:
        self.first, self.learnt, self.holes = first, np.zeros_like(first), model.holes
        self.ends = np.cumsum([3 * model.fixed.size, len(model.regions.items)])

    @property
    def current(self) -> NDArray[np.float32]:
        return (self.first + self.learnt).astype(np.float32)

    def learn(self, uncovered_time: NDArray[np.int32]) -> None:
        step, decay, largest = tuning.WEIGHT_LEARNING
        lines, groups, rules = np.split(uncovered_time, self.ends)
        signals = [
            np.minimum(time * (open_ones / max(1, time.sum())), largest) - 1
            for time, open_ones in ((lines, 3 * self.holes), (groups, self.holes))
        ]
        signals.append(rules * (largest / rules.max(initial=1)))
        self.learnt += step * np.concatenate(signals) - decay * self.learnt
