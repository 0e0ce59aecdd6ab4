"""Rows of cells, from any source, as a square: a long table, or a grid with perhaps more around it."""

from contextlib import suppress

from qcpmodel.base.errors import InputError, option
from qcpmodel.formats.hints import Hints
from qcpmodel.formats.tables.cells import refuse_sheet_errors
from qcpmodel.formats.tables.layout import MOST_TITLE_ROWS, find_square, is_far_too_large
from qcpmodel.formats.tables.long import is_long_header, read_long_rows
from qcpmodel.formats.tables.margins import without_margins
from qcpmodel.formats.tables.rows import Row, skipped
from qcpmodel.formats.tables.table import Table
from qcpmodel.model.labels import HOLE_MARKS


def long_table(rows: list[Row], hints: Hints) -> Table | None:
    for index, row in enumerate(rows[: 2 * MOST_TITLE_ROWS]):
        if is_long_header(row, hints) and all(above.is_title or not above.filled for above in rows[:index]):
            titles = [above.line for above in rows[:index] if above.filled]
            return read_long_rows(row, rows[index + 1 :], hints).noting(*skipped(titles, "a title"))
    if hints.columns:
        raise InputError(f"no line at its top has the names of {option('columns')}")
    return None


def read_sheet(rows: list[Row], hints: Hints) -> Table:
    if table := long_table(rows, hints):
        return table
    try:
        table = find_square(rows, hints)
    except InputError:
        if not (table := _within_margins(rows, hints)):
            raise
    else:
        if table.dropped or not table.fits:
            table = _within_margins(rows, hints) or table
        _refuse_header_without_labels(table)
    refuse_sheet_errors(table.columns or (), table.lines[0] - 1)
    for label, line in zip(table.rows or (), table.lines, strict=False):
        refuse_sheet_errors([label], line)
    return table


def _refuse_header_without_labels(table: Table) -> None:
    """Or else its words would be reported as so many symbols too many."""
    top, *below = table.cells
    inside = {cell for row in below for cell in row} - HOLE_MARKS
    is_header = len(set(top) - inside - HOLE_MARKS) == len(top) and all(isinstance(cell, str) for cell in top)
    if is_header and len(inside - {0}) > 1 and not table.fits and not table.columns:
        cause = "this line looks like a header, but the first column does not give each row its own label"
        raise InputError(cause, line=table.lines[0])


def _within_margins(rows: list[Row], hints: Hints) -> Table | None:
    if hints.range or is_far_too_large(rows):
        return None
    first = None
    for kept, notes, dropped in without_margins(rows):
        with suppress(InputError):
            if (table := long_table(kept, hints) or find_square(kept, hints)).fits and table.order > 1:
                for what, cells in dropped:
                    table = table.dropping(what, cells)
                if not table.is_mostly_dropped:
                    return table.noting(*notes)
                first = first or table
    return first
