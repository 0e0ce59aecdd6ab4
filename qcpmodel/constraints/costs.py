"""What a symbol costs in a cell. Costs forbid nothing: `solve` looks for the cheapest completion."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from operator import itemgetter
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from qcpmodel.base.columns import Column, column_of
from qcpmodel.base.errors import InputError, quoted
from qcpmodel.base.limits import MAX_EXPANSION
from qcpmodel.constraints.syntax import CELLS_FOLLOW, as_cells, block_text, cell_text, statement
from qcpmodel.model.labels import Cell, Label, Labels, as_number, required_label, spelt
from qcpmodel.model.objective import millionths
from qcpmodel.model.rule import Constraint, Remark, Rule, checked_by

COLUMNS = ["row", "column", "symbol", "cost"]


class CostColumns(NamedTuple):
    places: list[Column]  # the rows, the columns and the symbols
    amounts: Sequence[Label] | NDArray[np.float64]


class Coefficients(Remark):
    allows_holes = False


@statement("cost (1, *) 3 5: each of these cells costs 5 if it holds 3", CELLS_FOLLOW + r".*[ \t][-+]?[0-9]")
@dataclass(frozen=True, repr=False)
class Cost(Constraint):
    """Each of `cells` costs `amount` if it holds `symbol`. Costs add up, and may be negative."""

    cells: Iterable[Cell] | Cell = checked_by(as_cells)
    symbol: Label = checked_by(required_label)
    amount: float = checked_by(as_number)

    def statement(self) -> str:
        return f"cost {cell_text(*as_cells(self.cells))} {spelt(self.symbol)} {self.amount}"

    def rule(self, labels: Labels) -> Rule:
        places = labels.places(as_cells(self.cells))
        coefficients = np.zeros((len(places), len(COLUMNS)), dtype=np.int64)
        coefficients[:, :2] = np.reshape(places, (-1, 2))
        coefficients[:, 2:] = labels.index("symbol", self.symbol), millionths([self.amount])[0]
        return Coefficients(self, coefficients=coefficients)


@statement('costs from "wishes.csv", or lines of row, column, symbol and cost, then end', r"[ \t]++from")
@dataclass(frozen=True, repr=False)
class Costs(Constraint):
    """Many costs: entries of (row, column, symbol, cost), or a data frame with those four columns.

    An array by the positions of row, column and symbol will do too.
    """

    entries: Any
    _held = cast(Any, None)  # the entries, by column if they are a table

    def __post_init__(self) -> None:
        entries = self.entries
        if hasattr(entries, "columns"):
            if missing := [name for name in COLUMNS if name not in entries.columns]:
                raise InputError(f"a table of costs needs the column {quoted(missing[0])}")
            entries = zip(*(entries[name] for name in COLUMNS), strict=True)
        try:
            if not isinstance(entries, CostColumns):
                entries = list(entries.tolist() if hasattr(entries, "tolist") else entries)
                entries = _by_column(entries) if _is_table(entries) else tuple(map(_frozen, entries))
        except TypeError:
            raise InputError("costs are entries of row, column, symbol and cost") from None
        del vars(self)["entries"]
        vars(self)["_held"] = entries

    def __getattr__(self, name: str) -> Any:
        """A million `entries` take long to make, so a table stays in columns until someone asks."""
        if name != "entries":
            raise AttributeError(name)
        if isinstance(entries := self._held, CostColumns):
            places = (column.values() for column in entries.places)
            amounts = entries.amounts.tolist() if isinstance(entries.amounts, np.ndarray) else entries.amounts
            entries = tuple(zip(*places, map(required_label, amounts), strict=True))
        vars(self)["entries"] = entries
        return entries

    def __hash__(self) -> int:
        return hash(Costs)

    @property
    def _is_array(self) -> bool:
        held = self._held
        return not isinstance(held, CostColumns) and bool(held and held[0] and isinstance(held[0][0], tuple))

    def statement(self) -> str:
        return "costs from a table"

    def source(self, labels: Labels) -> str:
        cells = product(labels.rows, labels.columns, labels.symbols)
        amounts = np.array(self.entries, dtype=object).flat
        entries = self.entries
        if self._is_array:
            entries = ([*cell, amount] for cell, amount in zip(cells, amounts, strict=True))
        return block_text("costs from", entries)

    def rule(self, labels: Labels) -> Rule:
        if self._is_array:
            table = np.array(self.entries, dtype=object)
            if table.shape != (shape := (*labels.shape, labels.order)):
                raise InputError(f"an array of costs has the shape {shape}, not {table.shape}")
            places = np.indices(table.shape).reshape(3, -1)
            return Coefficients(self, coefficients=np.array([*places, _amounts(table.ravel().tolist())]).T)
        (rows, columns, symbols), amounts = self._columns()
        (tops, heights), (lefts, widths) = _spans(labels, "row", rows), _spans(labels, "column", columns)
        indices = symbols.converted(partial(labels.index, "symbol")).values(np.int64)
        coefficients = np.array([tops, lefts, indices, _amounts(amounts)], dtype=np.int64).T
        return Coefficients(self, coefficients=_for_each_cell(coefficients, heights, widths))

    def _columns(self) -> CostColumns:
        if isinstance(self._held, CostColumns):
            return self._held
        for number, entry in enumerate(self.entries):
            if len(entry) != len(COLUMNS):
                cause = f"an entry is a row, a column, a symbol and a cost, not {quoted(entry)}"
                raise InputError(cause, row=number)
        return _by_column(self.entries)


def _is_table(entries: list[Any]) -> bool:
    are_lines = set(map(type, entries)) <= {list, tuple} and set(map(len, entries)) == {len(COLUMNS)}
    return are_lines and not isinstance(entries[0][0], list | tuple)


def _by_column(entries: Sequence[Any]) -> CostColumns:
    *places, amounts = (map(itemgetter(index), entries) for index in range(len(COLUMNS)))
    columns = [column_of(labels).converted(required_label) for labels in places]
    return CostColumns(columns, list(map(required_label, amounts)))


def _frozen(items: Iterable[Any]) -> tuple[Any, ...]:
    return tuple(_frozen(each) if isinstance(each, list | tuple) else required_label(each) for each in items)


def _amounts(labels: Any) -> NDArray[np.int64]:
    are_numbers = isinstance(labels, np.ndarray) or set(map(type, labels)) <= {int, float}
    return millionths(labels if are_numbers else column_of(labels).converted(as_number).values())


def _spans(labels: Labels, kind: str, names: Column) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Where each starts, and its length."""

    def packed(label: Label) -> int:
        span = labels.span(kind, label)
        return len(span) * labels.side + span.start

    lengths, starts = np.divmod(names.converted(packed).values(np.int64), labels.side)
    return starts, lengths


def _for_each_cell(
    coefficients: NDArray[np.int64], heights: NDArray[np.int64], widths: NDArray[np.int64]
) -> NDArray[np.int64]:
    """Each charge names the top left cell of a block of that size."""
    sizes = heights * widths
    if (total := int(sizes.sum())) == len(coefficients):
        return coefficients
    if total > MAX_EXPANSION:
        raise InputError(f"its sets of cells come to more than the limit of {MAX_EXPANSION:,} costs")
    ranks = np.arange(total) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    coefficients = np.repeat(coefficients, sizes, axis=0)
    coefficients[:, :2] += np.transpose(np.divmod(ranks, np.repeat(widths, sizes)))
    return coefficients
