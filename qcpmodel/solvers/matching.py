"""Bipartite matching, by augmenting paths."""

from collections.abc import Iterable, Mapping

import numpy as np
from numpy.typing import NDArray

from qcpmodel.base.cancellation import checkpoint


def augment(graph: Mapping[int, Iterable[int]], holder: dict[int, int], start: int) -> set[int] | None:
    """Matches `start`, where `holder` has the node that each partner is matched to.

    If it cannot, it returns the partners in reach. They are one fewer than the nodes that need them (Hall).
    """
    came_from: dict[int, tuple[int, int | None]] = {}
    queue: list[tuple[int, int | None]] = [(start, None)]
    for node, released in queue:
        for partner in graph[node]:
            if partner in came_from:
                continue
            came_from[partner] = node, released
            if partner in holder:
                queue.append((holder[partner], partner))
                continue
            step: int | None = partner
            while step is not None:
                holder[step], step = came_from[step]
            return None
    return set(came_from)


def hall_violator(options: NDArray[np.bool_]) -> tuple[list[int], list[int]] | None:
    """Some rows and the fewer columns that they can take (Hall), unless all rows can be matched."""
    checkpoint()
    choices = {row: np.flatnonzero(columns).tolist() for row, columns in enumerate(options)}
    holder: dict[int, int] = {}
    # The most constrained first, which tends to find a small set.
    for row in sorted(choices, key=lambda row: len(choices[row])):
        if (columns := augment(choices, holder, row)) is not None:
            return sorted([row, *(holder[column] for column in columns)]), sorted(columns)
    return None
