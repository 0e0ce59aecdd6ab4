"""All of an instance's costs together, as whole numbers of one unit."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qcpmodel.base.errors import InputError
from qcpmodel.base.limits import MAX_TOTAL
from qcpmodel.model.labels import Labels, Square
from qcpmodel.model.patterns import Pattern
from qcpmodel.terms.tabulation import on_triples
from qcpmodel.terms.terms import Addend, addends_of, least_of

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
    """A completion costs what the table says, and what each penalty comes to above its lower bound."""

    table: NDArray[np.signedinteger]  # by row, column and symbol
    unit: int  # in millionths
    penalties: tuple[Addend, ...] = ()  # the costs that depend on more than one line
    patterns: tuple[Pattern, ...] = ()  # further costs, which only annealing sees

    def total(self, squares: Square) -> int:
        """Of the first square's filled cells, without the penalties."""
        height, width, _ = self.table.shape
        symbols = squares.ravel()[: height * width]
        filled = np.flatnonzero(symbols >= 0)
        return int(self.table[*np.divmod(filled, width), symbols[filled]].sum())

    def of_triples(self, triples: NDArray[np.uint16]) -> NDArray[np.int64]:
        """Those of further layers cost nothing."""
        costs, is_first = np.zeros(len(triples), dtype=np.int64), triples[:, 0] == 0
        costs[is_first] = self.table[tuple(triples[is_first, 1:].T)]
        return costs

    def amount(self, units: int) -> int | float:
        """As the user counts it."""
        return from_millionths(units * self.unit)


def objective_of(
    labels: Labels,
    coefficients: Iterable[NDArray[np.int64]],
    terms: Sequence[Addend] = (),
    patterns: tuple[Pattern, ...] = (),
) -> Objective:
    """Their amounts and factors are in millionths."""
    *places, amounts = np.concatenate([np.zeros((0, 4), dtype=np.int64), *coefficients]).T
    unit = math.gcd(
        MILLION,
        int(np.gcd.reduce(amounts)),
        *(factor for factor, _ in terms),
        *(each.weight for each in patterns),
    )
    shape = (*labels.frame, labels.order)
    table = np.bincount(np.ravel_multi_index(places, shape), amounts // unit, math.prod(shape)).reshape(shape)
    constant, addends = _written_out((factor // unit, term) for factor, term in terms)
    size = abs(constant) + sum(abs(factor) * (abs(term.low) + abs(term.high)) for factor, term in addends)
    size += sum(each.weight // unit * labels.order ** len(each.letters) for each in patterns)
    if size > MAX_TOTAL or np.abs(table).max(axis=2).sum() + size > MAX_TOTAL:
        raise InputError("the costs have too many digits to be added exactly")
    table = table.astype(np.int64)
    simple, penalties = list[Addend](), list[Addend]()
    for factor, term in addends:
        is_simple = term.only_line and term.only_line.data[0] == 0
        (simple if is_simple else penalties).append((factor, term))
    own, triples, weights = on_triples(simple, (1, *shape))
    np.add.at(table.reshape(-1), triples, weights)
    # Every completion has one symbol in its first cell.
    table[0, 0] += constant + own + least_of(penalties)
    return Objective(table, unit, tuple(penalties), patterns)


def _written_out(terms: Iterable[Addend]) -> tuple[int, list[Addend]]:
    constant, addends = 0, []
    for factor, term in terms:
        own, parts = addends_of(term)
        constant += factor * own
        addends += [(factor * inner, part) for inner, part in parts if factor]
    return constant, addends
