"""A # or % may start a comment, or a cell such as #ff0000. A line that has the shape of the data is data."""

import json
import re
from collections import Counter
from collections.abc import Callable

from qcpmodel.base.errors import InputError
from qcpmodel.formats.syntax.delimited import COMMENT_LINE, find_delimiter
from qcpmodel.formats.tables.cells import SPACED_CELL, STRING
from qcpmodel.formats.tables.rows import skipped
from qcpmodel.formats.tables.table import Table
from qcpmodel.model.labels import HOLE_MARKS
from qcpmodel.model.symbols import SHEET_ERROR

MARKED_WORD = re.compile(rf"{STRING}|(?<!\S)[#%]\S*")
# Our own writers' comments.
OURS = re.compile(r'"?[#%] ?(?:symbols: |rectangle: |table: [0-9]|row,? column,? symbol)', re.I)


def read_past_comments(text: str, read: Callable[[str], Table]) -> Table:
    """Reads such lines both ways, and keeps the reading that has more of a square."""
    if "#" not in text and "%" not in text:
        return read(text)
    delimiter = find_delimiter(re.sub(r"(?m)^[#%](?! )", "", text))
    lines = text.split("\n")
    marks = {index: mark for index, line in enumerate(lines) if (mark := _comment_in(line, delimiter))}
    widths = [_width(line, delimiter) for line in lines]
    bare = (width for index, width in enumerate(widths) if width and not _is_remark(lines[index].strip()))
    usual = (Counter(bare) or Counter(filter(None, widths))).most_common(1)[0][0]
    sure = {index for index, mark in marks.items() if _is_cell(mark, delimiter)}
    as_wide = (index for index in marks if widths[index] == usual)
    shaped = {index for index in as_wide if not (delimiter and _is_remark(marks[index]))}

    def reading(data: set[int]) -> Table | InputError:
        changed = [_quoted(line, delimiter) if index in data else line for index, line in enumerate(lines)]
        try:
            table = read("\n".join(changed))
        except InputError as error:
            return error
        return table.noting(*skipped([index + 1 for index in marks if index not in data], "comments"))

    without = reading(sure)
    whole = reading(sure | shaped) if shaped - sure else without
    doubtful = [index + 1 for index in sorted(shaped - sure) if not _is_remark(marks[index])]
    if isinstance(without, InputError):
        if isinstance(whole, InputError):
            raise whole if doubtful else without
        return whole
    if isinstance(whole, Table) and _worth(whole) > _worth(without):
        return whole
    return without.doubting(
        *(f"line {line} has the shape of the data, but was read as a comment" for line in doubtful[:1])
    )


def _comment_in(line: str, delimiter: str | None) -> str | None:
    if OURS.match(line):
        return None
    if delimiter:
        return line.strip() if COMMENT_LINE.match(line) and not line.strip().startswith("sep=") else None
    starts = (found.start() for found in MARKED_WORD.finditer(line) if found[0][0] != '"')
    return next((line[start:] for start in starts), None)


def _is_remark(text: str) -> bool:
    return bool(re.match(r'"?[#%]+(?: |$)', text))


def _is_cell(text: str, delimiter: str | None) -> bool:
    word = text.split(delimiter)[0]
    return word in HOLE_MARKS or (bool(SHEET_ERROR.fullmatch(word)) and word[-1] != "#" and word.isupper())


def _width(line: str, delimiter: str | None) -> int:
    if delimiter:
        return re.sub(r'"[^"]*+"', "", line).count(delimiter) + 1 if line.strip(" ") else 0
    return len(SPACED_CELL.findall(line))


def _quoted(line: str, delimiter: str | None) -> str:
    if delimiter:
        first, separator, rest = line.lstrip(" ").partition(delimiter)
        if first.strip()[:1] not in ("#", "%"):
            return line
        return '"' + first.replace('"', '""') + '"' + separator + rest
    return MARKED_WORD.sub(lambda found: found[0] if found[0][0] == '"' else json.dumps(found[0]), line)


def _worth(table: Table) -> tuple[bool, int, int]:
    is_square = table.fits and len(table.cells) > 1
    return is_square, len(table.cells), sum(cell not in HOLE_MARKS for row in table.cells for cell in row)
