"""All of an instance's costs together, as whole numbers of one unit."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from qcpmodel.model.errors import InputError
from qcpmodel.model.legend import Square
from qcpmodel.model.limits import MAX_TOTAL

MILLION = 10**6
LARGEST_COST = 10**9


def millionths(amount: float) -> int:
    scaled = amount * MILLION if isinstance(amount, int) else Decimal(str(amount)) * MILLION
    if scaled != int(scaled) or abs(amount) > LARGEST_COST:
        raise InputError(
            f"a cost has at most 6 decimals and is at most {LARGEST_COST:,} in size, unlike {amount}"
        )
    return int(scaled)


def from_millionths(total: int) -> int | float:
    return total / MILLION if total % MILLION else total // MILLION


@dataclass(frozen=True, eq=False)
class Tariff:
    table: NDArray[np.int64]  # by row, column and symbol
    unit: int  # in millionths

    def total(self, squares: Square) -> int:
        """Of the first square's filled cells."""
        symbols = squares.ravel()[: len(self.table) ** 2]
        filled = np.flatnonzero(symbols >= 0)
        return int(self.table.reshape(-1, len(self.table))[filled, symbols[filled]].sum())

    def of_triples(self, triples: NDArray[np.uint8]) -> NDArray[np.int64]:
        """A mate's cost nothing."""
        return np.where(triples[:, 0] == 0, self.table[tuple(triples[:, 1:].T)], 0)

    def amount(self, units: int) -> int | float:
        """As the user counts it."""
        return from_millionths(units * self.unit)


def tariff_of(order: int, charges: Iterable[NDArray[np.int64]]) -> Tariff:
    *places, amounts = np.concatenate(list(charges)).T
    unit = math.gcd(MILLION, int(np.gcd.reduce(amounts)))
    table = np.zeros((order,) * 3)
    np.add.at(table, tuple(places), amounts // unit)
    if np.abs(table).max(axis=2).sum() > MAX_TOTAL:
        raise InputError("the costs have too many digits to be added exactly")
    return Tariff(table.astype(np.int64), unit)
