"""A partial Latin square to be completed."""

import re
import warnings
from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qcpmodel.model.constraints import Cell, Constraint, Mates
from qcpmodel.model.errors import InputError, quoted, suggestion
from qcpmodel.model.grids import axis_labels, label_rows
from qcpmodel.model.labels import (
    HOLE_MARKS,
    Grid,
    Label,
    LabelRows,
    distinct_labels,
    positions_among,
    spelt,
)
from qcpmodel.model.symbols import infer_symbols

HOLE = -1
Square = NDArray[np.int16]


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Problem:
    """An immutable partial Latin square.

    `grid` is nested lists, an array or a data frame of your own symbols, with None, NaN, -1 or "." for
    a hole, or 0 where 0 is no symbol. `givens` holds positions in `symbols`, with -1 for a hole.
    `constraints` come from `qcpmodel.constraints`.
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
        constraints: Iterable[Constraint] = (),
    ) -> None:
        cells = label_rows(grid)
        order = len(cells)
        rows = axis_labels(grid, "index") if rows is None else rows
        columns = axis_labels(grid, "columns") if columns is None else columns
        object.__setattr__(self, "rows", distinct_labels("rows", rows, order))
        object.__setattr__(self, "columns", distinct_labels("columns", columns, order))
        if symbols is None:
            inference = infer_symbols(cells, self._headings, self._cell_name)
            symbols = inference.symbols
            for doubt in inference.doubts:
                warnings.warn(doubt, stacklevel=2)
        object.__setattr__(self, "symbols", distinct_labels("symbols", symbols, order))
        object.__setattr__(self, "givens", self._positions(cells))
        self.givens.flags.writeable = False
        self._refuse_repeats()
        object.__setattr__(self, "constraints", tuple(constraints))
        self._check_constraints()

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

    def _repr_svg_(self) -> str:
        from qcpmodel.model.picture import svg

        return svg(self, [self.grid])

    @property
    def _mates(self) -> int:
        return max((each.count for each in self.constraints if isinstance(each, Mates)), default=0)

    @property
    def _is_labelled(self) -> bool:
        return not self.rows == self.columns == tuple(range(1, len(self.rows) + 1))

    @property
    def _headings(self) -> tuple[Label, ...]:
        return self.rows if self._is_labelled and positions_among(self.rows, self.columns) else ()

    @cached_property
    def _operands(self) -> tuple[list[int], list[int]]:
        """The row and the column of each symbol: those that it labels, or else those at its position."""
        rows, columns = (
            positions_among(labels, self.symbols) if self._is_labelled else None
            for labels in (self.rows, self.columns)
        )
        rows = rows or columns or list(range(self.order))
        return rows, columns or rows

    @cached_property
    def _mirror_columns(self) -> list[int]:
        """The column of each row: the one with its label, or else the one at its position."""
        return positions_among(self.columns, self.rows) or list(range(self.order))

    def _check_constraints(self) -> None:
        for constraint in self.constraints:
            if not isinstance(constraint, Constraint):
                raise InputError(f"{quoted(constraint)} is not from qcpmodel.constraints")
            constraint._check(self)
        if sum(isinstance(constraint, Mates) for constraint in self.constraints) > 1:
            raise InputError("the number of mates is stated more than once")

    def _identity(self) -> tuple[object, ...]:
        return self.givens.tobytes(), self.symbols, self.rows, self.columns, self.constraints

    def _with(self, **fields: object) -> "Problem":
        """A copy with other values, which are trusted to fit."""
        changed = copy(self)
        vars(changed).update(fields)
        return changed

    @cached_property
    def _indices(self) -> dict[str, dict[str, int]]:
        """By a label's text. A label goes before a number from 1 that looks the same."""
        numbered = {str(index + 1): index for index in range(self.order)}
        rows, columns, symbols = (
            {str(label): index for index, label in enumerate(labels)}
            for labels in (self.rows, self.columns, self.symbols)
        )
        return {"row": numbered | rows, "column": numbered | columns, "symbol": symbols}

    def _index(self, kind: str, label: Label) -> int:
        if str(label) not in self._indices[kind]:
            labels = getattr(self, kind + "s")
            hint = isinstance(label, str) and suggestion(label, labels)
            hint = hint or f"; the {kind}s are {quoted(labels[0])} to {quoted(labels[-1])}"
            raise InputError(f"there is no {kind} {quoted(label)}{hint}", label=label)
        return self._indices[kind][str(label)]

    def _cell(self, cell: Cell) -> tuple[int, int]:
        return self._index("row", cell[0]), self._index("column", cell[1])

    def _symbol(self, label: Label) -> int:
        return self._index("symbol", label)

    def _labelled(self, square: Square) -> LabelRows:
        labels = [*self.symbols, None]
        return [[labels[position] for position in row] for row in square.tolist()]

    def _cell_name(self, row: int, column: int) -> str:
        return f"({spelt(self.rows[row])}, {spelt(self.columns[column])})"

    @cached_property
    def _position_of_labels(self) -> dict[Label | None, int]:
        positions: dict[Label | None, int] = dict.fromkeys([*HOLE_MARKS, 0], HOLE)
        for position, symbol in enumerate(self.symbols):
            positions[symbol] = positions[str(symbol)] = position
            if isinstance(symbol, str) and re.fullmatch(r"0|-?[1-9][0-9]{0,17}", symbol):
                positions[int(symbol)] = position
        return positions

    def _positions(self, cells: LabelRows) -> Square:
        positions = self._position_of_labels
        for row, labels in enumerate(cells):
            for column, label in enumerate(labels):
                if label not in positions:
                    raise InputError(
                        f"cell {self._cell_name(row, column)} holds {quoted(label)}, which is not among "
                        f"the symbols {quoted(self.symbols[0])} to {quoted(self.symbols[-1])}"
                        + (suggestion(label, self.symbols) if isinstance(label, str) else ""),
                        row=row,
                        label=label,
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
