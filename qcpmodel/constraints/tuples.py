"""Some cells hold one of a list of tuples."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache

from qcpmodel.base.errors import InputError, quoted
from qcpmodel.constraints.syntax import (
    ALONE,
    CELLS_FOLLOW,
    as_cells,
    as_labels,
    block_text,
    cell_text,
    statement,
)
from qcpmodel.model.labels import Cell, Label, Labels, Place, spelt
from qcpmodel.model.rule import Constraint, Rule, TermRule, checked_by
from qcpmodel.terms.terms import conjuncts_of
from qcpmodel.verifier.claim import Claim


def _as_tuples(choices: Iterable[Iterable[Label]]) -> tuple[tuple[Label, ...], ...]:
    try:
        return tuple(map(as_labels, choices))
    except TypeError:
        raise InputError(f"each choice is a list of symbols, unlike in {quoted(choices)}") from None


@statement("allowed (1, 1) (1, 2), a line of symbols for each choice, then end", CELLS_FOLLOW + ALONE)
@dataclass(frozen=True, repr=False)
class Allowed(Constraint):
    """`cells`, in their order, hold the symbols of one of `tuples`."""

    cells: Iterable[Cell] | Cell = checked_by(as_cells)
    tuples: Iterable[Iterable[Label]] = checked_by(_as_tuples)

    def statement(self) -> str:
        choices = "; ".join(" ".join(map(spelt, each)) for each in self.tuples)
        return f"allowed {cell_text(*as_cells(self.cells))}: {choices}"

    def source(self, labels: Labels) -> str:
        return block_text(f"allowed {cell_text(*as_cells(self.cells))}", self.tuples)

    def rule(self, labels: Labels) -> Rule:
        if not (places := labels.places(as_cells(self.cells))):
            raise InputError("a list of choices needs at least one cell")
        choices, rank = set(), cache(lambda name: labels.index("symbol", name) + 1)
        for row, names in enumerate(map(tuple, self.tuples)):
            try:
                if len(names) != len(places):
                    raise InputError(
                        f"choice {row + 1} has {len(names)} symbols, but there are {len(places)} cells"
                    )
                choices.add(tuple(map(rank, names)))
            except InputError as error:
                error.row = row
                raise
        terms, ranks = labels.new_terms(), frozenset(choices)
        holds = terms.table(list(map(terms.cell, places)), ranks)
        return TableRule(self, places, ranks, conditions=conjuncts_of(holds))


@dataclass(eq=False, repr=False)
class TableRule(TermRule):
    places: list[Place]
    choices: frozenset[tuple[int, ...]]  # of ranks, from 1

    def violations(self, claim: Claim) -> Iterator[str]:
        if tuple(claim[place] + 1 for place in self.places) not in self.choices:
            yield claim.holds(*self.places)
