"""Finds the square among the rows of a grid, a CSV file or a sheet: past titles, headers and labels."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from qcpmodel.base.errors import InputError, option, quoted
from qcpmodel.base.limits import MAX_ORDER
from qcpmodel.formats.hints import Hints
from qcpmodel.formats.tables.headings import as_rectangle, as_square, labelled_edges
from qcpmodel.formats.tables.long import likely_columns
from qcpmodel.formats.tables.rows import Row, skipped
from qcpmodel.formats.tables.table import Table
from qcpmodel.model.labels import HOLE_MARKS, rows_of
from qcpmodel.model.shape import not_a_square, table_advice

MOST_TITLE_ROWS = 5
RAGGED = "write . for a hole, put quotes around a cell with spaces, and start any other line with #"


def is_far_too_large(rows: list[Row]) -> bool:
    widest = max((len(row.cells) for row in rows), default=0)
    return max(widest, sum(bool(row.filled) for row in rows)) > 4 * MAX_ORDER


def find_square(rows: list[Row], hints: Hints) -> Table:
    if not rows:
        raise InputError("there is no square in it: write a line for each row, with . for a hole")
    if is_far_too_large(rows):
        raise _own_headers(rows) or InputError(
            f"far more rows or columns than the largest order, {MAX_ORDER}"
        )
    if table := _under_box_header(rows, hints):
        return table
    body, titles = rows, list[Row]()
    while len(titles) <= MOST_TITLE_ROWS:
        # What is left must outweigh its titles, or they were the square.
        if (table := _after_title(body, hints)) and len(table.cells) > len(titles):
            for row in _header_among(titles, body):
                table = table.dropping(f"line {row.line} left aside", row.filled)
            return table.noting(*skipped([row.line for row in titles], "a title"))
        first = next((index for index, row in enumerate(body) if row.filled), len(body))
        if first + 1 >= len(body) or not _can_be_title(body[first], body[first + 1 :]):
            break
        if _is_labelled_table(body[first:]):
            break
        titles.append(body[first])
        body = body[first + 1 :]
    body = [*_header_among(titles, body), *body]
    raise _own_headers(rows) or _misfit(body if 2 * len(body) > len(rows) else rows, hints)


def _is_labelled_table(rows: list[Row]) -> bool:
    """Then its first row is a header, and no title."""
    is_even = len({len(row.cells) for row in rows}) == 1
    return is_even and all(labelled_edges(rows)) and Table([list(row.cells[1:]) for row in rows[1:]]).fits


def _header_among(titles: list[Row], body: list[Row]) -> list[Row]:
    """A last title that is as wide as the rest looks like their header."""
    return [row for row in titles[-1:] if 2 < len(row.filled) == len(body[-1].cells)]


def _under_box_header(rows: list[Row], hints: Hints) -> Table | None:
    """Benchmarks of large Sudoku start with the side of a box, and a line "1"."""
    body = [Row(row.line, row.filled) for row in rows[2:]]
    side, symbols = math.isqrt(len(body)), range(1, len(body) + 1)
    is_headed = side > 1 and side**2 == len(body) and [row.filled for row in rows[:2]] == [[side], [1]]
    if not is_headed or not (table := as_square(body, labelled=False)):
        return None
    if table.used <= set(symbols):
        table = replace(table, symbols=symbols)
    return table.with_boxes(side, side, hints)


def _can_be_title(row: Row, below: Sequence[Row]) -> bool:
    """Not a row of the square that merely has a cell too many or too few."""
    cells_below = {cell for other in below for cell in other.cells}
    words = [cell for cell in row.filled if isinstance(cell, str) and any(map(str.isalpha, cell))]
    if "." in row.cells and all(len(other.cells) == len(row.cells) for other in below):
        return False
    return row.is_title and 2 * sum(word in cells_below for word in words) < len(words)


def _after_title(rows: list[Row], hints: Hints) -> Table | None:
    first = next((index for index, row in enumerate(rows) if row.filled), 0)
    header, below = rows[first], rows[first + 1 :]
    # In a spreadsheet a title fills one cell of a full-width row, and must not pass for a row of holes.
    padded_title = len(header.filled) == 1 < len(header.cells) and _can_be_title(header, below)
    is_phrase = padded_title and isinstance(header.filled[0], str) and " " in header.filled[0]
    is_title = is_phrase or (padded_title and "table" in hints.sides)
    if is_title and len((_shaped(below, hints) or Table([])).cells) > 1:
        return None
    if table := _shaped(rows, hints):
        return table
    is_just_a_row = len(set(header.filled)) == 2 and all(len(row.filled) == 2 for row in below)
    if (numbers := header.header_numbers) and not is_just_a_row and (table := _shaped(below, hints)):
        order = len(table.cells)
        givens = sum(cell not in HOLE_MARKS for row in table.cells for cell in row)
        nonzero = sum(cell not in HOLE_MARKS and cell != 0 for row in table.cells for cell in row)
        counts = {order, givens, nonzero, order**2 - givens, order**2 - nonzero}
        is_pair = numbers[0] == order and numbers[-1] in counts
        if numbers not in ([order], [givens], [nonzero]) and not is_pair:
            cause = f"the header says {numbers[-1]}, but the square has order {order} and {nonzero} givens"
            raise InputError(cause, line=header.line)
        return table.noting(*skipped([header.line], "a header"))
    return None


def _shaped(rows: list[Row], hints: Hints) -> Table | None:
    """The first reading whose symbols fit; failing that, the first, to report its fault."""
    if "table" in hints.sides:
        # It has any shape, but a line with a label is never empty.
        return max(_readings(rows, hints), key=lambda each: (each.fits, _labelled_sides(each)), default=None)
    first = None
    for table in _readings(rows, hints):
        if table.fits:
            return table
        first = first or table
    return first


def _labelled_sides(table: Table) -> int:
    """Labels that repeat count against it. If it is still the best reading, its error names them."""
    return sum(1 if len(set(own)) == len(own) else -1 for own in (table.rows, table.columns) if own)


def _readings(rows: list[Row], hints: Hints) -> Iterator[Table]:
    for candidate in _trimmings(rows):
        if table := as_rectangle(candidate, hints) if hints.sides else as_square(candidate, hints.labelled):
            is_whole = [len(row.cells) for row in candidate] == [len(row.cells) for row in rows]
            yield table if is_whole else table.noting("empty rows or columns left out")


def _trimmings(rows: list[Row]) -> Iterator[list[Row]]:
    """The rows as they are, and then without the empty rows and columns of a spreadsheet."""
    if rows:
        yield rows
    used = [index for row in rows for index, cell in enumerate(row.cells) if cell != ""]
    if used and len(used) < sum(len(row.cells) for row in rows):
        for start, end in ((0, None), (0, max(used) + 1), (min(used), max(used) + 1)):
            yield from _without_spare_rows([row.cut(start, end) for row in rows])


def _without_spare_rows(rows: list[Row]) -> list[list[Row]]:
    """An empty row may be a row of holes. Some are dropped only where it cannot matter which."""
    empty = [index for index, row in enumerate(rows) if not row.filled]
    choices = [rows, [row for row in rows if row.filled]]
    spare = len(rows) - len(rows[-1].cells)
    if 0 < spare < len(empty) and empty[-1] - empty[0] == len(empty) - 1:
        choices.append(rows[: empty[0]] + rows[empty[0] + spare :])
    return choices


def _misfit(rows: list[Row], hints: Hints) -> InputError:
    if len(rows) > 1 and rows[0].header_numbers and len(rows[0].filled) != len(rows[1].filled):
        rows = rows[1:]
    widths = [len(row.cells) for row in rows]
    if len(set(widths[1:])) == 1 and widths[0] == widths[1] - 1 != len(rows) and all(labelled_edges(rows)):
        widths[0] += 1
    usual = len(rows) if len(rows) in widths else max(set(widths), key=widths.count)
    for row, width in zip(rows, widths, strict=True):
        if width != usual:
            return InputError(f"this row has {width} cells, but others have {usual}; {RAGGED}", line=row.line)
    whole = Table([list(row.cells) for row in rows])
    is_plain = len(rows[0].cells) == usual and whole.fits and whole.repeated is None and not hints.labelled
    down, across = (False, False) if hints.labelled is False or is_plain else labelled_edges(rows)
    height, width = len(rows) - down, usual - across
    labels = ", with labels" if down or across else ""
    for side in sorted(hints.sides.keys() - {"table"}):
        return InputError(f"the {side} is {hints.sides[side]}, but it has {rows_of(height, width)}{labels}")
    body = Table([list(row.cells[across:]) for row in rows[down:]])
    hint = labels + _other_intent(rows, body)
    if body.fits and body.repeated is None:
        return not_a_square(height, width, hint)
    cause = f"{quoted(body.repeated)} stands twice in a line" if body.fits else "it has too many symbols"
    cause = f"not a square: {rows_of(height, width)}{hint}; nor a Latin rectangle, as {cause}"
    return InputError(cause + table_advice())


def _own_headers(rows: list[Row]) -> InputError | None:
    start = next((index for index, row in enumerate(rows) if len(row.filled) > 2), None)
    if start is None or not (names := likely_columns([row for row in rows[start:] if row.filled])):
        return None
    advice = f"say which columns hold the row, the column and the symbol, as in {option('columns', names)}"
    return InputError(f"it seems to have a line for each cell: {advice}", line=rows[start].line)


def _other_intent(rows: list[Row], body: Table) -> str:
    """A clause on what may have been meant."""
    height, width = len(body.cells), len(body.cells[0])
    if width == 1:
        return "; write each row on a line of its own, with spaces or commas between its cells"
    if height > width > 1 and height % width == 0:
        return "; if these are several squares, put an empty line between them"
    if any("" in row.cells for row in rows) and abs(height - width) == 1:
        return '; put a "." in any row or column, such as the last, that holds only holes'
    if width in (4, 9) and len(body.used) ** 2 <= width and any("." in row.cells for row in rows):
        return f"; if each line is a square, say {option('format', 'line')}"
    return ""
