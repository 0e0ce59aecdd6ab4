"""Side constraints as the walk takes them: disjoint regions, knapsacks and cost functions."""

import numpy as np
from numpy.typing import NDArray

from qcpmodel.base.lists import Lists
from qcpmodel.boolean.boolean_model import BooleanModel, Triples, filled_triples, triples_where
from qcpmodel.boolean.knapsacks import Knapsacks
from qcpmodel.model.labels import ABSENT, HOLE, Square


def penalty_form(model: BooleanModel) -> BooleanModel:
    """It has the same completions. Pre: no auxiliaries, so every exactly-one group is of distinct values.

    Cost functions stand for any equivalences.
    The at-most-one half of those groups is enough: a full region without a repeat has every symbol.
    """
    fixed, triples = _padded(model)
    if model.has_only_lines:
        return BooleanModel(fixed, triples, model.quotas)
    region_of, regions = np.full(model.fixed.size, -1), list[list[int]]()
    for cells in model.regions:
        if (region_of[cells] < 0).all():
            region_of[cells] = len(regions)
            regions.append(cells)
    groups = model.exclusions.keeping_lists(model.exclusions.sizes > 1)
    # A group of one symbol within one of these regions says nothing more.
    inside = (region_of[model.cells] * model.order + model.triples[:, 3])[groups.items - 1]
    strays = (inside < 0) | (inside != inside[groups.starts[:-1]][groups.owners])
    others = groups.keeping_lists(np.bincount(groups.owners[strays], minlength=len(groups)) > 0)
    knapsacks = [model.knapsacks, Knapsacks.unweighted(others, 1), _from_clauses(model)]
    return BooleanModel(
        fixed,
        triples,
        model.quotas,
        regions=Lists.of(regions),
        knapsacks=Knapsacks.joined(knapsacks),
        functions=model.functions,
    )


def _padded(model: BooleanModel) -> tuple[Square, Triples]:
    """Every Latin rectangle is part of a Latin square (Hall), so the walk may fill the whole frame."""
    if all(model.must_cover):
        return model.fixed, model.triples
    allowed = np.repeat(model.fixed[..., np.newaxis] == ABSENT, model.order, axis=3)
    _, row, column, symbol = filled_triples(model.fixed).T
    allowed[0, row, :, symbol] = allowed[0, :, column, symbol] = False
    return np.maximum(model.fixed, HOLE), np.concatenate([model.triples, triples_where(allowed)])


def _from_clauses(model: BooleanModel) -> Knapsacks:
    """A clause fails if each of its cells holds a symbol that does not help it. So all but one may."""
    clauses, cells = model.clauses.simplified(), model.cells
    variables, is_negative = np.abs(clauses.items), clauses.items < 0
    # A part is one cell of one clause.
    parts, part_of = np.unique(clauses.owners * model.fixed.size + cells[variables - 1], return_inverse=True)
    clause_of, cell_of = np.divmod(parts, model.fixed.size)
    negations = np.bincount(part_of[is_negative], minlength=len(parts))

    # A part without a negation is failed by its cell's other triples, which stand together.
    first, last = np.searchsorted(cells, [cell_of, cell_of + 1])
    whole = _ranges(first + 1, np.where(negations, 0, last - first))
    # One number stands for a part and a variable, so that sets of them can be subtracted and sorted.
    width = model.variables + 1
    stated = part_of * width + variables
    unstated = np.setdiff1d(whole.owners * width + whole.items, stated, assume_unique=True)
    unhelpful = np.sort(np.concatenate([unstated, stated[is_negative]]))
    part, members = np.divmod(unhelpful, width)

    # A cell cannot hold two symbols, so a clause that denies two always holds.
    can_fail = np.bincount(clause_of[negations > 1], minlength=len(clauses)) == 0
    lists = Lists.from_sizes(np.bincount(clause_of[part], minlength=len(clauses)), members)
    capacities = np.bincount(clause_of, minlength=len(clauses)) - 1
    return Knapsacks.unweighted(lists.keeping_lists(can_fail), capacities[can_fail])


def _ranges(firsts: NDArray[np.intp], sizes: NDArray[np.intp]) -> Lists:
    offsets = np.repeat(firsts - (np.cumsum(sizes) - sizes), sizes)
    return Lists.from_sizes(sizes, np.arange(sizes.sum()) + offsets)
