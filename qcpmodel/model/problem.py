"""A partial Latin square to be completed."""

from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qcpmodel.model.constraints import Cell, Constraint
from qcpmodel.model.errors import InputError, quoted
from qcpmodel.model.labels import (
    HOLE_MARKS,
    Grid,
    Label,
    LabelRows,
    distinct_labels,
    infer_symbols,
    label_rows,
)

HOLE = -1
Square = NDArray[np.int16]


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Problem:
    """An immutable partial Latin square.

    `grid` is nested lists or an array of your own symbols, with None, NaN, -1 or "." for a hole, or 0
    where 0 is no symbol. `givens` holds positions in `symbols`, with -1 for a hole.
    """

    givens: Square
    symbols: tuple[Label, ...]
    rows: tuple[Label, ...]
    columns: tuple[Label, ...]
    constraints: tuple[Constraint, ...]

    def __init__(
        self,
        grid: Grid,
        *,
        symbols: Iterable[Any] | None = None,
        rows: Iterable[Any] | None = None,
        columns: Iterable[Any] | None = None,
    ) -> None:
        cells = label_rows(grid)
        order = len(cells)
        if symbols is None:
            symbols = infer_symbols(cells)
        object.__setattr__(self, "symbols", distinct_labels("symbols", symbols, order))
        object.__setattr__(self, "rows", distinct_labels("rows", rows, order))
        object.__setattr__(self, "columns", distinct_labels("columns", columns, order))
        object.__setattr__(self, "givens", self._positions(cells))
        self.givens.flags.writeable = False
        self._refuse_repeats()
        object.__setattr__(self, "constraints", ())

    @property
    def order(self) -> int:
        return len(self.symbols)

    @property
    def holes(self) -> int:
        return int((self.givens == HOLE).sum())

    @property
    def grid(self) -> LabelRows:
        """The givens in the problem's own symbols, with None for a hole."""
        return self._labelled(self.givens)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Problem) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __repr__(self) -> str:
        return f"<Problem of order {self.order} with {self.holes} holes>"

    def _identity(self) -> tuple[object, ...]:
        return self.givens.tobytes(), self.symbols, self.rows, self.columns, self.constraints

    def _with(self, **fields: object) -> "Problem":
        """A copy with other values, which are trusted to fit."""
        changed = copy(self)
        vars(changed).update(fields)
        return changed

    @cached_property
    def _indices(self) -> dict[str, dict[Label, int]]:
        """A label goes before a number from 1 that looks the same."""
        numbered: dict[Label, int] = {index + 1: index for index in range(self.order)}
        return {
            "row": numbered | {label: index for index, label in enumerate(self.rows)},
            "column": numbered | {label: index for index, label in enumerate(self.columns)},
            "symbol": {label: index for index, label in enumerate(self.symbols)},
        }

    def _index(self, kind: str, label: Label) -> int:
        if label not in self._indices[kind]:
            raise InputError(f"there is no {kind} {quoted(label)}")
        return self._indices[kind][label]

    def _cell(self, cell: Cell) -> tuple[int, int]:
        return self._index("row", cell[0]), self._index("column", cell[1])

    def _symbol(self, label: Label) -> int:
        return self._index("symbol", label)

    def _labelled(self, square: Square) -> LabelRows:
        labels = [*self.symbols, None]
        return [[labels[position] for position in row] for row in square.tolist()]

    def _cell_name(self, row: int, column: int) -> str:
        return f"({quoted(self.rows[row])}, {quoted(self.columns[column])})"

    def _position_of_labels(self) -> dict[Label | None, int]:
        positions: dict[Label | None, int] = dict.fromkeys([*HOLE_MARKS, 0], HOLE)
        return positions | {symbol: position for position, symbol in enumerate(self.symbols)}

    def _positions(self, cells: LabelRows) -> Square:
        positions = self._position_of_labels()
        for row, labels in enumerate(cells):
            for column, label in enumerate(labels):
                if label not in positions:
                    raise InputError(
                        f"cell {self._cell_name(row, column)} holds {quoted(label)}, which is not among "
                        f"the symbols {quoted(self.symbols[0])} to {quoted(self.symbols[-1])}",
                        row=row,
                    )
        return np.array([[positions[label] for label in labels] for labels in cells], dtype=np.int16)

    def _refuse_repeats(self) -> None:
        for kind, lines in (("row", self.givens), ("column", self.givens.T)):
            ordered = np.sort(lines, axis=1)
            repeats = np.argwhere((ordered[:, 1:] == ordered[:, :-1]) & (ordered[:, 1:] != HOLE))
            if not len(repeats):
                continue
            line, rank = repeats[0].tolist()
            symbol = ordered[line, rank]
            places = np.flatnonzero(lines[line] == symbol)[:2].tolist()
            first, second = [(line, place) if kind == "row" else (place, line) for place in places]
            raise InputError(
                f"symbol {quoted(self.symbols[symbol])} is given twice in a {kind}: "
                f"cells {self._cell_name(*first)} and {self._cell_name(*second)}",
                row=second[0],
            )


def as_problem(problem: Problem | Grid) -> Problem:
    return problem if isinstance(problem, Problem) else Problem(problem)
