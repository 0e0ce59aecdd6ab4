"""A relation on a few one-hot vectors as clauses, written once for all its copies."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from qcpmodel.model.cancellation import checkpoint
from qcpmodel.model.lists import Lists
from qcpmodel.model.tabulation import Numbers

# Support clauses propagate more, so conflict clauses must be so many times shorter to replace them.
CONFLICT_SAVING = 3


def rotations(axes: Sequence[int]) -> list[list[int]]:
    return [[*axes[first:], *axes[:first]] for first in range(len(axes))]


def relation_clauses(
    tuples: Numbers, sizes: Sequence[int], orders: Iterable[Sequence[int]], is_sparse: bool
) -> Lists:
    """The vectors' literals are numbered from 1, end to end, and `tuples` has places within the vectors.

    In each order of the vectors, each start of a tuple must go on as some tuple does. One order is
    enough, and more propagate more. Unless it `is_sparse`, a start that few values cannot follow forbids
    those instead. Pre: there is a tuple.
    """
    firsts = np.cumsum([1, *sizes[:-1]], dtype=np.int32)
    supports: list[Lists] = []
    conflicts: list[list[Numbers]] = [[] for _ in sizes]
    for order in map(list, orders):
        turned = tuples[:, order].astype(np.int32)
        turned = turned[np.lexsort(turned.T[::-1])]
        # Sorted, the tuples with one start follow each other.
        is_new_start = np.arange(len(turned)) == 0
        for length, axis in enumerate(order):
            checkpoint()
            denials, values = -(turned[is_new_start, :length] + firsts[order[:length]]), turned[:, length]
            follows = np.zeros((len(denials), sizes[axis]), dtype=bool)
            follows[np.cumsum(is_new_start) - 1, values] = True
            barred = sizes[axis] - follows.sum(axis=1)
            by_conflicts = CONFLICT_SAVING * (length + 1) * barred <= length + sizes[axis] - barred
            by_conflicts |= (barred <= 1) | (length == 0)
            # A gate's output has no clause of its own that makes one of its literals true.
            by_conflicts &= (barred < sizes[axis] - 1) & (not is_sparse)
            starts, others = np.nonzero(~follows & by_conflicts[:, np.newaxis])
            conflicts[length].append(np.column_stack([denials[starts], -(others + firsts[axis])]))
            supports.append(_supports(denials[~by_conflicts], follows[~by_conflicts], firsts[axis]))
            is_new_start[1:] |= values[1:] != values[:-1]
    unique = (np.unique(np.sort(np.concatenate(rows), axis=1), axis=0) for rows in conflicts)
    return Lists.joined([*map(Lists.of_rows, unique), *supports])


def _supports(denials: NDArray[np.int32], follows: NDArray[np.bool_], first: int) -> Lists:
    rows = np.hstack([denials, follows * np.arange(first, first + follows.shape[1], dtype=np.int32)])
    return Lists.from_sizes(np.count_nonzero(rows, axis=1), rows[rows != 0])
