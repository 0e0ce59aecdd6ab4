"""A long table with a cost in each line. It may have a million lines, so it is read column by column."""

from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import NamedTuple

from qcpmodel.formats.delimited import COMMENT_LINE, csv_records, field_label, find_delimiter
from qcpmodel.formats.hints import Hints
from qcpmodel.formats.layout import MOST_TITLE_ROWS
from qcpmodel.formats.long import USUAL_NAMES, named_columns
from qcpmodel.formats.rows import Row, skipped
from qcpmodel.model.cancellation import checkpoint
from qcpmodel.model.errors import InputError, option, quoted
from qcpmodel.model.labels import Label, as_number, converted, listed
from qcpmodel.model.limits import MAX_COSTS
from qcpmodel.model.numerals import AmbiguousNumeral, readings

COST_NAMES = ("cost", "costs", "price", "penalty")
ROLES = "the row, the column, the symbol and the cost"
LINES_AT_ONCE = 2_000

Records = Iterator[tuple[int, list[str]]]


class CostTable(NamedTuple):
    entries: list[tuple[Label, ...]]
    lines: list[int]
    notes: list[str]
    doubts: list[str]


def refuse_too_many_costs(data: bytes) -> None:
    if max(data.count(b"\n"), data.count(b"\r")) > MAX_COSTS:
        raise InputError(f"more than the limit of {MAX_COSTS:,} lines")


def read_cost_table(text: str, hints: Hints) -> CostTable:
    delimiter = find_delimiter(text)
    records = csv_records(text, delimiter) if delimiter else _pasted_records(text)
    line, titles, above = _header(records, hints)
    try:
        taken, doubts = _chosen(titles, hints)
    except InputError as error:
        error.line = line
        raise
    (*places, amounts), lines = _columns(records, list(map(titles.index, taken)), len(titles))
    try:
        labels = [
            converted(column, partial(field_label, decimal_commas=delimiter == ";")) for column in places
        ]
        costs, notes = _costs(amounts, delimiter)
    except InputError as error:
        error.line = lines[error.row or 0]
        raise
    notes += [f"the column {quoted(title)} left aside" for title in titles if title not in taken]
    return CostTable(
        list(zip(*labels, costs, strict=True)), lines, [*skipped(above, "a title"), *notes], doubts
    )


def _pasted_records(text: str) -> Records:
    from qcpmodel.formats.pasted import paste_in

    paste = paste_in(text, Hints(sides={"width": 4})) if "|" in text or "&" in text or "<t" in text else None
    if not paste:
        return csv_records(text, " ")
    return ((row.line, list(map(str, row.cells))) for row in paste.rows)


def _header(records: Records, hints: Hints) -> tuple[int, list[str], list[int]]:
    """Its line, its titles, and the lines of words above it."""
    known, rows = {*COST_NAMES, *(name.lower() for name in hints.columns or ())}, list[int]()
    for line, fields in islice(filter(lambda record: any(record[1]), records), 2 * MOST_TITLE_ROWS):
        titles = [field.strip().lower() for field in fields]
        is_wide = sum(map(bool, titles)) >= 4 and not COMMENT_LINE.match(fields[0])
        if is_wide and (known.intersection(titles) or not any(map(readings, titles))):
            return line, titles, rows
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


def _columns(records: Records, places: list[int], width: int) -> tuple[list[list[str]], list[int]]:
    """Those of the fields, and each record's line."""
    columns, lines = [list[str]() for _ in places], list[int]()
    while part := list(islice(records, LINES_AT_ONCE)):
        checkpoint()
        part = [
            each
            for each in part
            if (len(each[1]) == width and each[1][places[0]]) or _is_entry(*each, places, width)
        ]
        lines += [line for line, _ in part]
        for column, place in zip(columns, places, strict=True):
            column += [fields[place] for _, fields in part]
    return columns, lines


def _is_entry(line: int, fields: list[str], places: list[int], width: int) -> bool:
    """A symbol may start with #, so only a line without the header's shape can be a comment."""
    if not "".join(fields).strip() or fields[0].startswith("# ") or fields[0] == "#":
        return False
    if len(fields) <= max(places) or "".join(fields[width:]).strip():
        advice = "; put quotes around a number with a comma" if len(fields) > width else ""
        raise InputError(f"this line has {len(fields)} cells, but the header has {width}{advice}", line=line)
    return True


def _costs(texts: list[str], delimiter: str | None) -> tuple[list[int | float], list[str]]:
    """With notes. Where 1,000 or 1.000 could be either number, the other costs may show the decimal mark."""
    distinct = set(texts)
    has_commas = "," in "".join(distinct)
    if not has_commas and delimiter != ";":
        return converted(texts, as_number), []
    values = {text: readings(text) for text in sorted(distinct) if "," in text or "." in text}
    marks = {mark for each in values.values() if len(each) == 1 for mark in each}
    settled = {
        text: as_number(each[mark])
        for text, each in values.items()
        for mark in marks
        # Between commas, a point is usually a decimal point, whatever stands beside it.
        if len(each) > 1 and len(marks) == 1 and (delimiter != "," or "," in text)
    }

    def cost(text: str) -> int | float:
        if text in settled:
            return settled[text]
        return as_number(AmbiguousNumeral(text) if delimiter == ";" or "," in marks else text)

    notes = [f"{text.strip()} as {value}, by the other costs" for text, value in islice(settled.items(), 1)]
    return converted(texts, cost), notes
