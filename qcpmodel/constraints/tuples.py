"""Some cells hold one of a list of tuples: any rule that has no keyword of its own."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from qcpmodel.constraints.syntax import (
    ALONE,
    CELLS_FOLLOW,
    as_cells,
    as_labels,
    block_text,
    cell_text,
    statement,
)
from qcpmodel.model.builder import FALSE, Builder, Literals
from qcpmodel.model.claim import Claim
from qcpmodel.model.errors import InputError, quoted
from qcpmodel.model.labels import Cell, Label, Labels, Place, spelt
from qcpmodel.model.rule import Constraint, Rule, checked_by, variable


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
        choices, index = set(), cache(partial(labels.index, "symbol"))
        for row, names in enumerate(map(tuple, self.tuples)):
            try:
                if len(names) != len(places):
                    raise InputError(
                        f"choice {row + 1} has {len(names)} symbols, but there are {len(places)} cells"
                    )
                choices.add(tuple(map(index, names)))
            except InputError as error:
                error.row = row
                raise
        return TableRule(self, places, sorted(choices))


@dataclass(frozen=True, eq=False)
class TableRule(Rule):
    places: list[Place]
    choices: list[tuple[int, ...]]

    def violations(self, claim: Claim) -> Iterator[str]:
        if tuple(claim[place] for place in self.places) not in self.choices:
            yield claim.holds(*self.places)

    def lower(self, builder: Builder, layers: Literals) -> None:
        """Each start of a choice must go on as some choice does. Starting from every cell propagates more."""
        count = len(self.places)
        builder.reserve(len(self.choices) * count**3 // 2)
        if not self.choices:
            builder.contradict()
            return
        choices, literals = np.array(self.choices), layers[0][tuple(zip(*self.places, strict=True))]
        for first in range(count):
            cells, turned = np.roll(literals, -first, axis=0), np.roll(choices, -first, axis=1)
            turned = turned[np.lexsort(turned.T[::-1])]
            # Sorted, the choices with one start follow each other.
            is_new_start = np.arange(len(turned)) == 0
            for length in range(count):
                starts, symbols = turned[is_new_start, :length], turned[:, length]
                followers = np.full((len(starts), cells.shape[1]), FALSE)
                followers[np.cumsum(is_new_start) - 1, symbols] = cells[length, symbols]
                builder.add_clauses(np.hstack([-cells[np.arange(length), starts], followers]))
                is_new_start[1:] |= symbols[1:] != symbols[:-1]

    def minizinc(self) -> Iterator[str]:
        # As with alldifferent, Gecode 6.2 has its propagator only under the older name.
        yield 'include "table_int.mzn";'
        rows = " | ".join(", ".join(str(symbol + 1) for symbol in choice) for choice in self.choices)
        cells = ", ".join(map(variable, self.places))
        yield f"constraint table_int([{cells}], [| {rows} |]);" if rows else "constraint false;"
