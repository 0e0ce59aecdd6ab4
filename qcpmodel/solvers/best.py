"""The cheapest completion and the best bound so far, which every search improves in place."""

import math
import threading
from typing import NamedTuple

from qcpmodel.model.legend import Square
from qcpmodel.model.tariff import Tariff


class Found(NamedTuple):
    cost: float
    squares: Square | None = None
    solver: str | None = None


class Best:
    """Costs are in the tariff's units."""

    def __init__(self, tariff: Tariff) -> None:
        self.tariff, self.found = tariff, Found(math.inf)
        self.bound = int(tariff.table.min(axis=2).sum())  # no completion is cheaper
        self._lock, self._margin = threading.Lock(), 1e-3 + 1e-6 * abs(tariff.table).max()

    @property
    def optimal(self) -> bool:
        return self.found.cost <= self.bound

    def is_below(self, cost: float) -> bool:
        return self.found.cost < cost

    def offer(self, squares: Square | None, solver: str | None = None) -> None:
        if squares is not None:
            with self._lock:
                self.found = min(
                    self.found, Found(self.tariff.total(squares), squares, solver), key=lambda each: each.cost
                )

    def at_least(self, cost: float) -> None:
        if math.isfinite(cost):
            with self._lock:
                self.bound = max(self.bound, math.ceil(cost))

    def at_least_about(self, cost: float) -> None:
        """For a bound that a solver computed within its tolerances."""
        self.at_least(cost - self._margin)
