"""DIMACS colouring files whose graph is that of a Latin square: cells by rows, from 1."""

import math

import numpy as np
from lark import Token

from qcpmodel.base.errors import InputError
from qcpmodel.base.limits import MAX_COLOURING_ORDER
from qcpmodel.base.parsing import parse, tokens
from qcpmodel.formats.tables.domains import table_of_domains
from qcpmodel.formats.tables.table import Table

NO_LETTERS = str.maketrans("eEfF", "    ")


def read_colouring(text: str) -> Table:
    expected = 'lines are "p edge VERTICES EDGES", "e U V" and "f V COLOURS"'
    header, *lines = tokens(parse("colouring", text, expected))
    vertices = int(header.split()[2])
    order = math.isqrt(vertices)
    if order**2 != vertices or not 1 <= order <= MAX_COLOURING_ORDER:
        cause = f"{vertices} vertices are not the cells of a square of order 1 to {MAX_COLOURING_ORDER}"
        raise InputError(cause, line=header.line)
    _check_graph([line for line in lines if line.type == "EDGES"], order)

    lists: dict[int, set[int]] = {}
    stated = [(line, _numbers(line).tolist()) for line in lines if line.type == "COLOURS"]
    first = 0 if any(0 in numbers[1:] for _, numbers in stated) else 1
    symbols = range(first, first + order)
    for line, (vertex, *colours) in stated:
        if not 1 <= vertex <= vertices or not set(colours) <= set(symbols):
            raise InputError(
                f"vertices are 1 to {vertices}, and colours {first} to {symbols[-1]}", line=line.line
            )
        lists[vertex - 1] = lists.get(vertex - 1, set(symbols)) & set(colours)
    return table_of_domains(lists, symbols)


def _numbers(lines: str) -> np.typing.NDArray[np.int64]:
    return np.fromstring(lines.translate(NO_LETTERS), dtype=np.int64, sep=" ")


def _check_graph(runs: list[Token], order: int) -> None:
    """Every two cells of a row or column are joined, and no others: a further edge would be a constraint."""
    # By direction, line and two places along it.
    joined = np.zeros((2, order, order, order), dtype=bool)
    for run in runs:
        ends = _numbers(run).reshape(-1, 2).T - 1
        rows, columns = np.divmod(ends, order)
        in_row, in_column = rows[0] == rows[1], columns[0] == columns[1]
        if (foreign := (in_row == in_column) | ((ends < 0) | (ends >= order**2)).any(axis=0)).any():
            index = int(foreign.argmax())
            offset = [number for number, line in enumerate(run.split("\n")) if line.strip()][index]
            edge = " ".join(map(str, ends[:, index] + 1))
            raise InputError(
                f"edge {edge} joins no two cells of a row or column", line=(run.line or 0) + offset
            )
        joined[0, rows[0, in_row], *np.sort(columns[:, in_row], axis=0)] = True
        joined[1, columns[0, in_column], *np.sort(rows[:, in_column], axis=0)] = True
    missing = ~joined & ~np.tri(order, dtype=bool)
    if missing.any():
        in_column, line, *places = np.unravel_index(missing.argmax(), missing.shape)
        u, v = (place * order + line + 1 if in_column else line * order + place + 1 for place in places)
        raise InputError(f"not the graph of a Latin square: edge {u} {v} is missing")
