"""A relation on a few one-hot vectors as clauses, written once for all its copies."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from qcpmodel.base.cancellation import checkpoint
from qcpmodel.base.lists import Lists
from qcpmodel.terms.tabulation import Numbers

# Support clauses propagate more, so conflict clauses must be so many times shorter to replace them.
CONFLICT_SAVING = 3
LARGEST_REMEMBERED = 5_000  # numbers in a relation's tuples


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
    clauses = _remembered if tuples.size <= LARGEST_REMEMBERED else _clauses
    return clauses(tuples.astype(np.int32).tobytes(), tuple(sizes), tuple(map(tuple, orders)), is_sparse)


def _clauses(
    data: bytes, sizes: tuple[int, ...], orders: tuple[tuple[int, ...], ...], is_sparse: bool
) -> Lists:
    tuples = np.frombuffer(data, dtype=np.int32).reshape(-1, len(sizes))
    firsts = np.cumsum([1, *sizes[:-1]], dtype=np.int32)
    supports: list[Lists] = []
    conflicts: dict[int, list[Numbers]] = defaultdict(list)
    for order in map(list, orders):
        turned = tuples[:, order]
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
            if not is_sparse and (few := _has_few_conflicts(counts, sizes[axis], length)).any():
                starts, others = _missing(followers.keeping_lists(few), sizes[axis])
                conflicts[length].append(np.column_stack([denials[few][starts], -(others + firsts[axis])]))
                denials, followers = denials[~few], followers.keeping_lists(~few)
            supports.append(_supports(denials, followers, firsts[axis]))
            is_new_start = is_new_step
    unique = (np.unique(np.sort(np.concatenate(rows), axis=1), axis=0) for rows in conflicts.values())
    return Lists.joined([*map(Lists.of_rows, unique), *supports])


# `explain` and puzzle making lower the same rules again and again.
_remembered = lru_cache(maxsize=256)(_clauses)


def _has_few_conflicts(followers: Numbers, size: int, length: int) -> NDArray[np.bool_]:
    """For each start of this length, by its number of followers."""
    barred = size - followers
    are_shorter = (CONFLICT_SAVING * (length + 1) * barred <= length + followers) | (barred <= 1)
    # A gate's output has no clause of its own that makes one of its literals true.
    return (are_shorter & (followers > 1)) | (length == 0)


def _missing(lists: Lists, size: int) -> tuple[NDArray[np.intp], ...]:
    """Each list's index, with each number below `size` that it lacks."""
    lacks = np.ones((len(lists), size), dtype=bool)
    lacks[lists.owners, lists.items] = False
    return np.nonzero(lacks)


def _supports(denials: NDArray[np.int32], followers: Lists, first: int) -> Lists:
    length = denials.shape[1]
    items = np.insert(followers.items + first, np.repeat(followers.starts[:-1], length), denials.ravel())
    return Lists.from_sizes(followers.sizes + length, items)
