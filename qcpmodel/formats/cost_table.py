"""A CSV file with the columns row, column, symbol and cost."""

from typing import NamedTuple

from qcpmodel.constraints.costs import COLUMNS
from qcpmodel.formats.delimited import csv_rows
from qcpmodel.formats.long import column_names
from qcpmodel.formats.rows import Row
from qcpmodel.formats.source import PathLike, decode_text, read_bytes
from qcpmodel.model.errors import InputError, quoted
from qcpmodel.model.labels import Label
from qcpmodel.model.limits import MAX_COSTS


class CostTable(NamedTuple):
    entries: list[list[Label]]
    lines: list[int]
    notes: list[str]


def read_cost_table(path: PathLike, charset: str | None) -> CostTable:
    text, assumed = decode_text(read_bytes(path), charset)
    # No line is a comment: a symbol may start with #.
    header, *rows = [row for row in csv_rows(text, MAX_COSTS) if row.filled] or [Row(1, [])]
    names = ["column" if name == "col" else name for name in column_names(header)]
    for name in COLUMNS:
        if names.count(name) != 1:
            raise InputError(f"its first line must name the column {quoted(name)}, once", line=header.line)
    places, entries, lines = list(map(names.index, COLUMNS)), [], []
    for row in rows:
        if len(row.cells) <= max(places) or row.cut(len(names)).filled:
            raise InputError(
                f"this line has {len(row.cells)} cells, but the header has {len(names)}", line=row.line
            )
        entries.append([row.cells[place] for place in places])
        lines.append(row.line)
    notes = [f"the column {quoted(name)} left aside" for name in names if name not in COLUMNS]
    return CostTable(entries, lines, notes + ["Windows-1252 assumed"] * assumed)
