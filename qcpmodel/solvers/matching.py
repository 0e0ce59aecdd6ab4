"""Bipartite matching, by augmenting paths."""

from collections.abc import Iterable, Mapping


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
