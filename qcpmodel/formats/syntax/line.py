"""A square on one line, as collections of Sudoku have them."""

import math
import re
import string
from collections.abc import Sequence
from dataclasses import replace
from itertools import dropwhile, islice, takewhile

from qcpmodel.base.errors import InputError
from qcpmodel.base.limits import MAX_ORDER
from qcpmodel.formats.hints import Hints
from qcpmodel.formats.syntax.records import HOLES, LEAST_ORDER, Record, record_in
from qcpmodel.formats.tables.cells import bare_label
from qcpmodel.formats.tables.domains import as_candidates
from qcpmodel.formats.tables.rows import skipped
from qcpmodel.formats.tables.table import Table
from qcpmodel.model.labels import Label, LabelRows

ALPHABET = string.digits[1:] + string.ascii_uppercase
LABELS = {character: bare_label(character) for character in string.printable}
# Nine characters for each cell of a Sudoku: a digit where it is a candidate.
PENCIL_MARKS = re.compile(f"(?:{''.join(f'[{digit}.0]' for digit in range(1, 10))}){{81}}")
WORDS = re.compile(r"(?!.*(?:\.\.|[\w.-]{16}|[\[{]))(?=.*[^\W\d_]{2})")
NO_BOXES = "# no boxes"
# Stands for a puzzle without an answer, so that the answers stay beside their puzzles.
NO_ANSWER = "# no answer: "
LINES_SEEN = 8
LONGEST_TEXT = 2**16


def is_preamble(line: str, is_first: bool = False) -> bool:
    """Empty, a comment or a name; a file may also start with its count."""
    text = line.strip()
    is_count = is_first and text.isdigit() and len(text) < 9
    return text[:1] in "#%" or bool(WORDS.match(text[:200])) or is_count


def starts_with_puzzles(head: bytes, hints: Hints) -> bool:
    """Its lines repeat symbols, as the rows of one large square would not. One clash does not make it so."""
    if hints.format not in (None, "line") or hints.charset or hints.range or hints.sides or hints.data:
        return False
    lines = dropwhile(is_preamble, head[:LONGEST_TEXT].decode("latin-1").split("\n")[:-1])
    block = list(islice(takewhile(str.strip, lines), MAX_ORDER))
    repeats = [_repeats_a_symbol(line, hints) for line in block[:LINES_SEEN]]
    if not any(repeats):
        return False
    is_like_a_grid = abs(len(block) - len(block[0].strip())) <= 2
    return 3 * sum(repeats) > len(repeats) if is_like_a_grid else repeats[0]


def _repeats_a_symbol(line: str, hints: Hints) -> bool:
    try:
        record = record_in(line[:LONGEST_TEXT], Hints())
    except InputError:
        return True
    if not record or not isinstance(record.cells, str) or len(record.cells) < LEAST_ORDER**2:
        return False
    symbols = [each for each in record.cells if each not in (*HOLES, "0", str(hints.hole))]
    return len(set(symbols)) < len(symbols)


def read_line(text: str, hints: Hints) -> Table | None:
    """None unless the text has just one such line."""
    lines = text.split("\n") if len(text) < LONGEST_TEXT else []
    is_marked = NO_BOXES in lines or hints.format == "line"
    content = [(number, line) for number, line in enumerate(lines, 1) if line.strip()[:1] not in "#%"]
    *titles, (number, line) = content or [(1, "")]
    # With words above it, even a line of the expected length may be a row of a grid.
    hints = replace(hints, symbols=None) if titles else hints
    is_alone = all(is_preamble(title, is_first=at == 1) for at, title in titles)
    if hints.sides or not is_alone or not (record := record_in(line, hints, is_marked)):
        if hints.format == "line":
            raise InputError(
                "a line has a character for each cell of a square, and . for a hole", line=number
            )
        return None
    table = table_of_record(record, replace(hints, boxes=False) if NO_BOXES in lines else hints)
    headers = [at for at, title in titles if title.lower().split() == ["order", str(table.order)]]
    notes = skipped(headers, "a header") + skipped([at for at, _ in titles if at not in headers], "a title")
    return with_rest(replace(table, lines=[number] * table.order).noting(*notes), record)


def with_rest(table: Table, record: Record) -> Table:
    return table.dropping("the rest of the line left aside", record.rest)


def table_of_record(record: Record, hints: Hints) -> Table:
    table = _pencil_marks(record.cells) or _givens(record.cells)
    order, side = table.order, math.isqrt(table.order)
    if record.has_answer:
        table = table.noting("its answer left aside")
    if record.regions:
        rows = (record.regions[at * order :][:order] for at in range(order))
        names: LabelRows = [[LABELS[each] for each in row] for row in rows]
        return table.with_regions(names, "its second field")
    return table.with_boxes(side, side, hints) if side**2 == order > 1 else table


def _givens(cells: Sequence[str]) -> Table:
    order, used = math.isqrt(len(cells)), set(cells) - HOLES
    if used == set(cells) and (cells.count("0") != order or str(order) in used or len(used) != order):
        # As in a grid, 0 is a hole if nothing else marks one.
        used -= {"0"}
    numbers: Sequence[str] = ALPHABET[:order] if isinstance(cells, str) else [*map(str, range(1, order + 1))]
    is_numbered = used <= set(numbers) and not "".join(used).isalpha()
    labels: list[Label | None] = [bare_label(each) if each in used else None for each in cells]
    rows = [labels[start : start + order] for start in range(0, len(labels), order)]
    if is_numbered and len(numbers) == order:
        return Table(rows, symbols=list(map(bare_label, numbers)), numbered=True, as_line=True)
    return Table(rows, as_line=True)


def _pencil_marks(cells: Sequence[str]) -> Table | None:
    if not isinstance(cells, str) or not PENCIL_MARKS.fullmatch(cells):
        return None
    digits = [re.sub("[.0]", "", each) for each in re.findall(".{9}", cells)]
    table = as_candidates([digits[start : start + 9] for start in range(0, len(digits), 9)])
    return table and replace(table, as_line=True)
