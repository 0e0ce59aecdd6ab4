"""A long table with a cost in each line. It may have a million lines, so it is read column by column."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import chain, compress, islice
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcpmodel.base.columns import Column, GrowingColumn, column_of
from qcpmodel.base.errors import InputError, option, quoted
from qcpmodel.base.limits import MAX_COSTS
from qcpmodel.base.numerals import GAPS, AmbiguousNumeral, readings
from qcpmodel.constraints.costs import CostColumns
from qcpmodel.formats.hints import Hints
from qcpmodel.formats.syntax.delimited import COMMENT_LINE, csv_batches, field_label, find_delimiter
from qcpmodel.formats.syntax.stray_statements import not_applied, statement_lines
from qcpmodel.formats.tables.layout import MOST_TITLE_ROWS
from qcpmodel.formats.tables.long import USUAL_NAMES, named_columns
from qcpmodel.formats.tables.rows import HEADER_WITHIN, Row, skipped
from qcpmodel.model.labels import as_number, listed

COST_NAMES = ("cost", "costs", "price", "penalty")
ROLES = "the row, the column, the symbol and the cost"
SEPARATOR = "\0"  # no text holds it
# What is left of a number shows how it is written: 2,345.60 becomes 1,111.10.
SHAPE = str.maketrans("23456789", "11111111")

Lines = list[Sequence[int]]  # of the entries, in runs
Batches = Iterator[tuple[Sequence[int], list[list[str]]]]  # lines, and their fields


class CostTable(NamedTuple):
    entries: CostColumns
    lines: Lines
    notes: list[str]
    doubts: list[str]


def line_of_entry(lines: Lines, number: int) -> int:
    return next(islice(chain(*lines), number, None))


def refuse_too_many_costs(data: bytes) -> None:
    if max(data.count(b"\n"), data.count(b"\r")) > MAX_COSTS:
        raise InputError(f"more than the limit of {MAX_COSTS:,} lines")


def read_cost_table(text: str, hints: Hints) -> CostTable:
    delimiter = find_delimiter(text)
    batches = csv_batches(text, delimiter) if delimiter else _pasted_batches(text)
    line, titles, above, batches = _header(batches, hints)
    try:
        taken, doubts = _chosen(titles, hints)
    except InputError as error:
        error.line = line
        raise
    places, amounts, lines = _columns(batches, list(map(titles.index, taken)), len(titles))
    top = "\n".join(text[:HEADER_WITHIN].split("\n")[: line - 1])
    doubts += [not_applied(statement, at) for at, statement in statement_lines(top)]
    if not lines:
        doubts.append("the table of costs has only its header")
    labels = [each.converted(partial(field_label, decimal_commas=delimiter == ";")) for each in places]
    try:
        costs, notes = _costs(amounts, delimiter)
    except InputError as error:
        error.line = line_of_entry(lines, error.row or 0)
        raise
    notes += [f"the column {quoted(title)} left aside" for title in titles if title not in taken]
    return CostTable(CostColumns(labels, costs), lines, [*skipped(above, "a title"), *notes], doubts)


def _pasted_batches(text: str) -> Batches:
    from qcpmodel.formats.syntax.pasted import paste_in

    paste = paste_in(text, Hints(sides={"width": 4})) if "|" in text or "&" in text or "<t" in text else None
    if not paste:
        return csv_batches(text, " ")
    return iter([([row.line for row in paste.rows], [list(map(str, row.cells)) for row in paste.rows])])


def _filled_records(batches: Batches) -> Iterator[tuple[int, list[str], Batches]]:
    """Each with its line, and with what follows it."""
    for lines, records in batches:
        for below, (line, fields) in enumerate(zip(lines, records, strict=True), 1):
            if any(fields):
                yield line, fields, chain([(lines[below:], records[below:])], batches)


def _header(batches: Batches, hints: Hints) -> tuple[int, list[str], list[int], Batches]:
    """Its line, its titles, the lines of words above it, and the records below it."""
    known, rows = {*COST_NAMES, *(name.lower() for name in hints.columns or ())}, list[int]()
    for line, fields, rest in islice(_filled_records(batches), 2 * MOST_TITLE_ROWS):
        titles = [field.strip().lower() for field in fields]
        is_wide = sum(map(bool, titles)) >= 4 and not COMMENT_LINE.match(fields[0])
        if is_wide and (known.intersection(titles) or not any(map(readings, titles))):
            return line, titles, rows, rest
        if is_wide and not Row(line, list(fields)).is_title:
            break
        if not fields[0].startswith("sep="):
            rows.append(line)
    raise InputError(f"it needs a header that names {ROLES}, such as row,column,symbol,cost", line=1)


def _chosen(titles: list[str], hints: Hints) -> tuple[list[str], list[str]]:
    """The titles of the four columns, and any doubts about them."""
    told = [name.lower() for name in hints.columns or ()]
    if len(told) == 4 or (told and set(told) <= set(titles)):
        names = named_columns(told, titles)
    else:
        names = [next((name for name in usual if name in titles), "") for usual in USUAL_NAMES]
    names += [next((name for name in COST_NAMES if name in titles), "")] if len(names) == 3 else []
    others = [title for title in titles if title and title not in names]
    in_order = iter(others)
    guess = [name or next(in_order, "NAME") for name in names]
    for name in guess:
        if titles.count(name) > 1:
            raise InputError(f"two columns are called {quoted(name)}; rename one")
    if all(names):
        return names, []
    if not names[-1] or len(others) != names.count(""):
        raise InputError(f"say which columns hold {ROLES}, as in {option('columns', guess)}")
    return guess, [f"{listed(guess)} were taken for {ROLES}: confirm it with {option('columns', guess)}"]


def _columns(batches: Batches, places: list[int], width: int) -> tuple[list[Column], list[str], Lines]:
    """The three columns of labels, the costs in runs of text, which save memory, and each record's line."""
    labels, amounts, all_lines = [GrowingColumn() for _ in places[:-1]], list[str](), Lines()
    for lines, records in batches:
        if set(map(len, records)) != {width} or not all(map(itemgetter(places[0]), records)):
            kept = [
                (len(fields) == width and fields[places[0]]) or _is_entry(line, fields, places, width)
                for line, fields in zip(lines, records, strict=True)
            ]
            lines, records = list(compress(lines, kept)), list(compress(records, kept))
        if records:
            all_lines.append(lines)
            for column, place in zip(labels, places, strict=False):
                column.extend(map(itemgetter(place), records))
            amounts.append(SEPARATOR.join(map(itemgetter(places[-1]), records)))
    return [column.finished() for column in labels], amounts, all_lines


def _is_entry(line: int, fields: list[str], places: list[int], width: int) -> bool:
    """A symbol may start with #, so only a line without the header's shape can be a comment."""
    if not "".join(fields).strip() or fields[0].startswith("# ") or fields[0] == "#":
        return False
    if len(fields) <= max(places) or "".join(fields[width:]).strip():
        advice = "; put quotes around a number with a comma" if len(fields) > width else ""
        raise InputError(f"this line has {len(fields)} cells, but the header has {width}{advice}", line=line)
    return True


def _texts(runs: list[str], changes: dict[int, Any]) -> Iterator[str]:
    return chain.from_iterable(run.translate(changes).split(SEPARATOR) for run in runs)


def _costs(runs: list[str], delimiter: str | None) -> tuple[NDArray[np.float64], list[str]]:
    """With notes. Where 1,000 or 1.000 could be either number, the other costs may show the decimal mark."""
    shapes = {shape: readings(shape) for shape in set(_texts(runs, SHAPE))}
    marks = {mark for each in shapes.values() if len(each) == 1 for mark in each}
    decimal_mark = next(iter(marks)) if len(marks) == 1 else None
    # Between commas, a point is usually a decimal point, whatever stands beside it.
    doubted = {",", "."} if delimiter == ";" or (delimiter != "," and "," in "".join(shapes)) else {","}

    def is_settled(text: str) -> bool:
        return bool(decimal_mark and doubted.intersection(text)) and len(shapes[text.translate(SHAPE)]) > 1

    def cost(text: str) -> int | float:
        if decimal_mark and is_settled(text):
            return as_number(readings(text)[decimal_mark])
        return as_number(AmbiguousNumeral(text) if delimiter == ";" or "," in marks else text)

    settled = filter(is_settled, _texts(runs, {})) if any(map(is_settled, shapes)) else ()
    notes = [f"{text.strip()} as {cost(text)}, by the other costs" for text in islice(settled, 1)]
    # If `float` gives the right cost for every shape, it does so for every text, and far sooner.
    plain = str.maketrans(decimal_mark or ".", ".", GAPS + ("." if decimal_mark == "," else ","))
    with suppress(ValueError):
        if all(cost(shape) == float(shape.translate(plain)) for shape in shapes):
            return np.fromiter(map(float, _texts(runs, plain)), np.float64), notes
    return column_of(_texts(runs, {})).converted(cost).values(np.float64), notes
