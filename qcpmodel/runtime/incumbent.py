"""The best square and the best bound so far, which every engine improves in place."""

import math
import threading
from typing import NamedTuple

from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import LabelRows, Square
from qcpmodel.model.objective import Objective
from qcpmodel.runtime.verified import contradiction, verified
from qcpmodel.verifier.violations import cost_of

MOST_MET = 10  # the plan only asks whether there are a few

# One for all incumbents, so that they can be sent to a child process.
_lock = threading.Lock()


class Found(NamedTuple):
    cost: float
    squares: Square | None = None
    solver: str | None = None
    labelled: list[LabelRows] | None = None  # as the verifier has passed them


class Incumbent:
    """Costs are in the objective's units. What it holds has been verified."""

    def __init__(self, instance: Instance, objective: Objective) -> None:
        self.instance, self.objective, self.found = instance, objective, Found(math.inf)
        self.bound = int(objective.table.min(axis=2).sum())  # nothing is cheaper
        self.met: set[bytes] = set()  # the first few completions that it was offered
        self.fallback: Square | None = None  # the result, if an engine is stopped before it offers any

    @property
    def optimal(self) -> bool:
        return self.found.cost <= self.bound

    def offer(self, squares: Square | None, solver: str | None = None) -> None:
        if squares is not None and len(self.met) < MOST_MET:
            self.met.add(self.instance.cropped(squares).astype("int16").tobytes())
        # The table alone is quick, and penalties only add to it.
        if squares is None or self.objective.total(squares) >= self.found.cost:
            return
        found = self.verified(squares, solver or "the solver")
        with _lock:
            if found.cost < self.found.cost:
                self.found = found._replace(solver=solver)
            self._check_bound()

    def verified(self, squares: Square, solver: str) -> Found:
        labelled = verified(self.instance, squares, solver)
        cost = cost_of(self.instance, labelled) // self.objective.unit
        least = self.objective.total(squares)
        if cost < least or (cost > least and not (self.objective.penalties or self.objective.patterns)):
            own, stated = map(self.objective.amount, (least, cost))
            raise contradiction(f"a completion costs {stated}", f"the objective makes it {own}")
        return Found(cost, squares, solver, labelled)

    def at_least(self, cost: float) -> None:
        if math.isfinite(cost):
            with _lock:
                self.bound = max(self.bound, math.ceil(cost))
                self._check_bound()

    def _check_bound(self) -> None:
        if self.found.cost < self.bound:
            cost, bound = map(self.objective.amount, (int(self.found.cost), self.bound))
            raise contradiction(f"a completion costs {cost}", f"none costs less than {bound}")
