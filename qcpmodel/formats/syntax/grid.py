"""Plain grids and triples: rows of cells between spaces."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from qcpmodel.base.errors import InputError, option
from qcpmodel.base.parsing import parse, tokens
from qcpmodel.formats.hints import Hints
from qcpmodel.formats.tables.cells import bare_label, labels_in
from qcpmodel.formats.tables.headings import is_operation_table
from qcpmodel.formats.tables.rows import CORNER, Row
from qcpmodel.formats.tables.sheet import long_table, read_sheet
from qcpmodel.formats.tables.table import Table
from qcpmodel.formats.tables.triples import read_triple_rows, says_triples

WORD = re.compile(r"\S{2,1024}+")
LIKE_PACKED = re.compile(r"(?=.*[._*?-])[\w.*?-]{3,}+|[0-9]{4,}+")


def read_grid(text: str, hints: Hints) -> Table:
    return _grid(spaced_rows(text, hints), hints)


def read_triples(text: str) -> Table:
    return read_triple_rows(spaced_rows(text, Hints()))


def read_grid_or_triples(text: str, hints: Hints) -> Table:
    rows = spaced_rows(text, hints)
    numbers = [row for row in rows if not row.is_title]
    if not numbers or not numbers[0].header_numbers or any(len(row.cells) != 3 for row in numbers[1:]):
        return _grid(rows, hints)
    if says_triples(text) or len(numbers) not in (1, 4) or len(numbers[0].header_numbers) > len(numbers):
        return read_triple_rows(rows)
    triples = _if_readable(read_triple_rows, rows)
    if not triples or triples.repeated is not None:
        return _grid(rows, hints)
    if grid := _if_readable(partial(_grid, hints=hints), rows):
        if len(numbers) == 1:
            return grid
        raise InputError(
            "this may be a grid of order 3 or three triples: "
            f"say {option('format', 'grid')} or {option('format', 'triples')}"
        )
    return triples


def _if_readable(read: Callable[[list[Row]], Table], rows: list[Row]) -> Table | None:
    try:
        table = read(rows)
    except InputError:
        return None
    return table if table.fits else None


def spaced_rows(text: str, hints: Hints) -> list[Row]:
    lines = tokens(parse("grid", text, "a quoted cell ends with a quote and then a space"))
    packed, rows = _packed(lines, hints), []
    for index, line in enumerate(lines):
        try:
            cells = list(map(bare_label, line)) if index in packed else labels_in(line)
        except InputError as error:
            error.line = line.line
            raise
        rows.append(Row(line.line or 0, cells))
    return rows


def _packed(lines: Sequence[str], hints: Hints) -> set[int]:
    """Which lines have a character for each cell, as puzzles often do."""
    words = {index for index, line in enumerate(lines) if WORD.fullmatch(line)}
    length = len(lines[-1]) if lines else 0
    height = hints.sides.get("height", len(lines) if hints.sides else length)
    last = set(range(len(lines) - height, len(lines)))
    is_whole = 1 < length == hints.sides.get("width", length) and last and last <= words
    whole = last if is_whole and all(len(lines[index]) == length for index in last) else set()
    # Also those of a square with a row too many or too few, so that a refusal can say so.
    likely = {index for index in words if LIKE_PACKED.fullmatch(lines[index])}
    return whole | likely if 2 * len(likely) > len(lines) > 1 and hints.sides.get("width") != 1 else whole


def _grid(rows: list[Row], hints: Hints) -> Table:
    if table := long_table(rows, hints):
        return table
    # Between spaces a labelled square has a short first row, so a full-width one holds givens.
    full_width = len({len(row.cells) for row in rows}) == 1 and len(rows) == len(rows[0].cells)
    plain = full_width and rows[0].cells[0] != CORNER and not is_operation_table(rows)
    if hints.labelled is None and plain and not hints.sides:
        hints = replace(hints, format="unlabelled")
    return read_sheet(rows, hints)
