"""The assignment program of Gomes and Shmoys, section 3.2: take the most triples, at most one a line."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from qcpmodel.base.lists import Lists
from qcpmodel.boolean.boolean_model import BooleanModel

Vector = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Program:
    """Maximise gains . x over 0 <= x <= 1, with each row's sum within its bounds.

    A row lists variables from 1, and `coefficients` runs beside all rows. A completion is worth `target`.
    """

    rows: Lists
    lower: Vector
    upper: Vector
    gains: Vector
    target: int
    coefficients: Vector

    def favouring(self, variables: NDArray[np.intp]) -> Self:
        gains = self.gains.copy()
        gains[variables] += 1
        return replace(self, gains=gains)

    def keeping_variables(self, variables: NDArray[np.intp]) -> Self:
        """The others are 0. The rows keep their places."""
        numbers = np.zeros(len(self.gains) + 1, dtype=np.int32)
        numbers[variables + 1] = np.arange(1, len(variables) + 1)
        stays = numbers[self.rows.items] > 0
        rows = Lists(self.rows.starts, numbers[self.rows.items]).keeping_items(stays)
        return replace(self, rows=rows, gains=self.gains[variables], coefficients=self.coefficients[stays])

    def paid(self, duals: Vector) -> Vector:
        """What each variable's rows cost at these duals."""
        shares = duals[self.rows.owners] * self.coefficients
        return np.bincount(self.rows.items - 1, shares, len(self.gains)).astype(np.float64)

    def bound(self, duals: Vector) -> float:
        """An upper bound on the optimum, by weak duality. It holds for any duals, however inexact."""
        duals = np.where(np.isfinite(np.where(duals > 0, self.upper, self.lower)), duals, 0)
        worth = duals * np.where(duals > 0, self.upper, np.where(duals < 0, self.lower, 0))
        paid = self.paid(duals)
        return float(worth.sum() + np.maximum(self.gains - paid, 0).sum())


def packing_program(rows: Lists, gains: Vector, target: int = 0) -> Program:
    """At most one of each row."""
    ones = np.ones(len(rows))
    return Program(rows, -np.inf * ones, ones, gains, target, np.ones(len(rows.items)))


def covering_program(model: BooleanModel) -> Program:
    """Covers as many exactly-one groups as it can, and leaves the clauses out. It is always feasible."""
    to_cover = model.all_exactly_one()
    gains = np.bincount(to_cover.items - 1, minlength=model.variables).astype(np.float64)
    rows = Lists.joined([to_cover, model.all_at_most_one()])
    return packing_program(rows, gains, len(to_cover))


def assignment_program(model: BooleanModel, *, complete: bool = False) -> Program:
    """Fills as many holes as it can, or all if `complete`. Side constraints must hold either way."""
    lines = [model.lines(kind) for kind in range(len(model.must_cover))]
    clauses, counted = model.all_clauses().simplified(), model.cardinalities
    least = [1 if complete and must else -np.inf for must in model.must_cover]
    parts = [
        *zip(lines, least, [1] * len(lines), strict=True),
        (counted.members, -np.inf, counted.capacities - _negations(counted.members)),
        (model.exactly_one, 1, 1),
        (model.at_most_one, -np.inf, 1),
        (clauses, 1 - _negations(clauses), np.inf),
        (model.knapsacks.members, -np.inf, model.knapsacks.capacities),
    ]
    signed = Lists.joined(rows for rows, _, _ in parts)
    coefficients = np.sign(signed.items).astype(np.float64)
    coefficients[len(coefficients) - len(model.knapsacks.weights) :] = model.knapsacks.weights
    return Program(
        Lists(signed.starts, np.abs(signed.items)),
        np.concatenate([np.full(len(rows), lower, dtype=np.float64) for rows, lower, _ in parts]),
        np.concatenate([np.full(len(rows), upper, dtype=np.float64) for rows, _, upper in parts]),
        (np.arange(model.variables) < len(model.triples)).astype(np.float64),
        target=len(lines[0]),
        coefficients=coefficients,
    )


def _negations(lists: Lists) -> NDArray[np.intp]:
    return np.bincount(lists.owners[lists.items < 0], minlength=len(lists))


def cost_program(model: BooleanModel, costs: NDArray[Any]) -> Program:
    """A completion gains the negative of what its variables cost."""
    return replace(assignment_program(model, complete=True), gains=-costs.astype(np.float64))
