"""Log weights that favour cheap triples and cheap values of cost functions, for both kinds of annealing."""

import math
from typing import NamedTuple, Self

import numpy as np

from qcpmodel.boolean.boolean_model import BooleanModel
from qcpmodel.encode.assignment import Vector
from qcpmodel.kernel import Stop
from qcpmodel.model.objective import Objective
from qcpmodel.runtime.job import Job
from qcpmodel.solvers.optimise.bound import entropic_values
from qcpmodel.solvers.walk.sorted_rules import sorted_rules


def wish_share(job: Job) -> float:
    """The share of a cell's variance in cost that comes from costs on several lines."""
    if sorted_rules(job).large_costs:
        return 1
    of_wishes = sorted_rules(job).functions.variance_by_line
    return float(of_wishes / (of_wishes + job.incumbent.objective.table.var(axis=2).sum() or 1))


class Gibbs(NamedTuple):
    """The relaxation's point at an inverse temperature. Scaling takes out what all completions pay alike."""

    model: BooleanModel
    inverse_temperature: float  # nats for each unit of cost
    logs: Vector

    @classmethod
    def mild(cls, model: BooleanModel, objective: Objective, stop: Stop) -> Self:
        """A cell's costs differ by about one nat."""
        costs = objective.of_triples(model.triples).astype(np.float64)
        extras = model.above_cheapest(costs)[0]
        variance = extras.var() + sum(
            (pattern.weight / objective.unit) ** 2 for pattern in objective.patterns
        )
        spread = math.sqrt(variance + model.functions.variance_by_line / max(1, model.holes)) or 1
        return cls(model, 1 / spread, entropic_values(model, -extras / spread, stop))

    def times(self, factor: float, stop: Stop) -> Self:
        """The scaling starts close to its end, if the factor is small."""
        logs = entropic_values(self.model, factor * self.logs, stop)
        return type(self)(self.model, factor * self.inverse_temperature, logs)

    @property
    def entropy(self) -> float:
        """Of a cell, on average."""
        return float(-np.average(self.logs, weights=np.exp(self.logs)))

    @property
    def imbalance(self) -> float:
        """How far the values of a cell are from a sum of 1, as a root mean square."""
        sums = np.bincount(self.model.cells, np.exp(self.logs))
        return float(np.sqrt(np.mean((sums[sums > 0] - 1) ** 2)))

    @property
    def biases(self) -> Vector:
        """The triples of a likely completion have 0 on average."""
        return self.logs + self.entropy
