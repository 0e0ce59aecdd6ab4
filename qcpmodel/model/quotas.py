"""How often each line holds each symbol. In a Latin square that is once, and in a table it is as stated."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from qcpmodel.model.labels import Labels, Square

Counts = NDArray[np.int32]  # by line and symbol; the lines are the rows, and then the columns


def lengths_of(height: int, width: int) -> Counts:
    return np.repeat(np.array([width, height], dtype=np.int32), [height, width])[:, np.newaxis]


def counts_in(square: Square, order: int) -> Counts:
    rows, columns = np.nonzero(square >= 0)
    lines = np.append(rows, len(square) + columns)
    counts = np.bincount(
        lines * order + np.tile(square[rows, columns], 2), minlength=sum(square.shape) * order
    )
    return counts.astype(np.int32).reshape(-1, order)


class Quotas(NamedTuple):
    low: Counts
    high: Counts

    @classmethod
    def unstated(cls, labels: Labels) -> Self:
        lengths = np.repeat(lengths_of(*labels.shape), labels.order, axis=1)
        if labels.is_table:
            return cls(np.zeros_like(lengths), lengths)
        return cls((lengths == labels.order).astype(np.int32), np.ones_like(lengths))

    def less(self, counts: Counts) -> Self:
        """Returns what is left for the holes."""
        return type(self)(np.maximum(self.low - counts, 0), self.high - counts)

    def within_lines(self, height: int) -> Self:
        """Returns them with what follows from each line's length."""
        low, high = self
        lengths = lengths_of(height, len(low) - height)
        spare = lengths - low.sum(axis=1, keepdims=True, dtype=np.int32)
        excess = high.sum(axis=1, keepdims=True, dtype=np.int32) - lengths
        return type(self)(np.maximum(low, high - excess), np.minimum(high, low + spare))

    def tightened(self, height: int) -> Self:
        """The same, and with what follows because the rows hold a symbol as often as the columns do."""
        low, high = self.within_lines(height)
        rows, columns = slice(height), slice(height, None)
        for own, other in (rows, columns), (columns, rows):
            low[own] = np.maximum(low[own], high[own] - high[own].sum(axis=0) + low[other].sum(axis=0))
            high[own] = np.minimum(high[own], low[own] - low[own].sum(axis=0) + high[other].sum(axis=0))
        return type(self)(low, high)
