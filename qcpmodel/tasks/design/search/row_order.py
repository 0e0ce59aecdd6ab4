"""Orders rows so that every first part of them is as balanced as a greedy choice can make it."""

from collections.abc import Callable
from random import Random

import numpy as np

from qcpmodel.model.labels import Square
from qcpmodel.solvers import tuning
from qcpmodel.tasks.design.search.measures import Counts, Measure

# From the rows taken so far, the pairs that each of some others would add.
Additions = Callable[[list[int], list[int]], Counts]


def _greedy_order(number: int, additions: Additions, counts: Counts, random: Random) -> list[int]:
    """Each next row is the one whose pairs have been counted least, also by itself."""
    counts, taken, left = counts.flatten(), list[int](), random.sample(range(number), number)
    while left:
        pairs = additions(taken, left[: tuning.ROWS_COMPARED])
        repeats = np.diff(np.sort(pairs)) == 0
        choice = int((counts[pairs].sum(axis=1) + repeats.sum(axis=1)).argmin())
        np.add.at(counts, pairs[choice], 1)
        taken.append(left.pop(choice))
    return taken


def in_order(rows: Square, measure: Measure, earlier: Counts, random: Random) -> Square:
    pairs = measure.pairs_in(rows)
    return rows[_greedy_order(len(rows), lambda _, others: pairs[others], earlier, random)]


def blocks_in_order(rows: Square, measure: Measure, random: Random) -> Square:
    """A row stays in its Latin block, which keeps the columns balanced."""
    order, blocks = len(measure.weights), []
    earlier = np.zeros_like(measure.weights)
    for top in range(0, len(rows), order):
        blocks.append(in_order(rows[top : top + order], measure, earlier, random))
        earlier += measure.counts(blocks[-1])
    return np.vstack(blocks)


def in_order_of_concurrence(rows: Square, random: Random) -> Square:
    """For pairs that share a column."""
    order, symbols = rows.shape[1], rows.astype(np.int64)

    def additions(taken: list[int], others: list[int]) -> Counts:
        old, new = symbols[taken], symbols[others, np.newaxis]
        return np.asarray(np.minimum(old, new) * order + np.maximum(old, new)).reshape(len(others), -1)

    return rows[_greedy_order(len(rows), additions, np.zeros(order**2, np.int64), random)]
