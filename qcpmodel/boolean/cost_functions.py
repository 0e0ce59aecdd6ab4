"""Rules and costs in the form that local search takes, without auxiliary variables."""

import math
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from qcpmodel.base.lists import NO_LISTS, Lists
from qcpmodel.model.labels import Square
from qcpmodel.terms.terms import Line

PAST_ANY_TABLE = 2**40


def line_number(line: Line, order: int) -> int:
    """In the kernel's order: by (row, column), by (column, symbol), then by (symbol, row)."""
    row, column, symbol = line[1] or 0, line[2] or 0, line[3]
    if symbol is None:
        return row * order + column
    return (order + column) * order + symbol if line[1] is None else (2 * order + symbol) * order + row


def _no_indices() -> NDArray[np.int32]:
    return np.zeros(0, dtype=np.int32)


@dataclass(frozen=True, eq=False)
class CostFunctions:
    """Each reads the lines of its scope. Their values give steps, which add up to an index in its table.

    A line's steps are PAST_ANY_TABLE for a hole, and then one for each value. A table's last entry is for a
    scope with a hole. Functions of one shape share their steps and their table.
    """

    scopes: Lists = NO_LISTS  # of line numbers
    first_steps: NDArray[np.int32] = field(default_factory=_no_indices)  # for each line of each scope
    first_entries: NDArray[np.int32] = field(default_factory=_no_indices)
    last_entries: NDArray[np.int32] = field(default_factory=_no_indices)
    # In the objective's units. A rule has 0, and its table has 1 or more where it is broken.
    weights: NDArray[np.float64] = field(default_factory=lambda: np.zeros(0))
    steps: NDArray[np.int64] = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    tables: NDArray[np.float32] = field(default_factory=lambda: np.zeros(0, dtype=np.float32))

    def __len__(self) -> int:
        return len(self.weights)

    def keeping(self, keep: NDArray[np.bool_]) -> Self:
        own = {name: getattr(self, name)[keep] for name in ("first_entries", "last_entries", "weights")}
        first_steps = self.first_steps[keep[self.scopes.owners]]
        return replace(self, scopes=self.scopes.keeping_lists(keep), first_steps=first_steps, **own)

    @property
    def variance_by_line(self) -> float:
        """Of each one's cost over its table, summed over the lines that they read."""
        firsts, places = np.unique(self.first_entries, return_index=True)
        spans = zip(firsts, self.last_entries[places], strict=True)
        variances = np.array([self.tables[first:last].var() for first, last in spans])
        own = variances[firsts.searchsorted(self.first_entries)] * self.weights**2
        return float(own @ self.scopes.sizes)

    def literals(self, symbols: float) -> NDArray[np.float64]:
        """For each, about those of its clauses, if a line has so many values left."""
        entries = np.minimum(self.last_entries - self.first_entries, symbols**3)
        return np.asarray(symbols * np.maximum(symbols, (self.scopes.sizes - 2) * entries))

    def cost(self, square: Square) -> float:
        """Of a whole Latin square, above the lower bounds of their terms."""
        if not len(self):
            return 0
        cells = square.reshape(math.isqrt(square.size), -1)
        values = np.concatenate([cells, cells.argsort(axis=0).T, cells.argsort(axis=1).T]).ravel()
        steps = self.steps[self.first_steps + 1 + values[self.scopes.items]]
        entries = self.first_entries + np.bincount(self.scopes.owners, steps, len(self)).astype(np.int64)
        return float(self.tables[entries] @ self.weights)
