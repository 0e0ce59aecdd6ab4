"""Squares listed cell by cell, as triples from 0 under a header."""

import re
from itertools import takewhile

from qcpmodel.base.errors import InputError, quoted
from qcpmodel.base.limits import checked_order
from qcpmodel.base.numerals import whole
from qcpmodel.formats.tables.rows import Row, skipped
from qcpmodel.formats.tables.table import Table
from qcpmodel.model.labels import HOLE_MARKS, Label, LabelRows


def says_triples(text: str) -> bool:
    return bool(re.search(r"^ *+[#%] ?row,? column,? symbol", text, re.I | re.M))


def read_triple_rows(rows: list[Row]) -> Table:
    titles = [row.line for row in takewhile(lambda row: row.is_title, rows)]
    rows = [Row(row.line, list(map(whole, row.cells))) for row in rows[len(titles) :]]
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
    table = Table(cells_of(triples, list(labels), list(labels)), symbols=labels, numbered=True)
    return table.noting(f"triples of row, column and symbol, from {first}", *skipped(titles, "a title"))


def cells_of(triples: list[Row], rows: list[Label], columns: list[Label], at: int = 2) -> LabelRows:
    stated: dict[tuple[Label, Label], Label] = {}
    for triple in triples:
        row, column, symbol = triple.cells[0], triple.cells[1], triple.cells[at]
        if stated.setdefault((row, column), symbol) != symbol and {symbol, stated[row, column]} - HOLE_MARKS:
            raise InputError(f"row {quoted(row)}, column {quoted(column)} has two symbols", line=triple.line)
    return [[stated.get((row, column)) for column in columns] for row in rows]
