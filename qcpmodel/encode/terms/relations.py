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
            is_new_step = is_new_start.copy()
            is_new_step[1:] |= turned[1:, length] != turned[:-1, length]
            denials = -(turned[is_new_start, :length] + firsts[order[:length]])
            counts = np.bincount(np.cumsum(is_new_start)[is_new_step] - 1)
            followers = Lists.from_sizes(counts, turned[is_new_step, length])
            barred = sizes[axis] - counts
            by_conflicts = (CONFLICT_SAVING * (length + 1) * barred <= length + counts) | (barred <= 1)
            # A gate's output has no clause of its own that makes one of its literals true.
            by_conflicts = ((by_conflicts & (counts > 1)) | (length == 0)) & (not is_sparse)
            starts, others = _missing(followers.keeping_lists(by_conflicts), sizes[axis])
            first, by_supports = firsts[axis], ~by_conflicts
            conflicts[length].append(np.column_stack([denials[by_conflicts][starts], -(others + first)]))
            supports.append(_supports(denials[by_supports], followers.keeping_lists(by_supports), first))
            is_new_start = is_new_step
    unique = (np.unique(np.sort(np.concatenate(rows), axis=1), axis=0) for rows in conflicts)
    return Lists.joined([*map(Lists.of_rows, unique), *supports])


def _missing(lists: Lists, size: int) -> tuple[NDArray[np.intp], ...]:
    """Each list's index, with each number below `size` that it lacks."""
    lacks = np.ones((len(lists), size), dtype=bool)
    lacks[lists.owners, lists.items] = False
    return np.nonzero(lacks)


def _supports(denials: NDArray[np.int32], followers: Lists, first: int) -> Lists:
    length = denials.shape[1]
    items = np.insert(followers.items + first, np.repeat(followers.starts[:-1], length), denials.ravel())
    return Lists.from_sizes(followers.sizes + length, items)
