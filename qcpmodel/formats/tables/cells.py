"""From the text of one cell to a label."""

import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from itertools import chain

from qcpmodel.base.cancellation import checkpoint
from qcpmodel.base.errors import InputError, quoted
from qcpmodel.base.numerals import AmbiguousNumeral, Numeral, WholeFloat, readings, whole
from qcpmodel.model.labels import HOLE_MARKS, Label, LabelRows, as_number, unquoted
from qcpmodel.model.symbols import SHEET_ERROR

INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")
DECIMAL = re.compile(r"-?[0-9]{1,15}(?:\.[0-9]{1,20})?(?:e-[0-9]{2})?")
# A decimal comma without padding, and NumPy's 5.000e-01.
OTHER_NOTATION = re.compile(
    r"-?(?:0|[1-9][0-9]{0,14}),(?:0|[0-9]{0,14}[1-9])|-?[0-9][.,][0-9]++[eE][+-][0-9]{2}"
)
# Groups repeat atomically, never possessively: Python before 3.11.5 gets that wrong.
STRING = r'"(?>(?:[^"\\\n]++|\\.)*)"'
SPACED_CELL = re.compile(rf"{STRING}|\S+")
PUNCTUATED_CELL = re.compile(rf'{STRING}|[^\s,;"]+')


@lru_cache(maxsize=1024)
def bare_label(text: str, decimal_commas: bool = False) -> Label:
    """It is written back as it was typed. With `decimal_commas`, the file may have those."""
    if INTEGER.fullmatch(text):
        return int(text)
    if DECIMAL.fullmatch(text) and str(number := float(text)) == text:
        return WholeFloat(number) if number.is_integer() else number
    if not (values := set(readings(text).values())):
        return text
    return AmbiguousNumeral(text) if decimal_commas and len(values) > 1 else Numeral(text)


def as_symbol(label: Label) -> Label:
    """A symbol is the same number in any country's or program's notation."""
    if isinstance(label, Numeral) and OTHER_NOTATION.fullmatch(label):
        with suppress(InputError):
            return as_number(label)
    return label


def as_symbols(cells: LabelRows) -> LabelRows:
    """Symbols such as 01 or 2.0 that just count up to the order are those numbers."""
    if set(map(type, chain(*cells))).isdisjoint([Numeral, AmbiguousNumeral, WholeFloat]):
        return cells
    order, times = max(len(cells), *map(len, cells)), Counter(chain(*cells))
    symbols = {label: as_symbol(label) for label in times if label is not None}
    used = {whole(each) for each in symbols.values() if not _is_mark(each)}
    are_counting = used <= set(range(-1, order + 1))
    for label, symbol in symbols.items():
        # What is too frequent for a symbol marks the holes.
        if are_counting or times[label] > order:
            symbols[label] = whole(symbol)
    return [[None if cell is None else symbols[cell] for cell in row] for row in cells]


def _is_mark(label: Label) -> bool:
    return label in HOLE_MARKS or (isinstance(label, str) and len(label) == 1)


def refuse_sheet_errors(labels: Iterable[Label | None], line: int | None) -> None:
    for label in labels:
        if label == "#N/A" or (isinstance(label, str) and SHEET_ERROR.fullmatch(label) and label[-1] != "#"):
            raise InputError(f"the label {quoted(label)} is a spreadsheet's error: mend it", line=line)


def label_of(text: str) -> Label:
    return unquoted(text) if text.startswith('"') else bare_label(text)


def labels_in(row: str, cell: re.Pattern[str] = SPACED_CELL) -> list[Label]:
    checkpoint()
    return list(map(label_of if '"' in row else bare_label, cell.findall(row)))
