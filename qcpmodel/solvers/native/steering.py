"""The walk's controls. All were tuned on generated instances of orders 30 to 200; see docs/search.md."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from qcpmodel.encode.boolean_model import BooleanModel
from qcpmodel.kernel import Stop, Walk, line_scales, line_sizes


def warmed(first: float, last: float, pricings: int) -> float:
    """Easy instances end soonest in a cold walk; hard ones in a hot walk that loyalty holds together."""
    return first + (last - first) * min(1, pricings / 120)


class Heat:
    """The number of splits tried in a sweep. Feedback steers the variance of the number of holes.

    Their mean would not do: it stays high in a frozen walk, which needs more heat.
    """

    BY_AREA, MOST_AT_FIRST = 1100, 1.1
    COLDEST, HOTTEST = 0.3, 2.0  # times the first guess
    LARGE_ORDER = 45  # above it, a warm walk may get hotter still
    TARGET_VARIANCE = 2.0, 5.0
    GAIN = 0.1

    def __init__(self, order: int) -> None:
        self.value = self.first = min(self.BY_AREA / order**2, self.MOST_AT_FIRST)
        self.hottest = self.HOTTEST, self.HOTTEST * math.sqrt(max(1, order / self.LARGE_ORDER))

    def adjust(self, variance: float, pricings: int) -> None:
        value = self.value * math.exp(
            self.GAIN * max(-1, 1 - variance / warmed(*self.TARGET_VARIANCE, pricings))
        )
        self.value = min(max(value, self.COLDEST * self.first), warmed(*self.hottest, pricings) * self.first)


def relaxation_prices(model: BooleanModel, stop: Stop, largest_scale: float = 1e50) -> NDArray[np.float64]:
    """The log weight of covering each line. Lines that are hard to cover are worth more.

    The scaling factors diverge where the relaxation is infeasible, so they have a largest.
    """
    rounds, lp_power, size_power = 100, 0.6, -0.7
    sizes = line_sizes(model)
    prices = lp_power * np.log(line_scales(model, rounds, largest_scale, stop))
    prices += size_power * np.log(np.maximum(sizes, 1))
    # Centred, so that the triples of any completion have a mean log weight of 0.
    is_open = sizes > 0
    return np.where(is_open, prices - prices[is_open].sum() / max(1, is_open.sum()), 0)


class Prices:
    """A line that stays uncovered more than its share becomes dearer."""

    STEP, DECAY, LARGEST_SIGNAL = 0.005, 0.025, 20

    def __init__(self, first: NDArray[np.float64], open_lines: int) -> None:
        self.first, self.learnt, self.open_lines = first, np.zeros_like(first), open_lines

    @property
    def current(self) -> NDArray[np.float32]:
        return (self.first + self.learnt).astype(np.float32)

    def learn(self, uncovered_time: NDArray[np.int32]) -> None:
        share = uncovered_time * (self.open_lines / max(1, uncovered_time.sum()))
        self.learnt += self.STEP * (np.minimum(share, self.LARGEST_SIGNAL) - 1) - self.DECAY * self.learnt


def fatigue(model: BooleanModel) -> int:
    """How many lines to tire at a time. Long lines cost more to tire, so fewer of them are."""
    most_lines, most_triples = 3, 20
    return min(most_lines, most_triples * model.holes // max(1, len(model.triples)))


@dataclass
class Loyalty:
    """Draws a walk towards the triples that it has often held, as hard as it can without freezing it."""

    walk: Walk
    gain: float = 0.05
    strength: float = 0.2

    STRONGEST, FIRST_PRICING = 2.0, 12
    MEMORY, TARGET_OVERLAP = (10, 25), (0.45, 0.56)

    def warm(self, prices: NDArray[np.float32], pricings: int) -> None:
        """Sets the walk's weights: from the prices alone at first, and then ever more loyally."""
        if pricings < self.FIRST_PRICING:
            self.walk.set_weights(prices, 0)
        else:
            self.reweigh(prices, warmed(*self.MEMORY, pricings), warmed(*self.TARGET_OVERLAP, pricings))

    def reweigh(self, prices: NDArray[np.float32], memory: float, target_overlap: float) -> None:
        """Sets the walk's weights from these prices and its habits, which fade over `memory` calls.

        Heat cannot steer the overlap instead: a walk that its habits have frozen stays so when heated.
        """
        overlap = self.walk.remember(1 / memory)
        self.strength = min(max(self.strength + self.gain * (target_overlap - overlap), 0), self.STRONGEST)
        self.walk.set_weights(prices, self.strength)
