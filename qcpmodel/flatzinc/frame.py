"""The grids that a model is read on, with each cell as a term."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import product
from typing import Any

from qcpmodel.flatzinc.flat_model import Atom
from qcpmodel.flatzinc.grids import Grid
from qcpmodel.flatzinc.predicates import function_of
from qcpmodel.flatzinc.spares import Spares
from qcpmodel.terms.terms import Term, Terms

Spot = tuple[int, int, int]  # a cell's layer, row and column


class Frame:
    def __init__(self, grids: Sequence[Grid]) -> None:
        """They are Latin, or there is one table."""
        self.grids, self.shape, self.order = grids, grids[0].shape, len(grids[0].values)
        self.is_table = grids[0].is_table
        self.terms = Terms(*self.shape, {0: self.order} if self.is_table else {})
        self.spares = Spares(self.terms, len(grids))
        # A given's is a constant. Where one variable fills several cells, all have the line of the first.
        self.ranks: dict[Spot, Term] = {}
        self.values: dict[Spot, Term] = {}  # in the model's own numbers
        for layer, grid in enumerate(grids):
            made: dict[Any, tuple[Term, Term]] = {}
            for row, column in product(*map(range, self.shape)):
                spot, cell = (layer, row, column), grid.rows[row][column]
                if cell not in made:
                    rank = self._rank(spot, cell)
                    made[cell] = rank, function_of(self.terms, rank, grid.values[rank.low - 1 : rank.high])
                self.ranks[spot], self.values[spot] = made[cell]
        self.givens = {spot: rank.low for spot, rank in self.ranks.items() if rank.op == "constant"}
        self.copies = [
            spot for spot, rank in self.ranks.items() if rank.op == "line" and rank.data[:3] != spot
        ]

    @property
    def is_plain(self) -> bool:
        """One square, and a variable of its own for each hole."""
        is_one_square = len(self.grids) == 1 and self.shape[0] == self.shape[1]
        return is_one_square and not (self.copies or self.terms.tables)

    def line(self, spot: Spot) -> Term:
        return self.terms.line((*spot, None))

    def bindings(self) -> Iterator[tuple[Atom, Term]]:
        """What the grids' atoms are."""
        for (layer, row, column), rank in self.ranks.items():
            if not isinstance(cell := self.grids[layer].rows[row][column], tuple):
                yield cell, self.values[layer, row, column]
                continue
            for at, atom in enumerate(cell, 1):
                if isinstance(atom, str) or rank.op != "constant":
                    yield atom, self.terms.among(rank, range(at, at + 1))

    def lines(self, layer: int) -> list[list[Spot]]:
        """Its rows, then its columns."""
        rows = [[(layer, row, column) for column in range(self.shape[1])] for row in range(self.shape[0])]
        return [*rows, *map(list, zip(*rows, strict=True))]

    @cached_property
    def permutations(self) -> dict[frozenset[Term], tuple[list[Term], dict[int, Term]]]:
        """In a Latin square, the sets of terms that take each of some values once.

        Each comes in an order, and with the position in that order, from 1, of each value.
        """
        found = {}
        for layer, grid in enumerate(self.grids):
            lines = self.lines(layer)
            where = [self._positions(spots) for spots in lines if len(spots) == self.order]
            for spots, own in zip((each for each in lines if len(each) == self.order), where, strict=True):
                members = [self.values[spot] for spot in spots]
                found[frozenset(members)] = members, dict(zip(grid.values, own, strict=True))
            for symbol in zip(*where, strict=True) if len(where) == 2 * self.order else ():
                columns, rows = list(symbol[: self.order]), list(symbol[self.order :])
                found[frozenset(columns)] = columns, dict(enumerate(rows, 1))
                found[frozenset(rows)] = rows, dict(enumerate(columns, 1))
        return found

    def _positions(self, spots: list[Spot]) -> list[Term]:
        """Of each symbol in a row or column."""
        layer, row, column = spots[0]
        own_row, own_column = (row, None) if row == spots[-1][1] else (None, column)
        positions = [self.terms.line((layer, own_row, own_column, symbol)) for symbol in range(self.order)]
        for at, spot in enumerate(spots, 1):
            if (rank := self.ranks[spot]).op == "constant":
                positions[rank.low - 1] = self.terms.constant(at)
        return positions

    def _rank(self, spot: Spot, cell: Any) -> Term:
        if isinstance(cell, int):
            return self.terms.constant(self.grids[spot[0]].values.index(cell) + 1)
        return (
            self.terms.constant(cell.index(1) + 1)
            if isinstance(cell, tuple) and 1 in cell
            else self.line(spot)
        )
