"""Long tables, such as field books: a line for each cell, under a header."""

from collections import Counter
from dataclasses import replace
from functools import partial
from itertools import combinations

from qcpmodel.base.errors import InputError, option, quoted, suggestion
from qcpmodel.base.limits import MAX_MATES, check_table_size, checked_order
from qcpmodel.base.numerals import whole
from qcpmodel.formats.hints import Hints
from qcpmodel.formats.tables.cells import as_symbols, refuse_sheet_errors
from qcpmodel.formats.tables.rows import Row
from qcpmodel.formats.tables.table import Table
from qcpmodel.formats.tables.triples import cells_of
from qcpmodel.model.labels import HOLE_MARKS, Label, listed
from qcpmodel.model.shape import not_a_square

# For the row, the column and the symbol. Of several, the first counts.
USUAL_NAMES = (
    ("row", "rows", "subject", "participant"),
    ("column", "col", "columns", "cols", "period"),
    ("symbol", "treatment", "trt", "treat", "treatments", "condition", "variety", "entry", "value"),
)
# These tell several squares apart.
KEYS = ("replicate", "rep", "square", "location", "file", "completion")
MOST_GUESSED = 20  # columns


def column_names(header: Row) -> list[str]:
    return [str(cell).lower() for cell in header.cells]


def is_long_header(row: Row, hints: Hints) -> bool:
    names = set(column_names(row))
    if hints.columns:
        return bool(names & {name.lower() for name in hints.columns})
    return len(names) > 2 and all(names.intersection(usual) for usual in USUAL_NAMES[:2])


def likely_columns(rows: list[Row]) -> list[str]:
    """Under a header with other names: two columns that make each pair once, and one with the symbols."""
    header, *lines = rows
    if not 3 <= len(header.cells) <= MOST_GUESSED or not all(isinstance(cell, str) for cell in header.cells):
        return []
    transposed = zip(*(line.cells for line in lines), strict=False)
    columns = dict(zip(map(str, header.cells), transposed, strict=False))
    sizes = {name: len(set(cells) - HOLE_MARKS) for name, cells in columns.items() if name}
    full = [name for name in sizes if HOLE_MARKS.isdisjoint(columns[name])]
    for row, column in combinations(full, 2):
        pairs = set(zip(columns[row], columns[column], strict=True))
        if 1 < sizes[row] == sizes[column] < len(pairs) == len(lines):
            others = [name for name in sizes if name not in (row, column) and sizes[name] <= sizes[row]]
            return [row, column, max(others, key=sizes.__getitem__)] if others else []
    return []


def read_long_rows(header: Row, rows: list[Row], hints: Hints, order: int | None = None) -> Table:
    titles, rows = column_names(header), [row for row in rows if row.filled]
    if not rows and not order:
        raise InputError("no cells are listed under this header", line=header.line)
    index = [row.cells[0] for row in rows if len(row.filled) == len(titles) + 1]
    if len(rows) > 1 and index in (list(range(len(rows))), list(range(1, len(rows) + 1))):
        # R and pandas print an index that has no name.
        titles = ["", *titles]
    known = {f"mate{k}": f"mate {k}" for k in range(1, MAX_MATES + 1)}
    known |= {title.removeprefix("layer "): title for title in hints.layers}
    known |= {f"treatment{int(title[5:]) + 1}": title for title in hints.layers if title.startswith("mate ")}
    layers = {name: title for name, title in known.items() if name in titles}
    taken = [*_chosen(titles, hints, header, rows), *layers]
    for title in taken:
        if titles.count(title) > 1:
            raise InputError(f"two columns are called {quoted(title)}; rename one", line=header.line)
    places = list(map(titles.index, taken))
    for row in rows:
        if row.cut(len(titles)).filled:
            raise InputError("this line has more cells than the header", line=row.line)
        if len(row.cells) <= max(places) or "" in (row.cells[places[0]], row.cells[places[1]]):
            raise InputError("each line needs a row, a column and a symbol", line=row.line)
        refuse_sheet_errors([row.cells[place] for place in places[:2]], row.line)
    square_in = partial(_square, places=places, hints=hints, order=order, layers=list(layers.values()))
    try:
        table = square_in(rows)
    except InputError:
        keys = [titles.index(key) for key in KEYS if key in titles and key not in taken]
        groups: dict[str, list[Row]] = {}
        for row in rows:
            groups.setdefault(str([row.cells[key : key + 1] for key in keys]), []).append(row)
        if not 1 < len(groups) < len(rows):
            raise
        table, *more = map(square_in, groups.values())
        table, taken = replace(table, more=more), taken + [titles[key] for key in keys]
    aside = [title for title in titles if title and title not in taken]
    nameless = [at for at, title in enumerate(titles) if not title]
    unnamed = [row.cells[at] for at in nameless for row in rows if row.cells[at : at + 1] not in ([], [""])]
    is_usual = taken[:3] == [each[0] for each in USUAL_NAMES]
    notes = [] if is_usual else [f"{listed(taken[:3])} as row, column and symbol"]
    if aside:
        notes.append(f"{listed(aside)} left aside")
    if unnamed in (list(range(len(rows))), list(range(1, len(rows) + 1))) and unnamed:
        return table.noting(*notes, "an index left aside")
    values = list(dict.fromkeys(unnamed))[: len(table.cells)]
    return table.noting(*notes).dropping("a column without a name left aside", values)


def named_columns(names: list[str], titles: list[str], line: int | None = None) -> list[str]:
    for name in names:
        if name not in titles:
            hint = suggestion(name, titles) or f"; there are {listed(titles)}"
            raise InputError(f"no column is called {quoted(name)}{hint}", line=line)
    return names


def _chosen(titles: list[str], hints: Hints, header: Row, rows: list[Row]) -> list[str]:
    if hints.columns:
        names = [name.lower() for name in hints.columns]
        if len(set(names)) != 3 or len(names) != 3:
            raise InputError(f"{option('columns')} takes three names: of the row, the column and the symbol")
        return named_columns(names, titles, header.line)
    names = [next((name for name in usual if name in titles), "") for usual in USUAL_NAMES]
    if not names[2]:
        others = [title for title in titles if title and title not in names]
        columns = zip(titles, zip(*(row.cells for row in rows), strict=False), strict=False)
        sizes = {title: len(set(cells) - HOLE_MARKS) for title, cells in columns}
        order = max(sizes.get(name, 0) for name in names[:2])
        likeliest = min(reversed(others), key=lambda name: abs(sizes.get(name, 0) - order), default="NAME")
        example = option("columns", [*names[:2], likeliest])
        raise InputError(
            f"which of {listed(others)} holds the symbols? Say so, as in {example}", line=header.line
        )
    return names


def _square(rows: list[Row], places: list[int], hints: Hints, order: int | None, layers: list[str]) -> Table:
    """Labels keep the order of their first appearance; numbers are positions."""
    rows = [Row(row.line, [row.cells[at] for at in places]) for row in rows]
    names: list[list[Label]] = [list(dict.fromkeys(row.cells[axis] for row in rows)) for axis in (0, 1)]
    for first in (1, 0) if order else ():
        if {*names[0], *names[1]} <= set(every := list[Label](range(first, first + checked_order(order)))):
            cells = as_symbols(cells_of(rows, every, every))
            return Table(cells, symbols=every if {row.cells[2] for row in rows} <= set(every) else None)
    height, width = map(len, names)
    check_table_size(height, width, 1 if "table" in hints.sides else max(height, width))
    is_whole = len(rows) >= height * width
    if height != width and not hints.sides:
        raise not_a_square(height, width, "" if is_whole else "; list the holes too")
    for axis, labels in enumerate(names):
        if set(map(whole, labels)) in (set(range(len(labels))), set(range(1, len(labels) + 1))):
            names[axis] = sorted(labels, key=whole)
        elif not is_whole:
            times = Counter(row.cells[axis] for row in rows)
            rarest = min(times, key=times.__getitem__)
            raise InputError(
                f"some cells are not listed, so the order is unclear: {('row', 'column')[axis]} "
                f"{quoted(rarest)} has {times[rarest]} of {(width, height)[axis]}; list the holes too"
            )
    cells, *others = (as_symbols(cells_of(rows, names[0], names[1], at)) for at in range(2, len(places)))
    return Table(cells, rows=names[0], columns=names[1], layers=dict(zip(layers, others, strict=True)))
