"""Lemmas for Hall sets: if k cells of a line share k symbols, no other cell has any of those.

That is the pigeonhole principle, on which clause learning needs exponential time. Cook's proof is short:
it defines new variables, which seat one pigeon fewer in one hole fewer, until none is left.
"""

from collections.abc import Generator, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qcpmodel.base.cancellation import checkpoint
from qcpmodel.base.lists import Lists
from qcpmodel.boolean.builder import FALSE, TRUE, Builder, Literals
from qcpmodel.boolean.knapsacks import Knapsacks
from qcpmodel.encode.cnf import LARGEST_TOTALIZER
from qcpmodel.encode.dimacs import marked_clauses
from qcpmodel.encode.lower import literals_of
from qcpmodel.kernel import Strength, dimacs_clauses, new_tree
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import Mask, Square
from qcpmodel.model.quotas import counts_in
from qcpmodel.solvers.matching import augment
from qcpmodel.solvers.proofs.formula import Formula
from qcpmodel.solvers.root import living

# A lemma takes k^4 / 4 steps, so a larger one is written only if it ends the proof.
LARGEST_FILTER = 24
EMPTY_CLAUSE = b"0\n"


class HallSet(NamedTuple):
    """Its literals are by pigeon and hole. The pigeons inside are at least as many as the holes."""

    inside: Literals
    outside: Literals

    @property
    def refutes(self) -> bool:
        return len(self.inside) > len(self.inside.T)


def hall_lemmas(formula: Formula, known: list[int]) -> Iterator[bytes]:
    """Yields their steps, which may end in the empty clause. `known` gains the literals that they prove."""
    # The tree must infer no more than a checker does, but it would from knapsacks and long quotas.
    model, variables = replace(formula.exported.model, knapsacks=Knapsacks()), formula.variables
    while not model.is_table or max(formula.instance.shape) <= LARGEST_TOTALIZER:
        units = Lists.of([[literal] for literal in known])
        tree = new_tree(replace(model, clauses=Lists.joined([model.clauses, units])), Strength.LINES, 0)
        if tree.failed:
            yield EMPTY_CLAUSE
            return
        literals = literals_of(model)
        is_open = np.isin(literals, np.flatnonzero(living(model, tree)) + 1)
        filled = formula.instance.cropped(tree.symbols())
        seatings = _seatings(formula.instance, np.where(is_open, literals, FALSE), filled)
        found = sorted(filter(None, map(_hall_set, seatings)), key=lambda each: each.inside.size)
        if crowded := next((each for each in found if each.refutes), None):
            yield from _refutation(formula, crowded.inside, variables)
            return
        if not (tight := [each for each in found if len(each.inside) <= LARGEST_FILTER]):
            return
        for hall_set in tight:
            variables = yield from _shutting_out(hall_set, variables)
            known += (-hall_set.outside[hall_set.outside != FALSE]).tolist()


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


def _hall_set(seating: Literals) -> HallSet | None:
    """Returns one that refutes, or else the smallest that shuts some pigeon out of a hole."""
    checkpoint()
    fits, holder = seating != FALSE, dict[int, int]()

    def of(holes: list[int], *unseated: int) -> HallSet:
        pigeons = [*unseated, *(holder[hole] for hole in holes)]
        return HallSet(seating[pigeons][:, holes], np.delete(seating, pigeons, axis=0)[:, holes])

    choices = {pigeon: np.flatnonzero(row).tolist() for pigeon, row in enumerate(fits)}
    for pigeon in sorted(choices, key=lambda each: len(choices[each])):
        if crowded := augment(choices, holder, pigeon):
            return of(sorted(crowded), pigeon)
    # From each hole, those that its holder could move to, in any number of steps. An empty one reaches all.
    reach = np.ones((fits.shape[1],) * 2, dtype=np.float32)
    reach[list(holder)] = fits[list(holder.values())]
    for _ in range(len(reach).bit_length()):
        reach = np.minimum(reach @ reach, 1)
    sizes, entrants = reach.sum(axis=1), (reach @ fits.T > 0).sum(axis=1)
    if not (shutting := np.flatnonzero(entrants > sizes)).size:
        return None
    return of(np.flatnonzero(reach[shutting[sizes[shutting].argmin()]]).tolist())


def _refutation(formula: Formula, seats: Literals, variables: int) -> Iterator[bytes]:
    """It deletes the formula first, as a checker would go through all of that for each definition."""
    builder, (one, other) = Builder(variables), np.triu_indices(len(seats), 1)
    builder.add_clause_family(-seats[one], -seats[other])
    builder.add_clauses(seats)
    yield from map(dimacs_clauses, builder.clauses)
    yield from (marked_clauses(b"d ", block) for block in formula.blocks())
    yield from _cook_proof(seats, np.array([[TRUE]]), variables)


def _shutting_out(hall_set: HallSet, variables: int) -> Generator[bytes, None, int]:
    """All the pigeons outside act as a single one, which needs a hole only if it `intrudes`."""
    builder, (inside, outside) = Builder(variables), hall_set
    intruder, intrudes = builder.new_variables([1, len(inside)]), builder.new_variables([1, 1])
    builder.add_clause_family(-intruder, -inside)
    builder.add_clause_family(intruder, -outside)
    builder.add_clauses(np.hstack([-intrudes, intruder]))
    builder.add_clause_family(intrudes, -intruder)
    yield from map(dimacs_clauses, builder.clauses)
    variables = yield from _cook_proof(np.vstack([intruder, inside]), intrudes, builder.variables)
    yield dimacs_clauses(Lists.of_rows(-outside[outside != FALSE][:, np.newaxis]))
    return variables


def _cook_proof(seats: Literals, first_is_there: Literals, variables: int) -> Generator[bytes, None, int]:
    """Proves that the first pigeon is not there. Returns the last variable that it has used."""
    while seats.size:
        builder = Builder(variables)
        seats = _one_fewer(builder, seats)
        variables = builder.variables
        builder.add_clauses(np.hstack([-first_is_there, seats[:1]]))
        builder.add_clauses(seats[1:])
        yield from map(dimacs_clauses, builder.clauses)
    return variables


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
    return new
