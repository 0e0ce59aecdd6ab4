"""Refuses text that is far too large for one square at a glance, before its cells are read."""

import re
from itertools import islice

from qcpmodel.base.errors import PastLimit
from qcpmodel.base.limits import MAX_ORDER, MAX_SIDE, MAX_TOKENS
from qcpmodel.base.parsing import has_more
from qcpmodel.formats.hints import Hints
from qcpmodel.formats.tables.layout import MOST_TITLE_ROWS
from qcpmodel.formats.tables.long import is_long_header
from qcpmodel.formats.tables.rows import HEADER_WITHIN, LONGEST, Row

# Labels, titles and margins make a square's text somewhat larger than its order.
LONGEST_SIDE = 3 * MAX_ORDER // 2
FILLED_LINE = re.compile(r"\n[ \t,;]*+[^\s,;<#%]")
LONG_LINE = re.compile(rf"^(?![#%] ).{{{LONGEST_SIDE},}}+", re.M)


def refuse_oversize(text: str, hints: Hints) -> None:
    side, name = (MAX_SIDE, "side of a table") if "table" in hints.sides else (MAX_ORDER, "order")
    # A field book has a line for each cell, and perhaps a rule below each line.
    if has_more(FILLED_LINE, text, 2 * side * (side + 1)):
        raise PastLimit(f"far more lines than a square of the largest {name}, {side}, has cells")
    widths = [_width(line[0]) for line in islice(LONG_LINE.finditer(text.replace("</tr>", "\n")), LONGEST)]
    longest = LONGEST_SIDE * side // MAX_ORDER
    is_large = sum(width > longest for width in widths) > longest
    if max(widths, default=0) > MAX_TOKENS or (is_large and not _is_field_book(text, hints)):
        raise PastLimit(f"far more rows or columns than the largest {name}, {side}")


def _width(line: str) -> int:
    line = line.rstrip(",; \t")
    return max(len(line.split(None, MAX_TOKENS)), *map(line.count, [",", ";", "|", "<td"]))


def _is_field_book(text: str, hints: Hints) -> bool:
    """It may have any number of measurements beside its plots."""
    lines = text[:HEADER_WITHIN].split("\n")[: 2 * MOST_TITLE_ROWS]
    headers = (Row(0, re.findall(r"\w+", line)) for line in lines)
    return bool(hints.columns) or any(is_long_header(header, hints) for header in headers)
