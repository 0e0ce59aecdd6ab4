"""Linear programming on costs: a proved bound, and a budget that lets search prune by it."""

import numpy as np

from qcpmodel.base.limits import MAX_TOTAL
from qcpmodel.base.lists import Lists
from qcpmodel.boolean.boolean_model import BooleanModel
from qcpmodel.boolean.knapsacks import Knapsacks
from qcpmodel.encode.assignment import Vector, cost_program
from qcpmodel.kernel import Stop, line_scales
from qcpmodel.runtime.job import Job, once
from qcpmodel.solvers import tuning
from qcpmodel.solvers.outside.relaxation import BARRIER, Method, optimal_duals
from qcpmodel.solvers.root import presolved

# Duals are rounded to this fraction of a unit of cost.
FINENESS = 16


def entropic_values(model: BooleanModel, log_priors: Vector, stop: Stop, rounds: int = 10) -> Vector:
    """The logs of the relaxation's point that is closest to the priors. Pre: the regions are disjoint."""
    log_priors = -np.minimum(model.above_cheapest(-log_priors)[0], 300)
    scales = line_scales(model, rounds, 1e30, stop, np.exp(log_priors))
    values: Vector = log_priors + model.sum_over_lines(np.log(scales))
    return values


class CostRelaxation:
    """Duals for the equations that every completion satisfies. The better they are, the more they prune."""

    def __init__(self, job: Job, with_auxiliaries: bool = False) -> None:
        """With them it has no budget. In a square their rows make the LP slow, and hardly raise its bound."""
        model, best = presolved(job), job.incumbent
        self.penalties = model.penalties
        if (model.auxiliaries or model.layers > 1) and not with_auxiliaries:
            model = BooleanModel(model.fixed[:1], model.triples[model.triples[:, 0] == 0], model.quotas)
        self.model, self.best = model, best
        self.costs = model.with_penalties(best.objective.of_triples(model.triples))
        self.givens = best.objective.total(model.fixed)
        self.program = cost_program(model, self.costs)
        self.duals = np.zeros(len(self.program.rows))
        self._note(self.duals)

    def solve(self, stop: Stop) -> None:
        """Raises the bound to the LP's."""
        count = len(self.costs)
        if not self.costs.any():
            return
        part = self.program
        if count > tuning.LOOSE_TRIPLES and not self.model.is_table:
            likeliest = np.argsort(-self._likelihoods(stop), kind="stable")
            part = part.keeping_variables(likeliest[: tuning.LOOSE_TRIPLES])
        is_small = count <= tuning.BARRIER_COLUMNS and not self.model.auxiliaries
        method = BARRIER if is_small else Method("pdlp", 1e-4)
        duals = optimal_duals(part, stop, method)
        if self.program.bound(duals) < self.program.bound(self.duals):
            self._note(duals)

    def budget(self) -> Knapsacks:
        """Met by just the completions that are cheaper than the best, whatever the duals are."""
        is_equation = self.program.lower == self.program.upper
        is_exact = FINENESS * abs(self.duals).sum() < MAX_TOTAL
        duals = np.where(is_equation & is_exact, np.round(FINENESS * self.duals), 0)
        reduced_costs = FINENESS * self.costs + self.program.paid(duals).astype(np.int64)
        extras, least = self.model.above_cheapest(reduced_costs)
        capacity = FINENESS * (int(self.best.found.cost) - 1 - self.givens) + int(duals.sum()) - least
        members = Lists.of_rows(np.append(np.flatnonzero(extras) + 1, self.penalties[0])[np.newaxis])
        weights = np.append(extras[extras > 0], FINENESS * self.penalties[1])
        return Knapsacks(members, weights, np.array([capacity], dtype=np.int64))

    def _note(self, duals: Vector) -> None:
        self.duals = duals
        size = abs(duals).sum() + abs(self.costs).sum()
        self.best.at_least(self.givens - self.program.bound(duals) - 1e-4 - 1e-13 * size)

    def _likelihoods(self, stop: Stop) -> Vector:
        """Cools the relaxation step by step, so that each scaling starts close to its end."""
        lines = BooleanModel(self.model.fixed, self.model.triples)
        noise = np.random.default_rng(0).normal(0, 0.001, len(self.costs))
        values = noise - self.costs / (self.costs.std() or 1)
        for _ in range(5):
            values = entropic_values(lines, 2 * values, stop)
        return values


cost_relaxation = once(CostRelaxation)


def lp_bound(job: Job) -> None:
    cost_relaxation(job).solve(job.stop)
    if job.instance.has_table and (job.instance.further or presolved(job).auxiliaries) and not job.is_over():
        CostRelaxation(job, with_auxiliaries=True).solve(job.stop)
