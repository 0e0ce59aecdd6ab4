"""Birkhoff and von Neumann: a fractional matching as a convex combination of partial matchings."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from qcpmodel.boolean.boolean_model import BooleanModel
from qcpmodel.encode.assignment import Vector
from qcpmodel.solvers.matching import augment

NEGLIGIBLE = 1e-9
# A probability, and the positions in `model.triples` of a partial matching.
Weighted = tuple[float, list[int]]


@dataclass(slots=True)
class _Entry:
    value: float
    triple: int | None


def by_symbol(model: BooleanModel) -> list[NDArray[np.intp]]:
    symbols = model.triples[:, 3]
    order = np.argsort(symbols, kind="stable")
    return np.split(order, np.cumsum(np.bincount(symbols, minlength=model.order))[:-1])


def decompose(model: BooleanModel, point: Vector, triples: NDArray[np.intp]) -> Iterator[Weighted]:
    """`triples` are one symbol's. The weights sum to 1, and the weighted matchings sum to `point`."""
    graph = _doubly_stochastic(model, point, triples[point[triples] > NEGLIGIBLE])
    holder: dict[int, int] = {}
    unmatched, left = list(graph), 1.0
    # A node stays unmatched only when rounding errors are all that is left.
    while graph and left > NEGLIGIBLE and all(augment(graph, holder, node) is None for node in unmatched):
        entries = [(node, partner, graph[node][partner]) for partner, node in holder.items()]
        weight = min(entry.value for _, _, entry in entries)
        yield weight, [entry.triple for _, _, entry in entries if entry.triple is not None]
        left, unmatched = left - weight, []
        for node, partner, entry in entries:
            entry.value -= weight
            if entry.value <= NEGLIGIBLE:
                del graph[node][partner], holder[partner]
                unmatched.append(node)
    yield max(left, 0), []


def draw(matchings: Iterator[Weighted] | Sequence[Weighted], chance: float) -> list[int]:
    """The matching in whose share `chance`, from 0 to 1, falls."""
    for weight, matching in matchings:
        if (chance := chance - weight) < 0:
            return matching
    return []


def _doubly_stochastic(
    model: BooleanModel, point: Vector, triples: NDArray[np.intp]
) -> dict[int, dict[int, _Entry]]:
    """[[X, row slack], [column slack, X transposed]], whose perfect matchings hold X's partial ones."""
    order = model.order
    graph: dict[int, dict[int, _Entry]] = {}
    for triple, (_, row, column, _) in zip(triples.tolist(), model.triples[triples].tolist(), strict=True):
        graph.setdefault(row, {})[order + column] = _Entry(float(point[triple]), triple)
        graph.setdefault(order + column, {})[row] = _Entry(float(point[triple]), None)
    for node, entries in graph.items():
        if (slack := 1 - sum(entry.value for entry in entries.values())) > NEGLIGIBLE:
            entries[node] = _Entry(slack, None)
    return graph
