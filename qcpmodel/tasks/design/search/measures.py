"""Distance, carry-over and concurrence, as sums over the rows of what two symbols' columns are worth."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from qcpmodel.model.labels import Square

Counts = NDArray[np.int64]


def _pairs_among(counts: Counts) -> Counts:
    """With a fixed total, its sum is least exactly if the counts differ by at most 1."""
    return counts * (counts - 1) // 2


@dataclass(frozen=True, eq=False)
class Measure:
    """Symbols in columns i and j add `weights[i, j]` to their pair's count. A diagonal counts single ones."""

    weights: Counts
    cost: Callable[[Counts], Counts] = _pairs_among  # convex
    grain: int = 1  # every count is a multiple of it

    @cached_property
    def is_ordered(self) -> bool:
        return bool((self.weights != self.weights.T).any())

    @cached_property
    def counted(self) -> NDArray[np.bool_]:
        """The pairs that have a count. An unordered one has its smaller symbol first."""
        first, second = np.indices(self.weights.shape)
        if self.weights.diagonal().any():
            return np.asarray(first == second)
        return np.asarray(first != second if self.is_ordered else first < second)

    @cached_property
    def _columns(self) -> tuple[NDArray[np.intp], ...]:
        return np.nonzero(self.weights * self.counted)

    def pairs_in(self, rows: Square) -> Counts:
        """For each row, those that it adds to, as first * order + second."""
        first, second = (rows[:, columns].astype(np.int64) for columns in self._columns)
        if not self.is_ordered:
            first, second = np.minimum(first, second), np.maximum(first, second)
        return np.asarray(first * len(self.weights) + second)

    def counts(self, rows: Square) -> Counts:
        """By two symbols."""
        order, counts = len(self.weights), np.zeros(self.weights.size, np.int64)
        for top in range(0, len(rows), order):
            pairs = self.pairs_in(rows[top : top + order])
            weights = np.broadcast_to(self.weights[self._columns], pairs.shape)
            counts += np.bincount(pairs.ravel(), weights.ravel(), order**2).astype(np.int64)
        return counts.reshape(order, order)

    def excess(self, counts: Counts) -> int:
        """Their cost, over that of the most even counts with the same total."""
        counts = counts[self.counted]
        share, left = divmod(counts.sum() // self.grain, len(counts))
        even = self.grain * (share + (np.arange(len(counts)) < left))
        return int(self.cost(counts).sum() - self.cost(even).sum())


def distance(order: int, height: int) -> Measure:
    """Its cost is the imbalance in thirds. In a square, two symbols' distances sum to an even number."""
    first, second = np.indices((order, order))
    return Measure(
        abs(first - second),
        lambda counts: abs(3 * counts - height * (order + 1)),
        2 if height == order else 1,
    )


def carry_over(order: int, width: int) -> Measure:
    first, second = np.indices((order, order))
    return Measure(((second == first + 1) & (second < width)).astype(np.int64))


def concurrence(order: int, width: int) -> Measure:
    first, second = np.indices((order, order))
    return Measure(((first != second) & (np.maximum(first, second) < width)).astype(np.int64))


def replication(order: int, width: int) -> Measure:
    return Measure(np.diag(np.arange(order) < width).astype(np.int64))
