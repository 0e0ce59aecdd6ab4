"""The walk's first weights, and the feedback that steers its weights and its temperature."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcpmodel.boolean.boolean_model import BooleanModel
from qcpmodel.kernel import Stop, line_scales, line_sizes
from qcpmodel.solvers import tuning
from qcpmodel.solvers.tuning import Ramp


def largeness(model: BooleanModel) -> float:
    """Returns a share from 0 to 1."""
    return float(np.interp(model.order, tuning.LARGE_ORDER, (0, 1))) * (1 - model.share_in_regions)


def region_heat(model: BooleanModel) -> float:
    return Ramp(1, tuning.REGION_HEAT).at(model.share_in_regions)


class Temperature:
    """The number of splits tried in a sweep. Feedback steers the variance of the number of holes.

    Their mean would not do: it stays high in a frozen walk, which needs to be hotter.
    """

    def __init__(self, model: BooleanModel) -> None:
        without_regions = min(tuning.FIRST_HEAT / model.order**2, tuning.HOTTEST_START)
        self.first = self.value = without_regions * region_heat(model)
        self.coldest, hottest = (factor * self.first for factor in tuning.TEMPERATURE_RANGE)
        self.least = Ramp(0, tuning.LARGE_TEMPERATURE * largeness(model))
        self.most = Ramp(hottest, hottest * math.sqrt(max(1, model.order / tuning.HOTTER_ORDER)))
        self.spread = 1 + model.share_in_regions

    def adjust(self, variance: float, warmth: float) -> None:
        target = self.spread * tuning.TARGET_VARIANCE.at(warmth)
        value = self.value * math.exp(tuning.TEMPERATURE_GAIN * max(-1, 1 - variance / target))
        self.value = max(min(value, self.most.at(warmth)), self.coldest, self.least.at(warmth))


class Weights(NamedTuple):
    constraints: NDArray[np.float64]  # the log weight of covering each line, then of each side constraint
    biases: NDArray[np.float32] | None = None  # a further log weight for each triple


def relaxation_weights(model: BooleanModel, stop: Stop, largest_scale: float = 1e50) -> Weights:
    """Lines that are hard to cover get higher weights, and so do such symbols of regions.

    The scaling factors diverge where the relaxation is infeasible, so they have a largest.
    """
    share, sizes = model.share_in_regions, line_sizes(model)
    scales = line_scales(model, round(tuning.SCALING_ROUNDS.at(share)), largest_scale, stop)
    logs = tuning.SCALE_POWER.at(share) * np.log(scales)
    lines = logs[: len(sizes)] + tuning.SIZE_POWER.at(share) * np.log(np.maximum(sizes, 1))
    # Centred, so that the triples of any completion have a mean log weight of 0.
    is_open = sizes > 0
    lines = np.where(is_open, lines - lines[is_open].sum() / max(1, is_open.sum()), 0)
    constraints = np.concatenate([lines, side_weights(model)])
    if not len(model.regions) or not len(model.triples):
        return Weights(constraints)
    biases, groups = np.append(logs[len(sizes) :], np.zeros(model.order)), model.region_groups()
    centre = share * biases[np.bincount(groups, minlength=len(biases)) > 0].mean()
    return Weights(constraints, (biases[groups] - centre).astype(np.float32))


def side_weights(
    model: BooleanModel, inverse_temperature: float = 0, penalty_factor: float = 1
) -> NDArray[np.float64]:
    """The nats of each violation, times the `penalty_factor`, and of a unit in each table of costs."""
    costs = np.append(np.zeros(len(model.regions.items) + len(model.knapsacks)), model.functions.weights)
    return np.where(costs, inverse_temperature * costs, penalty_factor * tuning.VIOLATION_NATS)


class ConstraintWeights:
    """A line or a region's symbol gains weight if often uncovered, and a rule if often broken."""

    def __init__(self, first: NDArray[np.float64], model: BooleanModel) -> None:
        self.first, self.learnt, self.holes = first, np.zeros_like(first), model.holes
        self.ends = np.cumsum([3 * model.fixed.size, len(model.regions.items)])

    @property
    def current(self) -> NDArray[np.float32]:
        return (self.first + self.learnt).astype(np.float32)

    def learn(self, uncovered_time: NDArray[np.int32]) -> None:
        largest = tuning.LARGEST_SIGNAL
        lines, groups, rules = np.split(uncovered_time, self.ends)
        signals = [
            np.minimum(time * (open_ones / max(1, time.sum())), largest) - 1
            for time, open_ones in ((lines, 3 * self.holes), (groups, self.holes))
        ]
        signals.append(rules * (largest / rules.max(initial=1)))
        self.learnt += tuning.WEIGHT_STEP * np.concatenate(signals) - tuning.WEIGHT_DECAY * self.learnt
