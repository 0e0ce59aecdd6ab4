"""The walk's controls. All were tuned on generated instances of orders 30 to 200; see docs/search.md."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcpmodel.encode.boolean_model import BooleanModel
from qcpmodel.kernel import Stop, Walk, line_scales, line_sizes


def warmed(first: float, last: float, pricings: int) -> float:
    """Easy instances end soonest in a cold walk; hard ones in a hot walk that loyalty holds together."""
    return first + (last - first) * min(1, pricings / 120)


def largeness(model: BooleanModel) -> float:
    """From 0 to 1. A large square freezes in most places unless it is hot, and then needs a firmer hold."""
    return by_regions(model, float(np.interp(model.order, (60, 100), (0, 1))), 0)


class Heat:
    """The number of splits tried in a sweep. Feedback steers the variance of the number of holes.

    Their mean would not do: it stays high in a frozen walk, which needs more heat.
    """

    BY_AREA, MOST_AT_FIRST = 1100, 1.1
    COLDEST, HOTTEST = 0.3, 2.0  # times the first guess
    LARGE_ORDER = 45  # above it, a warm walk may get hotter still
    LEAST_IF_LARGE = 0.45  # for a warm walk
    TARGET_VARIANCE = 2.0, 5.0
    GAIN = 0.1
    # Regions bar most splits, and need more holes to move at all.
    IN_REGIONS, VARIANCE_IN_REGIONS = 5, 2

    def __init__(self, model: BooleanModel) -> None:
        guess = min(self.BY_AREA / model.order**2, self.MOST_AT_FIRST)
        self.value = self.first = guess * by_regions(model, 1, self.IN_REGIONS)
        self.hottest = self.HOTTEST, self.HOTTEST * math.sqrt(max(1, model.order / self.LARGE_ORDER))
        self.least = self.LEAST_IF_LARGE * largeness(model)
        self.spread = by_regions(model, 1, self.VARIANCE_IN_REGIONS)

    def adjust(self, variance: float, pricings: int) -> None:
        target = self.spread * warmed(*self.TARGET_VARIANCE, pricings)
        value = self.value * math.exp(self.GAIN * max(-1, 1 - variance / target))
        value = min(value, warmed(*self.hottest, pricings) * self.first)
        self.value = max(value, self.COLDEST * self.first, warmed(0, self.least, pricings))


# Of scaling. With regions, more rounds take longer than they save.
REGION_ROUNDS = 10


class Weights(NamedTuple):
    prices: NDArray[np.float64]  # the log weight of covering each line, then those of the side constraints
    biases: NDArray[np.float32] | None = None  # a further log weight for each triple


def relaxation_weights(model: BooleanModel, stop: Stop, largest_scale: float = 1e50) -> Weights:
    """Lines that are hard to cover are worth more, and so are such symbols of regions.

    The scaling factors diverge where the relaxation is infeasible, so they have a largest.
    """
    rounds = round(by_regions(model, 100, REGION_ROUNDS))
    sizes, logs = line_sizes(model), np.log(line_scales(model, rounds, largest_scale, stop))
    lp_power, size_power = by_regions(model, 0.6, 0.8), by_regions(model, -0.7, -0.3)
    prices = lp_power * logs[: len(sizes)] + size_power * np.log(np.maximum(sizes, 1))
    # Centred, so that the triples of any completion have a mean log weight of 0.
    is_open = sizes > 0
    prices = np.where(is_open, prices - prices[is_open].sum() / max(1, is_open.sum()), 0)
    prices = np.concatenate([prices, side_prices(model)])
    if not len(model.regions) or not len(model.triples):
        return Weights(prices)
    biases, groups = lp_power * np.append(logs[len(sizes) :], np.zeros(model.order)), model.region_groups()
    centre = by_regions(model, 0, biases[np.bincount(groups, minlength=len(biases)) > 0].mean())
    return Weights(prices, (biases[groups] - centre).astype(np.float32))


def side_prices(model: BooleanModel) -> NDArray[np.float64]:
    """The nats that it costs to repeat a symbol in a region, or to overfill a knapsack.

    They are so high that a fault is rarer than a hole, which is far quicker to move and to mend.
    """
    return np.repeat([7.5, 8.0], [len(model.regions.items), len(model.knapsacks)])


def by_regions(model: BooleanModel, without: float, within: float) -> float:
    """A setting between two, by how much of the square the regions bind."""
    return without + (within - without) * model.share_in_regions


class Prices:
    """A line, or a region's symbol, that stays uncovered more than its share becomes dearer.

    So does overfilling a knapsack, the more often that happens.
    """

    STEP, DECAY, LARGEST_SIGNAL = 0.005, 0.025, 20

    def __init__(self, first: NDArray[np.float64], model: BooleanModel) -> None:
        self.first, self.learnt, self.holes = first, np.zeros_like(first), model.holes
        self.ends = np.cumsum([3 * model.fixed.size, len(model.regions.items)])

    @property
    def current(self) -> NDArray[np.float32]:
        return (self.first + self.learnt).astype(np.float32)

    def learn(self, uncovered_time: NDArray[np.int32]) -> None:
        lines, groups, knapsacks = np.split(uncovered_time, self.ends)
        signals = [
            np.minimum(time * (open_ones / max(1, time.sum())), self.LARGEST_SIGNAL) - 1
            for time, open_ones in ((lines, 3 * self.holes), (groups, self.holes))
        ]
        signals.append(knapsacks * (self.LARGEST_SIGNAL / knapsacks.max(initial=1)))
        self.learnt += self.STEP * np.concatenate(signals) - self.DECAY * self.learnt


def fatigue(model: BooleanModel) -> int:
    """How many lines to tire at a time. Long lines cost more to tire, so fewer of them are."""
    most_lines, most_triples = 3, 20
    return min(most_lines, most_triples * model.holes // max(1, len(model.triples)))


@dataclass
class Loyalty:
    """Draws a walk towards the triples that it has often held, as hard as it can without freezing it."""

    walk: Walk
    gain: float = 0.05
    largeness: float = 0
    strength: float = 0.2

    STRONGEST, FIRST_PRICING = 2.0, 12
    MEMORY, TARGET_OVERLAP = (10, 25), (0.45, 0.56)
    MORE_OVERLAP_IF_LARGE = 0.2

    def warm(self, prices: NDArray[np.float32], pricings: int) -> None:
        """Sets the walk's weights: from the prices alone at first, and then ever more loyally."""
        if pricings < self.FIRST_PRICING:
            self.walk.set_weights(prices, 0)
        else:
            overlap = warmed(*self.TARGET_OVERLAP, pricings) + self.MORE_OVERLAP_IF_LARGE * self.largeness
            self.reweigh(prices, warmed(*self.MEMORY, pricings), overlap)

    def reweigh(self, prices: NDArray[np.float32], memory: float, target_overlap: float) -> None:
        """Sets the walk's weights from these prices and its habits, which fade over `memory` calls.

        Heat cannot steer the overlap instead: a walk that its habits have frozen stays so when heated.
        """
        overlap = self.walk.remember(1 / memory)
        self.strength = min(max(self.strength + self.gain * (target_overlap - overlap), 0), self.STRONGEST)
        self.walk.set_weights(prices, self.strength)
