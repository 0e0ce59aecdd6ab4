"""Finds the square among the rows of a grid, a CSV file or a sheet: past titles, headers and labels."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from qcpmodel.formats.table import Table
from qcpmodel.model.errors import InputError
from qcpmodel.model.labels import HOLE_MARKS, Label
from qcpmodel.model.limits import MAX_ORDER
from qcpmodel.model.problem import Problem

MOST_TITLE_ROWS = 5
# Above the row labels, this says beyond doubt that they are labels.
CORNER = "row/column"
HEADER = re.compile(
    r"(?:(?:order|size|n)\s*[=:]?\s*)?([0-9]{1,9})(?:\s*(?:[x\xd7,; ])\s*([0-9]{1,9}))?", re.I
)


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[Label]

    @property
    def filled(self) -> list[Label]:
        return [cell for cell in self.cells if cell != ""]

    @property
    def header_numbers(self) -> list[int]:
        """The one or two numbers of a line such as "9", "order 9" or "9 x 9"."""
        found = HEADER.fullmatch(" ".join(map(str, self.filled))) if len(self.filled) <= 3 else None
        return [int(number) for number in found.groups() if number] if found else []

    @property
    def is_title(self) -> bool:
        text = " ".join(map(str, self.filled))
        return bool(re.search(r"[^\W\d_]{2}", text)) and not self.header_numbers and self.cells[0] != CORNER

    def cut(self, start: int | None, end: int | None = None) -> "Row":
        return Row(self.line, self.cells[start:end])


def corner_label(problem: Problem) -> str:
    """What writers put above the row labels. One labelled cell under an empty corner has other readings."""
    return "" if problem.order > 1 else CORNER


def find_square(rows: list[Row], labelled: bool | None = None) -> Table:
    """`labelled` says whether the first row and column hold labels; None leaves it to their content."""
    if not rows:
        raise InputError("there is no square in it")
    if (
        max(len(row.cells) for row in rows) > 4 * MAX_ORDER
        or sum(bool(row.filled) for row in rows) > 4 * MAX_ORDER
    ):
        raise InputError(f"far more rows or columns than the largest order, {MAX_ORDER}")
    body = rows
    for titles in range(MOST_TITLE_ROWS + 1):
        # What is left must outweigh its titles, or they were the square.
        if (table := _after_title(body, labelled)) and len(table.cells) > titles:
            return table
        first = next((index for index, row in enumerate(body) if row.filled), len(body))
        if first + 1 >= len(body) or not _can_be_title(body[first], body[first + 1 :]):
            break
        body = body[first + 1 :]
    raise _misfit(body if 2 * len(body) > len(rows) else rows)


def _can_be_title(row: Row, below: Sequence[Row]) -> bool:
    """Not a row of the square that merely has a cell too many or too few."""
    cells_below = {cell for other in below for cell in other.cells}
    words = [cell for cell in row.filled if isinstance(cell, str) and any(map(str.isalpha, cell))]
    return row.is_title and 2 * sum(word in cells_below for word in words) < len(words)


def _after_title(rows: list[Row], labelled: bool | None) -> Table | None:
    first = next((index for index, row in enumerate(rows) if row.filled), 0)
    header, below = rows[first], rows[first + 1 :]
    # In a spreadsheet a title fills one cell of a full-width row, and must not pass for a row of holes.
    padded_title = len(header.filled) == 1 < len(header.cells) and _can_be_title(header, below)
    if (
        padded_title
        and isinstance(header.filled[0], str)
        and " " in header.filled[0]
        and _shaped(below, labelled)
    ):
        return None
    if table := _shaped(rows, labelled):
        return table
    is_just_a_row = len(set(header.filled)) == 2 and all(len(row.filled) == 2 for row in below)
    if (numbers := header.header_numbers) and not is_just_a_row and (table := _shaped(below, labelled)):
        order = len(table.cells)
        givens = sum(cell not in HOLE_MARKS for row in table.cells for cell in row)
        nonzero = sum(cell not in HOLE_MARKS and cell != 0 for row in table.cells for cell in row)
        counts = {order, givens, nonzero, order**2 - givens, order**2 - nonzero}
        if numbers not in ([order], [givens], [nonzero]) and not (
            numbers[0] == order and numbers[-1] in counts
        ):
            cause = f"the header says {numbers[-1]}, but the square has order {order} and {nonzero} givens"
            raise InputError(cause, line=header.line)
        return table
    return None


def _shaped(rows: list[Row], labelled: bool | None) -> Table | None:
    """The first reading that is a partial Latin square; failing that, the first, to report its fault."""
    first = None
    for candidate in _trimmings(rows):
        if table := _exactly(candidate, labelled):
            if table.is_partial_latin_square:
                return table
            first = first or table
    return first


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


def _exactly(rows: list[Row], labelled: bool | None) -> Table | None:
    count, top, rest = len(rows), rows[0], rows[1:]
    widths = {len(row.cells) for row in rest}
    if widths <= {count} and len(top.cells) == count:
        if count > 1 and (_has_labels(rows) if labelled is None else labelled):
            return _labelled(top.cells[1:], rest)
        return _plain(rows)
    if labelled is False or len(widths) != 1:
        return None
    if widths == {count} and len(top.cells) == count - 1 and _are_labels(top.cells):
        # Between spaces, the corner above the row labels takes no place.
        first_column = [row.cells[0] for row in rest]
        return _labelled(top.cells, rest) if _are_labels(first_column) else None
    if widths == {count - 1} == {len(top.cells)} and _are_names(top.cells, rest):
        return replace(_plain(rest), columns=top.cells)
    body = [row.cut(1) for row in rows]
    if widths == {count + 1} == {len(top.cells)} and _are_names([row.cells[0] for row in rows], body):
        return replace(_plain(body), rows=[row.cells[0] for row in rows])
    return None


def _plain(rows: list[Row]) -> Table:
    return Table([list(row.cells) for row in rows], [row.line for row in rows])


def _labelled(columns: list[Label], rows: list[Row]) -> Table:
    return replace(_plain([row.cut(1) for row in rows]), rows=[row.cells[0] for row in rows], columns=columns)


def _are_labels(cells: list[Label]) -> bool:
    return len(set(cells)) == len(cells) and "" not in cells and "." not in cells


def _are_names(cells: list[Label], body: list[Row]) -> bool:
    """Labels that cannot be one line too many of the square itself."""
    inside = {cell for row in body for cell in row.cells}
    return _are_labels(cells) and all(
        isinstance(cell, str) and cell not in inside | HOLE_MARKS for cell in cells
    )


def _has_labels(rows: list[Row]) -> bool:
    corner, *top = rows[0].cells
    side, body = [row.cells[0] for row in rows[1:]], [row.cut(1) for row in rows[1:]]
    if corner == CORNER:
        return True
    if not (_are_labels(top) and _are_labels(side)):
        return False
    inside = {cell for row in body for cell in row.cells}
    if len({corner, *top, *side, *inside} - HOLE_MARKS - {0}) > len(rows):
        # Too many symbols for a plain square. If the labels are mostly among them, that is just a typo.
        return corner == "" or len(inside & {*top, *side}) < len(top) / 2 or _are_names([corner], body)
    if corner != "":
        return False
    as_plain, as_labelled = (_plain(each).is_partial_latin_square for each in (rows, body))
    if as_plain and as_labelled and ("" in inside or not inside & HOLE_MARKS):
        raise InputError(
            "the first row and column may be labels or givens: say --format labelled or --format unlabelled",
            line=rows[0].line,
        )
    return as_labelled or not as_plain


def _misfit(rows: list[Row]) -> InputError:
    if len(rows) > 1 and rows[0].header_numbers and len(rows[0].filled) != len(rows[1].filled):
        rows = rows[1:]
    widths = [len(row.cells) for row in rows]
    usual = len(rows) if len(rows) in widths else max(set(widths), key=widths.count)
    for row in rows:
        if len(row.cells) != usual:
            return InputError(f"this row has {len(row.cells)} cells, but others have {usual}", line=row.line)
    hint = (
        '; write "." in a row or column that holds only holes' if not all(row.filled for row in rows) else ""
    )
    return InputError(f"not a square: {len(rows)} rows of {usual}{hint}")
