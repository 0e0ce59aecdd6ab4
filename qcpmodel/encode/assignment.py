"""The assignment program of Gomes and Shmoys, section 3.2: take the most triples, at most one a line."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from qcpmodel.encode.boolean_model import BooleanModel
from qcpmodel.encode.lists import Lists

Vector = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Packing:
    """Maximise gains . x over 0 <= x <= 1, where each of `rows` sums to at most 1.

    A variable gains 1 for each exactly-one group that it covers, so a completion is worth `target`.
    """

    rows: Lists
    gains: Vector
    target: int

    def favouring(self, variables: NDArray[np.intp], bonus: float) -> "Packing":
        gains = self.gains.copy()
        gains[variables] += bonus
        return replace(self, gains=gains)

    def bound(self, prices: Vector) -> float:
        """An upper bound on the optimum, by weak duality. It holds for any prices, however inexact."""
        prices = np.maximum(prices, 0)
        paid = np.bincount(self.rows.items - 1, prices[self.rows.owners], minlength=len(self.gains))
        return float(prices.sum() + np.maximum(self.gains - paid, 0).sum())


def packing(model: BooleanModel) -> Packing:
    """Clauses are left out, which keeps it a relaxation."""
    to_cover = model.all_exactly_one()
    gains = np.bincount(to_cover.items - 1, minlength=model.variables).astype(np.float64)
    return Packing(Lists.joined([to_cover, model.at_most_one]), gains, len(to_cover))
