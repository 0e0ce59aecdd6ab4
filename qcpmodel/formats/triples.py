"""Squares listed cell by cell: triples from 0 under a header, and long tables of row, column and symbol."""

import re
from itertools import takewhile

import numpy as np

from qcpmodel.formats.hints import Hints
from qcpmodel.formats.rows import Row, skipped
from qcpmodel.formats.table import Table
from qcpmodel.model.errors import InputError, quoted
from qcpmodel.model.labels import HOLE_MARKS, Label, LabelRows
from qcpmodel.model.legend import HOLE, Square
from qcpmodel.model.limits import MAX_MATES, checked_order

LONG_HEADER = ["row", "column", "symbol"]
COMMENT = "# row column symbol, from 0"


def says_triples(text: str) -> bool:
    return bool(re.search(r"^[#%] ?row,? column,? symbol", text, re.I | re.M))


def is_long_header(row: Row) -> bool:
    return set(LONG_HEADER) <= set(column_names(row))


def column_names(header: Row) -> list[str]:
    return ["column" if name == "col" else name for name in (str(cell).lower() for cell in header.cells)]


def read_triple_rows(rows: list[Row]) -> Table:
    titles = [row.line for row in takewhile(lambda row: row.is_title, rows)]
    rows = rows[len(titles) :]
    if not rows or not rows[0].header_numbers:
        raise InputError(
            'triples start with a line "order" or "order count"', line=rows[0].line if rows else None
        )
    (order, *count), line, triples = rows[0].header_numbers, rows[0].line, rows[1:]
    if count not in ([], [len(triples)]):
        raise InputError(f"the header promises {count[0]} triples, but there are {len(triples)}", line=line)
    numbers = {cell for row in triples for cell in row.cells}
    first = int(checked_order(order) in numbers and 0 not in numbers)
    labels = range(first, first + order)
    for row in triples:
        if len(row.cells) != 3 or not all(isinstance(cell, int) and cell in labels for cell in row.cells):
            raise InputError(f"a triple is three numbers from {first} to {labels[-1]}", line=row.line)
    table = Table(_cells(triples, list(labels), list(labels)), symbols=labels, numbered=True)
    return table.noting(f"triples of row, column and symbol, from {first}", *skipped(titles, "a title"))


def read_long_rows(header: Row, rows: list[Row], hints: Hints) -> Table:
    """Labels keep the order of their first appearance; numbers are positions."""
    titles = column_names(header)
    mates = [title for number in range(1, MAX_MATES + 1) if (title := f"mate{number}") in titles]
    for title in filter(None, titles):
        if title not in LONG_HEADER + mates:
            raise InputError(f"we know no meaning for the column {quoted(title)}", line=header.line)
        if titles.count(title) > 1:
            raise InputError(f"two columns are called {quoted(title)}", line=header.line)
    places = [titles.index(title) for title in LONG_HEADER + mates]
    rows, unnamed = [row for row in rows if row.filled], False
    for row in rows:
        if row.cut(len(titles)).filled:
            raise InputError("this line has more cells than the header", line=row.line)
        if len(row.cells) <= max(places) or "" in (row.cells[places[0]], row.cells[places[1]]):
            raise InputError("each line needs a row, a column and a symbol", line=row.line)
        unnamed |= any(cell != "" and not title for title, cell in zip(titles, row.cells, strict=False))
    rows = [Row(row.line, [row.cells[at] for at in places]) for row in rows]
    names = [list(dict.fromkeys(row.cells[axis] for row in rows)) for axis in (0, 1)]
    order = checked_order(max(map(len, names)))
    if min(map(len, names)) < order and not hints.sides:
        raise InputError(
            f"not a square: {len(names[0])} rows and {len(names[1])} columns; list the holes too"
        )
    for axis, labels in enumerate(names):
        if set(labels) in (set(range(len(labels))), set(range(1, len(labels) + 1))):
            names[axis] = sorted(labels)
        elif len(rows) < len(names[0]) * len(names[1]):
            raise InputError("some cells are not listed, so the order is unclear; list the holes too")
    cells, *others = (_cells(rows, names[0], names[1], at) for at in range(2, len(places)))
    table = Table(cells, rows=names[0], columns=names[1], mates=others)
    return table.noting("a column without a name left aside") if unnamed else table


def _cells(triples: list[Row], rows: list[Label], columns: list[Label], at: int = 2) -> LabelRows:
    stated: dict[tuple[Label, Label], Label] = {}
    for triple in triples:
        row, column, symbol = triple.cells[0], triple.cells[1], triple.cells[at]
        if stated.setdefault((row, column), symbol) != symbol and {symbol, stated[row, column]} - HOLE_MARKS:
            raise InputError(f"row {quoted(row)}, column {quoted(column)} has two symbols", line=triple.line)
    return [[stated.get((row, column)) for column in columns] for row in rows]


def write_triples(square: Square) -> str:
    lines = [f"{row} {column} {square[row, column]}" for row, column in np.argwhere(square != HOLE).tolist()]
    return "\n".join([COMMENT, f"{len(square)} {len(lines)}", *lines, ""])
