"""Rows of cells, from any source, as a square: a long table, or a grid with perhaps some notes around it."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import product

from qcpmodel.formats.hints import Hints
from qcpmodel.formats.layout import MOST_TITLE_ROWS, find_square
from qcpmodel.formats.long import is_long_header, read_long_rows
from qcpmodel.formats.rows import Row, cell_name, skipped
from qcpmodel.formats.table import Table
from qcpmodel.model.errors import InputError, option

MOST_GAPS, NOTES_NAMED = 3, 8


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
        if table := _among_notes(rows, hints):
            return table
        raise
    return table if table.is_partial_latin_square else _among_notes(rows, hints) or table


def _among_notes(rows: list[Row], hints: Hints) -> Table | None:
    for kept, notes in _without_notes(rows) if not hints.range else ():
        with suppress(InputError):
            if (table := find_square(kept, hints)).is_partial_latin_square and table.order > 1:
                names = ", ".join([*notes[:NOTES_NAMED], *["..."] * (len(notes) > NOTES_NAMED)])
                return table.noting(f"{names} left aside as notes")
    return None


def _without_notes(rows: list[Row]) -> Iterator[tuple[list[Row], list[str]]]:
    """Notes lie beyond an empty row or column, and are mostly words that the square does not have."""
    cells = {(i, j): cell for i, row in enumerate(rows) for j, cell in enumerate(row.cells) if cell != ""}
    below, beside = (_gaps({place[axis] for place in cells}) for axis in (0, 1))
    for end, right, left in product([len(rows), *below], [None, *beside], [0, *beside]):
        inside = {(i, j) for i, j in cells if i < end and left <= j < (right or j + 1)}
        own, outside = {cells[place] for place in inside}, sorted(cells.keys() - inside)
        words = sum(isinstance(cells[place], str) and cells[place] not in own for place in outside)
        if 0 < len(outside) <= 2 * words and inside:
            yield (
                [row.cut(left, right) for row in rows[:end]],
                [cell_name(rows[i].line, j) for i, j in outside],
            )


def _gaps(used: set[int]) -> list[int]:
    """The last line of each run of empty ones, the outermost first."""
    ends = sorted(index - 1 for index in used if index - 1 not in used and index > min(used))
    return ends[::-1][:MOST_GAPS]
