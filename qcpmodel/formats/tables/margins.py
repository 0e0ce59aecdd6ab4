"""What people keep beside a square in a sheet: notes, totals, an index, and the sheet's own headings."""

import re
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from qcpmodel.formats.tables.rows import Row, cell_name
from qcpmodel.model.labels import HOLE_MARKS, Label, listed

MOST_GAPS, NOTES_NAMED = 3, 8
EXTRA = re.compile(r"(?:grand )?(?:total|sum|count|note|comment|remark)s?:?", re.I)


class Trimmed(NamedTuple):
    rows: list[Row]
    notes: tuple[str, ...] = ()  # on known decoration
    dropped: tuple[tuple[str, list[Label]], ...] = ()  # a phrase, and the cells that it is about


def without_margins(rows: list[Row]) -> Iterator[Trimmed]:
    """The ways to find a square in rows that are none as they stand."""
    start = _without_index(rows)
    if start.notes:
        yield start
    yield from (without_notes := list(_without_notes(start)))
    for each in [start, *without_notes]:
        yield from _without_extra_lines(each)


def _header_at(rows: list[Row]) -> int:
    """Titles fill fewer cells."""
    widest = max((len(row.filled) for row in rows), default=0)
    return next((index for index, row in enumerate(rows) if 2 * len(row.filled) > widest), 0)


def _without_index(rows: list[Row]) -> Trimmed:
    """R and pandas number the rows beside their labels, and a sheet's picture also letters the columns."""
    at = _header_at(rows)
    header, body = rows[at : at + 1], rows[at + 1 :]
    index = [row.cells[0] for row in body if len(row.cells) > 2]
    if len(body) < 2 or index not in (list(range(len(body))), list(range(1, len(body) + 1))):
        return Trimmed(rows)
    body, top = [row.cut(1) for row in body], header[0]
    if top.cells == ["", *(cell_name(1, column)[:-1] for column in range(len(top.cells) - 1))]:
        return Trimmed([*rows[:at], *body], ("the sheet's own headings left aside",))
    names = [row.cells[0] for row in body]
    if len(set(names) - HOLE_MARKS) < len(names) or not all(isinstance(name, str) for name in names):
        return Trimmed(rows)
    top = top.cut(1) if len(top.cells) > len(body[0].cells) else top
    return Trimmed([*rows[:at], top, *body], ("an index left aside",))


def _without_notes(start: Trimmed) -> Iterator[Trimmed]:
    """Notes lie beyond an empty row or column, and are mostly words that the square does not have."""
    rows = start.rows
    cells = {(i, j): cell for i, row in enumerate(rows) for j, cell in enumerate(row.cells) if cell != ""}
    below, beside = (_gaps({place[axis] for place in cells}) for axis in (0, 1))
    for end, right, left in product([len(rows), *below], [None, *beside], [0, *beside]):
        inside = {(i, j) for i, j in cells if i < end and left <= j < (right or j + 1)}
        own, outside = {cells[place] for place in inside}, sorted(cells.keys() - inside)
        words = sum(type(cells[place]) is str and cells[place] not in own for place in outside)
        if 0 < len(outside) <= 2 * words and inside:
            names = [rows[i].address(j) for i, j in outside[:NOTES_NAMED]]
            what = f"{', '.join(names)}{', ...' if len(outside) > NOTES_NAMED else ''} left aside as notes"
            kept = [row.cut(left, right) for row in rows[:end]]
            yield Trimmed(kept, start.notes, ((what, [cells[place] for place in outside]),))


def _gaps(used: set[int]) -> list[int]:
    """The last line of each run of empty ones, the outermost first."""
    ends = sorted(index - 1 for index in used if index - 1 not in used and index > min(used))
    return ends[::-1][:MOST_GAPS]


def _without_extra_lines(start: Trimmed) -> Iterator[Trimmed]:
    """Rows and columns called "Total" or the like, and then also columns that hold no symbol of the rest."""
    at = _header_at(start.rows)
    if len(start.rows) < at + 3:
        return
    titles, header, below = start.rows[:at], start.rows[at], start.rows[at + 1 :]
    totals = [row for row in below if row.filled and EXTRA.fullmatch(str(row.filled[0]))]
    totals = [row for row in totals if row.filled[0] not in header.cells or row is below[-1]]
    body = [row for row in below if row not in totals]
    columns = [[row.cells[j] for row in body if j < len(row.cells)] for j in range(len(header.cells))]
    used = [j for j, column in enumerate(columns) if set(column) - HOLE_MARKS or header.cells[j] != ""]
    # The first has the labels of the rows.
    values = {j: set(columns[j]) - HOLE_MARKS for j in used[1:]}
    if 2 * sum(header.cells[j] not in HOLE_MARKS.union(*values.values()) for j in values) <= len(values) + 1:
        # That is no header.
        return
    named = [j for j in values if EXTRA.fullmatch(str(header.cells[j]))]
    choices = [named] if named or totals else []
    if foreign := _foreign({j: own for j, own in values.items() if j not in named}, len(body)):
        choices.append(named + foreign)
    for extra in choices:
        dropped = [(f"line {row.line} left aside", row.filled) for row in totals]
        for j in sorted(extra):
            held = [cell for cell in columns[j] if cell != ""]
            letters = cell_name(1, header.first_column + j)[:-1]
            name = listed([header.cells[j]]) if header.cells[j] != "" else letters
            dropped.append((f"the column {name} left aside", held or [header.cells[j]]))
        kept = [
            Row(row.line, [cell for j, cell in enumerate(row.cells) if j not in extra], row.first_column)
            for row in [header, *body]
        ]
        yield Trimmed([*titles, *kept], start.notes, (*start.dropped, *dropped))


def _foreign(values: dict[int, set[Label]], height: int) -> list[int]:
    """The columns that share nothing with the others, unless all together could be a Latin rectangle."""
    every = set[Label]().union(*values.values())
    alone = [j for j, own in values.items() if own and not any(own & values[k] for k in values if k != j)]
    is_mixed = len({type(value) is str for value in every}) > 1
    return alone if len(every) > max(len(values), height) or is_mixed else []
