"""Refutes a Hall violation, such as k + 1 cells of a line that share k symbols.

That is the pigeonhole principle, on which clause learning needs exponential time. Cook's proof is short:
it defines new variables, which seat one pigeon fewer in one hole fewer, until no hole is left.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from qcpmodel.base.lists import Lists
from qcpmodel.boolean.builder import FALSE, Builder, Literals
from qcpmodel.boolean.knapsacks import Knapsacks
from qcpmodel.encode.cnf import LARGEST_TOTALIZER
from qcpmodel.encode.dimacs import marked_clauses
from qcpmodel.encode.lower import literals_of
from qcpmodel.kernel import Strength, dimacs_clauses, new_tree
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import Mask, Square
from qcpmodel.model.quotas import counts_in
from qcpmodel.solvers.matching import hall_violator
from qcpmodel.solvers.proofs.formula import Formula
from qcpmodel.solvers.root import living


def crowded_seats(formula: Formula) -> Literals | None:
    """Returns the smallest violation that unit propagation leaves, as literals by pigeon and hole."""
    # The tree must infer no more than a checker does, but it would from knapsacks and long quotas.
    instance, model = formula.instance, replace(formula.exported.model, knapsacks=Knapsacks())
    tree = new_tree(model, Strength.LINES, 0)
    if tree.failed or (model.is_table and max(instance.shape) > LARGEST_TOTALIZER):
        return None
    literals = literals_of(model)
    literals[~np.isin(literals, np.flatnonzero(living(model, tree)) + 1)] = FALSE
    seatings = _seatings(instance, literals, instance.cropped(tree.symbols()))
    found = [each[np.ix_(*violator)] for each in seatings if (violator := hall_violator(each != FALSE))]
    return min(found, key=len, default=None)


def _seatings(instance: Instance, literals: Literals, filled: Square) -> Iterator[Literals]:
    """Yields tables by pigeon and hole. Each of their pigeons needs a hole, and a hole takes at most one."""
    height, width = instance.shape
    for layer, frame, symbols in zip(instance.layers, literals, filled, strict=True):
        square = frame[:height, :width, : layer.order]
        is_needed = (layer.quotas.low == 1) & (counts_in(symbols, layer.order) == 0)
        is_single = layer.quotas.high <= 1
        for line, cells in enumerate([*square, *square.swapaxes(0, 1)]):
            yield _seating(cells, True, is_single[line])
            yield _seating(cells.T, is_needed[line], True)
        for symbol, places in enumerate(np.moveaxis(square, 2, 0)):
            yield _seating(places, is_needed[:height, symbol], is_single[height:, symbol])
            yield _seating(places.T, is_needed[height:, symbol], is_single[:height, symbol])
        for area in filter(None, (area for rule in layer.rules for area in rule.areas.values())):
            yield _seating(cells := square[tuple(np.transpose(area))], True, True)
            yield _seating(cells.T, len(area) == layer.order, True)


def _seating(table: Literals, needs_a_hole: Mask | bool, takes_only_one: Mask | bool) -> Literals:
    fits = table != FALSE
    has_no_other_way = ~(fits & np.logical_not(takes_only_one)).any(axis=1)
    return np.asarray(table[needs_a_hole & fits.any(axis=1) & has_no_other_way])


def cook_proof(formula: Formula, seats: Literals) -> Iterator[bytes]:
    """It restates the seats and deletes the formula, which a checker would scan for each definition."""
    builder = Builder((formula.added or formula.exported).variables)
    one, other = np.triu_indices(len(seats), 1)
    builder.add_clause_family(-seats[one], -seats[other])
    builder.add_clauses(seats)
    yield from map(dimacs_clauses, builder.clauses)
    yield from (marked_clauses(b"d ", block) for block in formula.blocks())
    while seats.size:
        builder = Builder(builder.variables)
        seats = _one_fewer(builder, seats)
        yield dimacs_clauses(Lists.joined(builder.clauses))


def _one_fewer(builder: Builder, seats: Literals) -> Literals:
    """The last pigeon leaves, and whoever is in the last hole moves to the one that it has freed.

    Each clause of a definition starts with the new literal, as DRAT asks.
    """
    stays, moves, freed = seats[:-1, :-1], seats[:-1, -1:], seats[-1:, :-1]
    add, new = builder.add_clause_family, builder.new_variables(stays.shape)
    add(new, -stays)
    add(new, -moves, -freed)
    add(-new, stays, moves)
    add(-new, stays, freed)
    one, other = np.triu_indices(len(new), 1)
    add(-new[one], -new[other], moves[one])
    add(-new[one], -new[other])
    builder.add_clauses(new)
    return new
