"""The assignment program of Gomes and Shmoys, section 3.2: take the most triples, at most one a line."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from qcpmodel.encode.boolean_model import BooleanModel
from qcpmodel.model.lists import Lists

Vector = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Program:
    """Maximise gains . x over 0 <= x <= 1, with each row's sum within its bounds.

    A row lists variables from 1; a negative one has the coefficient -1. A completion is worth `target`.
    """

    rows: Lists
    lower: Vector
    upper: Vector
    gains: Vector
    target: int

    def favouring(self, variables: NDArray[np.intp], bonus: float) -> Self:
        gains = self.gains.copy()
        gains[variables] += bonus
        return replace(self, gains=gains)

    def bound(self, prices: Vector) -> float:
        """An upper bound on the optimum, by weak duality. It holds for any prices, however inexact."""
        prices = np.where(np.isfinite(np.where(prices > 0, self.upper, self.lower)), prices, 0)
        worth = prices * np.where(prices > 0, self.upper, np.where(prices < 0, self.lower, 0))
        items = self.rows.items
        paid = np.bincount(np.abs(items) - 1, prices[self.rows.owners] * np.sign(items), len(self.gains))
        return float(worth.sum() + np.maximum(self.gains - paid, 0).sum())


def covering_program(model: BooleanModel) -> Program:
    """Covers as many exactly-one groups as it can, and leaves the clauses out. It is always feasible."""
    to_cover = model.all_exactly_one()
    gains = np.bincount(to_cover.items - 1, minlength=model.variables).astype(np.float64)
    rows = Lists.joined([to_cover, model.at_most_one])
    return Program(rows, np.full(len(rows), -np.inf), np.ones(len(rows)), gains, len(to_cover))


def assignment_program(model: BooleanModel, *, complete: bool = False) -> Program:
    """Fills as many holes as it can, or all if `complete`. Side constraints must hold either way."""
    lines = [model.lines(kind) for kind in range(3)]
    clauses = model.clauses.simplified()
    negations = np.bincount(clauses.owners[clauses.items < 0], minlength=len(clauses))
    parts = [
        (Lists.joined(lines), 1 if complete else -np.inf, 1),
        (model.exactly_one, 1, 1),
        (model.at_most_one, -np.inf, 1),
        (clauses, 1 - negations, np.inf),
    ]
    return Program(
        Lists.joined(rows for rows, _, _ in parts),
        np.concatenate([np.full(len(rows), lower, dtype=np.float64) for rows, lower, _ in parts]),
        np.concatenate([np.full(len(rows), upper, dtype=np.float64) for rows, _, upper in parts]),
        (np.arange(model.variables) < len(model.triples)).astype(np.float64),
        target=len(lines[0]),
    )
