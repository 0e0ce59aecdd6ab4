"""Tells labels from givens in the first row and column of a table."""

import re
import string
from dataclasses import replace

from qcpmodel.base.errors import InputError, option, quoted
from qcpmodel.base.numerals import whole
from qcpmodel.formats.hints import LAYOUTS, Hints
from qcpmodel.formats.tables.cells import as_symbols
from qcpmodel.formats.tables.domains import as_candidates
from qcpmodel.formats.tables.long import USUAL_NAMES
from qcpmodel.formats.tables.rows import CORNER, Row, skipped
from qcpmodel.formats.tables.table import Table
from qcpmodel.model.labels import HOLE_MARKS, Label, listed

LABELS_SHOWN = 4


def as_square(rows: list[Row], labelled: bool | None) -> Table | None:
    """All of the rows as a square, with or without labels, if they have such a shape."""
    count, top, rest = len(rows), rows[0], rows[1:]
    widths, side = {len(row.cells) for row in rest}, [row.cells[0] for row in rows if row.cells]
    if widths <= {count} and len(top.cells) == count:
        if count == 1 or not (_has_labels(rows) if labelled is None else labelled):
            return _table(rows)
        table = _table([row.cut(1) for row in rest], side[1:], top.cells[1:])
        if is_operation_table(rows):
            table = table.noting(f"{top.cells[0]} as its operation")
            return table.with_inferred_symbols(side[1:]) if table.used <= set(side[1:]) else table
        return table if labelled else table.doubting(*_missing_line(rows, table), *_may_be_givens(rows))
    # Almost any two words are a label and a square of order 1.
    if labelled is False or len(widths) > 1 or (labelled is None and min(count, len(top.cells)) == 1):
        return None
    if widths == {count} and len(top.cells) == count - 1 and _are_labels(top.cells):
        # Between spaces, the corner above the row labels takes no place.
        return _table([row.cut(1) for row in rest], side[1:], top.cells) if _are_labels(side[1:]) else None
    if widths == {count - 1} == {len(top.cells)}:
        if _is_index(top.cells, rest):
            return _table(rest).noting(*skipped([top.line], "a header"))
        if labelled or _are_names(top.cells, rest):
            return _unless_a_rectangle(_table(rest, columns=top.cells), rows)
    body = [row.cut(1) for row in rows]
    if widths == {count + 1} == {len(top.cells)} and _are_names(side, body):
        return _unless_a_rectangle(_table(body, rows=side), rows)
    return None


def _unless_a_rectangle(table: Table, rows: list[Row]) -> Table | None:
    """With labels along both edges, and one side longer, one line of labels has passed for symbols."""
    return table if table.fits or not all(labelled_edges(rows)) else None


def as_rectangle(rows: list[Row], hints: Hints) -> Table | None:
    """A stated side tells whether there are labels across it. Other labels must show by their look."""
    top, rest, width = rows[0], rows[1:], len(rows[-1].cells)
    if any(len(row.cells) != width for row in rest) or not 0 <= width - len(top.cells) <= 1 or not width:
        return None
    side, inside = [row.cells[0] for row in rest], [row.cut(1) for row in rest]
    is_table = "table" in hints.sides
    if is_table and hints.labelled is None and {*top.cells, *side} <= {*(hints.symbols or ()), "."}:
        hints = replace(hints, format="unlabelled" if len(top.cells) == width else None)
    has_corner = len(top.cells) < width or (top.cells[0] in ("", CORNER) and _are_labels(top.cells[1:]))
    has_corner = (has_corner and _are_labels(side)) or (is_table and _has_named_edge(rows))
    has_corner = has_corner if hints.labelled is None else hints.labelled
    down = len(rows) - hints.sides["height"] if "height" in hints.sides else None
    across = width - hints.sides["width"] if "width" in hints.sides else None
    has_corner = has_corner and 0 not in (down, across)
    if down is None:
        down = has_corner or (
            bool(rest) and hints.labelled is None and _are_names(top.cells[across or 0 :], rest)
        )
    if across is None:
        edge = [row.cells[0] for row in rows[down:]]
        across = has_corner or (hints.labelled is None and _are_names(edge, [top.cut(1), *inside]))
    if not {down, across} <= {0, 1} or (len(top.cells) < width and not down == across == 1):
        return None
    if down and not _are_labels(top.cells[across - width :]):
        return None
    body = [row.cut(across) for row in rows[down:]]
    labels = [row.cells[0] for row in rows[down:]] if across else None
    if not body or not body[0].cells or (is_table and "" in (labels or ())):
        return None
    columns = top.cells[across - width :] if down else None
    return _table(body, labels, columns, is_table).with_sides(hints.sides)


def _has_named_edge(rows: list[Row]) -> bool:
    """Whether an edge of a table has numbers, as for days, and the other or just the corner has names."""
    corner, top, side, inside = _parts(rows)
    body = [row.cut(1) for row in rows[1:]]
    if top and side and all(isinstance(label, int) for label in [*top, *side]):
        return _are_names([corner], body) and _are_labels(top) and _are_labels(side)
    for names, numbers in (top, side), (side, top):
        are_new = 2 * len(inside.intersection(numbers)) < len(numbers)
        if names and numbers and _are_names([corner, *names], body) and _are_labels(numbers):
            return are_new or str(corner).lower() in USUAL_NAMES[0] or _are_counting(numbers)
    return False


def labelled_edges(rows: list[Row]) -> tuple[bool, bool]:
    """Whether the first row and the first column look like labels. Pre: only the first row may be short."""
    top, rest = rows[0], rows[1:]
    if not rest or len(rest[0].cells) < 2:
        return False, False
    body = [row.cut(1) for row in rest]
    side = [row.cells[0] for row in rest]
    if (len(top.cells) < len(rest[0].cells) or top.cells[0] == CORNER) and _are_labels(top.cells):
        return (has_both := _are_labels(side)), has_both
    has_header = _are_names(top.cells[1:], body)
    return has_header, _are_names(side if has_header else [top.cells[0], *side], body)


def is_operation_table(rows: list[Row]) -> bool:
    """A Cayley table: a sign in the corner, and the same labels along both edges. Pre: a square shape."""
    corner, top, side, inside = _parts(rows)
    if not (isinstance(corner, str) and len(corner) == 1 and len(top) > 1 and _are_labels(top)):
        return False
    if set(top) != set(side) or corner in top or not inside - HOLE_MARKS - {0} <= set(top):
        return False
    if corner == "." or (corner.isalnum() and corner.casefold() not in "xo"):
        return False
    codes = [ord(label) for label in [corner, *top] if isinstance(label, str) and len(label) == 1]
    # In x, y, z the first letter is just a symbol, and a sign that is also inside marks holes.
    in_a_run = len(codes) == len(rows) and max(codes) - min(codes) < len(rows)
    return not (in_a_run or corner in inside)


def _table(
    body: list[Row],
    rows: list[Label] | None = None,
    columns: list[Label] | None = None,
    is_table: bool = False,
) -> Table:
    cells = [row.cells for row in body]
    candidates = None if is_table else as_candidates(cells, rows, columns)
    table = candidates or Table(as_symbols([list(row) for row in cells]), rows=rows, columns=columns)
    named = (("row", rows), ("column", columns))
    notes = [f"{kind} labels {listed(labels, LABELS_SHOWN)}" for kind, labels in named if labels]
    return replace(table, lines=[row.line for row in body], first_column=body[0].first_column).noting(*notes)


def _parts(rows: list[Row]) -> tuple[Label, list[Label], list[Label], set[Label]]:
    """The corner, the top, the side and the inside, with 2.0 and 02 as 2."""
    corner, *top = map(whole, rows[0].cells)
    inside = {cell for row in rows[1:] for cell in row.cells[1:]}
    return corner, top, [whole(row.cells[0]) for row in rows[1:]], set(map(whole, inside))


def _are_labels(cells: list[Label]) -> bool:
    return len(set(cells)) == len(cells) and "" not in cells and "." not in cells


def _are_names(cells: list[Label], body: list[Row]) -> bool:
    """Labels that cannot be one line too many of the square itself."""
    inside = {cell for row in body for cell in row.cells} | HOLE_MARKS
    is_count = set(map(whole, cells)) <= set(range(-1, len(cells) + 2))
    are_new_words = all(isinstance(cell, str) and cell not in inside for cell in cells)
    return _are_labels(cells) and not is_count and are_new_words


def _is_index(cells: list[Label], body: list[Row]) -> bool:
    """The names that pandas gives to columns that have none."""
    return cells == list(range(len(cells))) and len(cells) > 1 and _table(body).fits


def _has_labels(rows: list[Row]) -> bool:
    (corner, top, side, inside), body = _parts(rows), [row.cut(1) for row in rows[1:]]
    if corner == CORNER or is_operation_table(rows):
        return True
    if not (_are_labels(top) and _are_labels(side)) or as_candidates([row.cells for row in rows]):
        return False
    if len({corner, *top, *side, *inside} - HOLE_MARKS - {0}) > len(rows):
        # Too many symbols for a plain square. If the labels are mostly among them, that is just a typo.
        is_named = len(inside & {*top, *side}) < len(top) / 2 or _are_names([corner], body)
        return corner == "" or (is_named and len(body) > 1)
    if corner != "":
        return False
    if top == side and all(isinstance(label, str) for label in top) and top != sorted(top):
        # A Cayley table, whose identity comes first. A reduced square would have its symbols in order.
        return True
    if not _table(body).fits:
        return False
    # Our own output marks its holes, so its empty corner is none; and so it is in a full table.
    is_no_square = not (plain := _table(rows)).fits or plain.repeated is not None
    if "" not in inside and (inside & HOLE_MARKS or is_no_square):
        return True
    if _are_counting(top) and _are_counting(side) and is_no_square:
        return True
    raise InputError(_labels_or_givens(), line=rows[0].line)


def _labels_or_givens() -> str:
    flags = " or ".join(option("format", layout) for layout in LAYOUTS)
    return f"the first row and column may be labels or givens: say {flags}"


def _are_counting(labels: list[Label]) -> bool:
    """As the index that pandas, R or a spreadsheet puts along an edge."""
    runs = range(len(labels)), range(1, len(labels) + 1), string.ascii_uppercase, string.ascii_lowercase
    return any(labels == list(run[: len(labels)]) for run in runs)


def _may_be_givens(rows: list[Row]) -> list[str]:
    """An index from 1 or from A could also start a square that is one larger, and has a mistake in it."""
    corner, top, side, inside = _parts(rows)
    has_room = len({*top, *side, *inside} - HOLE_MARKS) <= len(rows)
    if corner == "" and "" in inside and has_room and _are_counting(top) and top[0] != 0:
        return [f"read with labels, but {_labels_or_givens()}"]
    return []


def _missing_line(rows: list[Row], table: Table) -> list[str]:
    """With labels along one edge and a line too few, the first line of givens looks like labels too."""
    corner, top, side, _ = _parts(rows)
    if corner in ("", CORNER):
        return []
    for kind, other, labels, others in (("column", "row", top, side), ("row", "column", side, top)):
        stems = {re.sub("[0-9]+", "0", label) if isinstance(label, str) else None for label in labels}
        cause = (
            f"{quoted(corner)} may label the first of {len(rows)} {kind}s, with only {len(top)} {other}s: "
            f"add the missing {other}, or say {option('format', 'labelled')}"
        )
        if isinstance(corner, str) and stems == {re.sub("[0-9]+", "0", corner)}:
            raise InputError(cause, line=rows[0].line)
        if len(stems) > 1 and table.used & set(others) and not table.used & set(labels):
            return [cause]
    return []
