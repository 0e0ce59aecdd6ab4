"""Plain grids and triples: rows of cells between spaces."""

from collections.abc import Callable
from functools import partial

from qcpmodel.formats.cells import bare_label, labels_in
from qcpmodel.formats.headings import is_operation_table
from qcpmodel.formats.layout import corner_label, find_square
from qcpmodel.formats.rows import CORNER, Row
from qcpmodel.formats.table import Table
from qcpmodel.formats.triples import read_triple_rows, says_triples
from qcpmodel.model.errors import InputError, option
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import LabelRows, spelt
from qcpmodel.model.parsing import parse, tokens


def read_grid(text: str, labelled: bool | None = None) -> Table:
    return _grid(spaced_rows(text), labelled)


def read_triples(text: str) -> Table:
    return read_triple_rows(spaced_rows(text))


def read_grid_or_triples(text: str) -> Table:
    rows = spaced_rows(text)
    numbers = [row for row in rows if not row.is_title]
    if not numbers or not numbers[0].header_numbers or any(len(row.cells) != 3 for row in numbers[1:]):
        return _grid(rows, None)
    if says_triples(text) or len(numbers) not in (1, 4) or len(numbers[0].header_numbers) > len(numbers):
        return read_triple_rows(rows)
    readings = [
        table for read in (partial(_grid, labelled=None), read_triple_rows) if (table := _valid(read, rows))
    ]
    if len(readings) > 1 and len(numbers) > 1:
        raise InputError(
            "this may be a grid of order 3 or three triples: "
            f"say {option('format', 'grid')} or {option('format', 'triples')}"
        )
    return readings[0] if readings else _grid(rows, None)


def _valid(read: Callable[[list[Row]], Table], rows: list[Row]) -> Table | None:
    try:
        (table := read(rows)).problem()
    except InputError:
        return None
    return table


def spaced_rows(text: str) -> list[Row]:
    lines = tokens(parse("grid", text, "a quoted cell ends with a quote and then a space"))
    # Puzzles are often n rows of n characters, without spaces.
    length = len(lines[-1]) if lines else 0
    packed = 1 < length <= len(lines) and all(
        len(line) == length and line.split() == [line] for line in lines[-length:]
    )
    rows = []
    for index, line in enumerate(lines):
        try:
            cells = (
                list(map(bare_label, line)) if packed and index >= len(lines) - length else labels_in(line)
            )
        except InputError as error:
            error.line = line.line
            raise
        rows.append(Row(line.line or 0, cells))
    return rows


def _grid(rows: list[Row], labelled: bool | None) -> Table:
    # Between spaces a labelled square has a short first row, so a full-width one holds givens.
    full_width = len({len(row.cells) for row in rows}) == 1 and len(rows) == len(rows[0].cells)
    plain = full_width and rows[0].cells[0] != CORNER and not is_operation_table(rows)
    return find_square(rows, False if labelled is None and plain else labelled)


def grid_cells(instance: Instance, square: LabelRows) -> list[list[str]]:
    """The text of every cell, behind a row and a column of labels if the problem has any."""
    cells = [["." if label is None else spelt(label) for label in row] for row in square]
    if not instance.is_labelled:
        return cells
    return [
        [corner_label(instance), *map(spelt, instance.columns)],
        *([spelt(name), *row] for name, row in zip(instance.rows, cells, strict=True)),
    ]


def write_grid(instance: Instance, square: LabelRows) -> str:
    cells = grid_cells(instance, square)
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "".join(" ".join(map(str.rjust, row, widths)) + "\n" for row in cells)
