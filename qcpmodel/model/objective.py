"""All of an instance's costs together, as whole numbers of one unit."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qcpmodel.model.errors import InputError
from qcpmodel.model.labels import Square
from qcpmodel.model.limits import MAX_TOTAL

MILLION = 10**6
LARGEST_COST = 10**9


def millionths(amounts: Sequence[float] | NDArray[Any]) -> NDArray[np.int64]:
    """Exact, as a cost has at most 15 digits."""
    values = np.array(amounts, dtype=np.float64)
    scaled = np.round(values * MILLION)
    for row in np.flatnonzero((scaled / MILLION != values) | (abs(values) > LARGEST_COST))[:1].tolist():
        cause = (
            f"a cost has at most 6 decimals and is at most {LARGEST_COST:,} in size, unlike {amounts[row]}"
        )
        raise InputError(cause, row=row)
    return scaled.astype(np.int64)


def from_millionths(total: int) -> int | float:
    return total / MILLION if total % MILLION else total // MILLION


@dataclass(frozen=True, eq=False)
class Objective:
    table: NDArray[np.signedinteger]  # by row, column and symbol
    unit: int  # in millionths

    def total(self, squares: Square) -> int:
        """Of the first square's filled cells."""
        symbols = squares.ravel()[: len(self.table) ** 2]
        filled = np.flatnonzero(symbols >= 0)
        return int(self.table[*np.divmod(filled, len(self.table)), symbols[filled]].sum())

    def of_triples(self, triples: NDArray[np.uint8]) -> NDArray[np.int64]:
        """A mate's cost nothing."""
        return np.where(triples[:, 0] == 0, self.table[tuple(triples[:, 1:].T)], 0)

    def amount(self, units: int) -> int | float:
        """As the user counts it."""
        return from_millionths(units * self.unit)


def objective_of(order: int, coefficients: Iterable[NDArray[np.int64]]) -> Objective:
    *places, amounts = np.concatenate(list(coefficients)).T
    unit = math.gcd(MILLION, int(np.gcd.reduce(amounts)))
    shape = (order,) * 3
    table = np.bincount(np.ravel_multi_index(places, shape), amounts // unit, order**3).reshape(shape)
    if np.abs(table).max(axis=2).sum() > MAX_TOTAL:
        raise InputError("the costs have too many digits to be added exactly")
    return Objective(table.astype(np.int64), unit)
