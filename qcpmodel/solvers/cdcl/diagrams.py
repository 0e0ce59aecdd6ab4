"""Gives each sum a decision diagram, which also knows those of its cells that must differ."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from qcpmodel.base.cancellation import checkpoint
from qcpmodel.boolean.boolean_model import BooleanModel
from qcpmodel.boolean.builder import FALSE, TRUE
from qcpmodel.boolean.sums import Sum
from qcpmodel.kernel import Learner
from qcpmodel.model.instance import Instance
from qcpmodel.solvers import tuning
from qcpmodel.solvers.cdcl.implied import implied_sums
from qcpmodel.solvers.switches import is_on

MARK_BITS = 64


def add_sums(learner: Learner, model: BooleanModel, instance: Instance) -> None:
    """A sum whose diagram would be too large is left to knapsacks."""
    order, literals, areas = model.order, _cell_literals(model), _areas_by_cell(instance)

    def add(total: Sum, is_needed: bool) -> None:
        checkpoint()
        bounds, others = (total.low, total.high), [(*each, list[int]()) for each in total.others]
        cliques = list(_cliques(total.cells, areas)) if order <= tuning.SHORT_ORDER else []
        if len(cliques) < len(total.cells) and cliques and is_on("distinct sums"):
            marked = [(literals[cell], total.cells[cell], marks) for cell, marks in _marked(cliques, order)]
            if learner.add_diagram([*marked, *others], *bounds, tuning.DIAGRAM_EDGES):
                return
        addends = [*((literals[cell], weights, []) for cell, weights in total.cells.items()), *others]
        has_diagram = _has_two_sides(total) and learner.add_diagram(addends, *bounds, tuning.DIAGRAM_EDGES)
        if is_needed and not has_diagram:
            learner.add_bounds(addends, *bounds)

    for each in model.sums:
        add(each, model.has_whole_sums)
    for each in implied_sums(model) if is_on("implied sums") else ():
        add(each, False)


def _has_two_sides(total: Sum) -> bool:
    """On one side, a knapsack filters as much."""
    tables = [*total.cells.values(), *(weights for _, weights in total.others)]
    return total.low == total.high or sum(map(min, tables)) < total.low <= total.high < sum(map(max, tables))


def _cell_literals(model: BooleanModel) -> list[list[int]]:
    fixed, literals = model.fixed.ravel(), np.full((model.fixed.size, model.order), FALSE)
    literals[model.cells, model.triples[:, 3]] = np.arange(1, len(model.triples) + 1)
    literals[fixed >= 0, fixed[fixed >= 0]] = TRUE
    return list(literals.tolist())


def _areas_by_cell(instance: Instance) -> dict[int, list[set[int]]]:
    """The sets of distinct cells that each is in."""
    order, found = instance.order, defaultdict(list)
    grid = np.arange(order**2).reshape(order, order)
    areas = (area for rule in instance.rules for area in rule.areas.values())
    stated = ([row * order + column for row, column in area] for area in areas)
    for cells in map(set, [*grid.tolist(), *grid.T.tolist(), *stated]):
        for cell in cells:
            found[cell].append(cells)
    return found


def _cliques(cells: Iterable[int], areas: dict[int, list[set[int]]]) -> Iterator[list[int]]:
    """Splits them into sets of distinct cells, the largest first."""
    left = set(cells)
    while left:
        clique = max((area & left for cell in left for area in areas[cell]), key=len)
        left -= clique
        yield sorted(clique)


def _marked(cliques: list[list[int]], order: int) -> Iterator[tuple[int, list[int]]]:
    """Each clique gets a bit for every symbol, as far as the bits go."""
    for number, clique in enumerate(cliques):
        bits = range(number * order, (number + 1) * order)
        marks = [1 << bit for bit in bits] if bits.stop <= MARK_BITS else []
        yield from ((cell, marks) for cell in clique)
