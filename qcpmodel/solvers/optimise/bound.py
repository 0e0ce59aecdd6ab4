"""Linear programming on costs: a proved bound, and a budget that lets search prune by it."""

import numpy as np

from qcpmodel.encode.assignment import Vector, cost_program
from qcpmodel.encode.boolean_model import BooleanModel
from qcpmodel.kernel import Stop, line_scales
from qcpmodel.model.knapsacks import Knapsacks
from qcpmodel.model.limits import MAX_TOTAL
from qcpmodel.model.lists import Lists
from qcpmodel.runtime.incumbent import Best
from qcpmodel.solvers.outside.relaxation import optimal_prices

# Beyond this the LP gets only its cheapest columns. The bound is still proved on all of them.
MOST_COLUMNS = 20_000
MOST_FOR_BARRIER = 4_000
# Prices are rounded to this fraction of a unit of cost.
FINENESS = 16


def entropic_values(model: BooleanModel, log_priors: Vector, stop: Stop, rounds: int = 10) -> Vector:
    """The logs of the relaxation's point that is closest to the priors. Pre: the regions are disjoint."""
    log_priors = -np.minimum(model.above_cheapest(-log_priors)[0], 300)
    scales = line_scales(model, rounds, 1e30, stop, np.exp(log_priors))
    values: Vector = log_priors + model.sum_over_lines(np.log(scales))
    return values


class Pricing:
    """Prices on the equations that every completion satisfies. The better they are, the more they prune."""

    def __init__(self, model: BooleanModel, best: Best) -> None:
        if model.auxiliaries:
            # Their many rows would make the LP slow, and hardly raise its bound.
            model = BooleanModel(model.fixed[:1], model.triples[model.triples[:, 0] == 0])
        self.model, self.best = model, best
        self.costs, self.givens = best.tariff.of_triples(model.triples), best.tariff.total(model.fixed)
        self.program = cost_program(model, self.costs)
        self.prices = np.zeros(len(self.program.rows))
        self._note(self.prices)

    def solve(self, stop: Stop) -> None:
        """Raises the bound to the LP's."""
        count = len(self.costs)
        if not self.costs.any():
            return
        part = self.program
        if count > MOST_COLUMNS:
            part = part.keeping_variables(np.argsort(-self._likelihoods(stop), kind="stable")[:MOST_COLUMNS])
        prices = optimal_prices(part, stop, *(("ipx", 1e-9) if count <= MOST_FOR_BARRIER else ("pdlp", 1e-4)))
        if self.program.bound(prices) < self.program.bound(self.prices):
            self._note(prices)

    def budget(self) -> Knapsacks:
        """Met by just the completions that are cheaper than the best, whatever the prices are."""
        is_equation = self.program.lower == self.program.upper
        is_exact = FINENESS * abs(self.prices).sum() < MAX_TOTAL
        prices = np.round(FINENESS * self.prices) * is_equation * is_exact
        extras, least = self.model.above_cheapest(
            FINENESS * self.costs + self.program.paid(prices).astype(np.int64)
        )
        capacity = FINENESS * (int(self.best.found.cost) - 1 - self.givens) + int(prices.sum()) - least
        members = Lists.of([(np.flatnonzero(extras) + 1).tolist()])
        return Knapsacks(members, extras[extras > 0], np.array([capacity], dtype=np.int64))

    def _note(self, prices: Vector) -> None:
        self.prices = prices
        size = abs(prices).sum() + abs(self.costs).sum()
        self.best.at_least(self.givens - self.program.bound(prices) - 1e-4 - 1e-13 * size)

    def _likelihoods(self, stop: Stop) -> Vector:
        """Cools the relaxation step by step, so that each scaling starts close to its end."""
        lines = BooleanModel(self.model.fixed, self.model.triples)
        values = np.random.default_rng(0).normal(0, 0.001, len(self.costs)) - self.costs / (
            self.costs.std() or 1
        )
        for _ in range(5):
            values = entropic_values(lines, 2 * values, stop)
        return values
