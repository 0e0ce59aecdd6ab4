"""The cheapest completion and the best bound so far, which every search improves in place."""

import math
import threading
from typing import NamedTuple

from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import Square
from qcpmodel.model.status import Status
from qcpmodel.runtime.answer import UNDECIDED, Answer
from qcpmodel.runtime.verified import contradiction, verified


class Found(NamedTuple):
    cost: float
    squares: Square | None = None
    solver: str | None = None


class Best:
    """Costs are in the tariff's units. What it holds has been verified."""

    def __init__(self, instance: Instance) -> None:
        assert instance.tariff
        self.instance, self.tariff, self.found = instance, instance.tariff, Found(math.inf)
        self.bound = int(self.tariff.table.min(axis=2).sum())  # no completion is cheaper
        self._lock = threading.Lock()

    @property
    def optimal(self) -> bool:
        return self.found.cost <= self.bound

    @property
    def answer(self) -> Answer:
        _, squares, solver = self.found
        return UNDECIDED if squares is None else Answer(Status.SAT, squares, solver)

    def is_below(self, cost: float) -> bool:
        return self.found.cost < cost

    def offer(self, squares: Square | None, solver: str | None = None) -> None:
        if squares is None or (cost := self.tariff.total(squares)) >= self.found.cost:
            return
        verified(self.instance, squares, solver or "the solver")
        with self._lock:
            if cost < self.found.cost:
                self.found = Found(cost, squares, solver)
            self._check_bound()

    def at_least(self, cost: float) -> None:
        if math.isfinite(cost):
            with self._lock:
                self.bound = max(self.bound, math.ceil(cost))
                self._check_bound()

    def _check_bound(self) -> None:
        if self.found.cost < self.bound:
            cost, bound = map(self.tariff.amount, (int(self.found.cost), self.bound))
            raise contradiction(f"a completion costs {cost}", f"none costs less than {bound}")
