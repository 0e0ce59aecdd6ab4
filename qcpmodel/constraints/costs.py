"""What a symbol costs in a cell. Costs forbid nothing: `solve` looks for the cheapest completion."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from qcpmodel.constraints.syntax import CELLS_FOLLOW, statement
from qcpmodel.model.errors import InputError, quoted
from qcpmodel.model.labels import Label, required_label, spelt
from qcpmodel.model.legend import Cell, Legend
from qcpmodel.model.rule import (
    Constraint,
    Remark,
    Rule,
    as_cells,
    as_number,
    block_text,
    cell_text,
    normalise,
)
from qcpmodel.model.tariff import millionths

COLUMNS = ["row", "column", "symbol", "cost"]


class Charges(Remark):
    allows_holes = False


@statement("cost (1, *) 3 5: each of these cells costs 5 if it holds 3", CELLS_FOLLOW + r".*[ \t][-+]?[0-9]")
@dataclass(frozen=True, repr=False)
class Cost(Constraint):
    """Each of `cells` costs `amount` if it holds `symbol`. Costs add up, and may be negative."""

    cells: Iterable[Cell] | Cell
    symbol: Label
    amount: float

    def __post_init__(self) -> None:
        normalise(
            self,
            cells=as_cells(self.cells),
            symbol=required_label(self.symbol),
            amount=as_number(self.amount),
        )

    def statement(self) -> str:
        return f"cost {cell_text(*as_cells(self.cells))} {spelt(self.symbol)} {self.amount}"

    def rule(self, legend: Legend) -> Rule:
        charge = legend.index("symbol", self.symbol), millionths(self.amount)
        lines = [(*place, *charge) for place in legend.places(as_cells(self.cells))]
        return Charges(self, charges=np.array(lines, dtype=np.int64).reshape(-1, 4))


@statement('costs from "wishes.csv", or lines of row, column, symbol and cost, then end', r"[ \t]++from")
@dataclass(frozen=True, repr=False)
class Costs(Constraint):
    """Many costs: entries of (row, column, symbol, cost), or a data frame with those four columns.

    An array by the positions of row, column and symbol will do too.
    """

    entries: Any

    def __post_init__(self) -> None:
        entries = self.entries
        if hasattr(entries, "columns"):
            if missing := [name for name in COLUMNS if name not in entries.columns]:
                raise InputError(f"a table of costs needs the column {quoted(missing[0])}")
            entries = zip(*(entries[name] for name in COLUMNS), strict=True)
        try:
            normalise(
                self, entries=tuple(map(_frozen, entries.tolist() if hasattr(entries, "tolist") else entries))
            )
        except TypeError:
            raise InputError("costs are entries of row, column, symbol and cost") from None

    @property
    def _is_array(self) -> bool:
        return bool(self.entries and self.entries[0] and isinstance(self.entries[0][0], tuple))

    def statement(self) -> str:
        return "costs from a table"

    def source(self, legend: Legend) -> str:
        cells = product(legend.rows, legend.columns, legend.symbols)
        amounts = np.array(self.entries, dtype=object).flat
        entries = (
            ([*cell, amount] for cell, amount in zip(cells, amounts, strict=True))
            if self._is_array
            else self.entries
        )
        return block_text("costs from", entries)

    def rule(self, legend: Legend) -> Rule:
        if self._is_array:
            amounts = np.array(self.entries, dtype=object)
            if amounts.shape != (shape := (*legend.shape, legend.order)):
                raise InputError(f"an array of costs has the shape {shape}, not {amounts.shape}")
            places = np.indices(amounts.shape).reshape(3, -1)
            return Charges(
                self, charges=np.array([*places, [millionths(as_number(a)) for a in amounts.flat]]).T
            )
        lines = []
        for number, entry in enumerate(self.entries):
            try:
                if len(entry) != len(COLUMNS):
                    raise InputError(f"an entry is a row, a column, a symbol and a cost, not {quoted(entry)}")
                row, column, symbol, amount = entry
                charge = legend.index("symbol", symbol), millionths(as_number(amount))
                lines += [
                    (i, j, *charge) for i in legend.span("row", row) for j in legend.span("column", column)
                ]
            except InputError as error:
                error.row = number
                raise
        return Charges(self, charges=np.array(lines, dtype=np.int64).reshape(-1, 4))


def _frozen(items: Iterable[Any]) -> tuple[Any, ...]:
    return tuple(_frozen(each) if isinstance(each, list | tuple) else required_label(each) for each in items)
