"""Labels are what users call symbols, rows and columns. This is the rule for reading a grid of them."""

import json
import math
import re
import string
from collections import Counter
from collections.abc import Iterable, Sequence
from numbers import Integral, Real
from typing import Any

from qcpmodel.model.errors import InputError, quoted
from qcpmodel.model.limits import checked_order

Label = int | str
Grid = Iterable[Iterable[Any]]
LabelRows = list[list[Label | None]]

HOLE_MARKS = frozenset([None, -1, "", ".", "-", "_", "?", "*", "NA", "N/A", "n/a", "#N/A", "NaN", "nan"])
BARE_WORD = re.compile(r"[^\W\d_][\w+-]*")
LARGEST_NUMBER = 10**18


def as_label(value: object) -> Label | None:
    """A plain int or str, or None for None and NaN."""
    if value is None or (type(value) is int and abs(value) < LARGEST_NUMBER):
        return value
    if isinstance(value, str):
        return str(value)
    if isinstance(value, Real) and not isinstance(value, bool):
        if not -LARGEST_NUMBER < value < LARGEST_NUMBER and value == value:  # type: ignore[operator]
            raise InputError("a number in a square has at most 18 digits")
        if isinstance(value, Integral) or float(value).is_integer():
            return int(math.floor(value))  # noqa: RUF046 (NumPy floors to its own types)
        if math.isnan(value):
            return None
    raise InputError(f"{quoted(value)} is neither a whole number nor text")


def required_label(value: object) -> Label:
    if (label := as_label(value)) is None:
        raise InputError("an empty value cannot name anything")
    return label


def visible(text: str) -> str:
    """Spells out control characters, which could otherwise steer a terminal or break a line."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def spelt(label: Label) -> str:
    """As a grid or a spec must write it: in quotes, unless it reads back the same without."""
    if isinstance(label, int) or BARE_WORD.fullmatch(label):
        return str(label)
    return json.dumps(label, ensure_ascii=not label.isprintable())


def label_rows(grid: Grid) -> LabelRows:
    """The grid as a square list of lists."""
    try:
        rows = [[as_label(value) for value in row] for row in grid]
    except TypeError:
        raise InputError("a grid is a list of rows, each a list of symbols") from None
    order = len(rows)
    if len({len(row) for row in rows}) == 1 and len(rows[0]) != order:
        raise InputError(f"not a square: {order} rows of {len(rows[0])}")
    checked_order(order)
    for index, row in enumerate(rows):
        if len(row) != order:
            raise InputError(f"row {index + 1} has {len(row)} cells, but there are {order} rows", row=index)
    return rows


def distinct_labels(kind: str, values: Iterable[Any] | None, order: int) -> tuple[Label, ...]:
    """The `order` labels of the symbols, rows or columns; 1 to `order` if there are none."""
    if values is None:
        return tuple(range(1, order + 1))
    labels = [label for label in map(as_label, values) if label is not None and label != ""]
    if len(labels) != order:
        raise InputError(f"a square of order {order} has {order} {kind}, not {len(labels)}")
    if kind == "symbols" and "." in labels:
        raise InputError("a dot marks a hole, and cannot be a symbol")
    # Compared as text, because 1 and "1" are written alike.
    [(commonest, times)] = Counter(map(str, labels)).most_common(1)
    if times > 1:
        raise InputError(f"{quoted(commonest)} names {times} {kind}")
    return tuple(labels)


def infer_symbols(rows: Sequence[Sequence[Label | None]]) -> tuple[Label, ...]:
    """The symbols of a grid that does not name them. Where 0 is not among them, it marks a hole."""
    order = len(rows)
    present = {label for row in rows for label in row}
    used = {label for label in present - HOLE_MARKS if label is not None}
    if not present & HOLE_MARKS and not _zero_in_every_line(rows):
        used.discard(0)
    words = [label for label in used if isinstance(label, str)]
    # A word among numbers is more likely a slip than a symbol, and 0 beside n more likely a hole.
    doubtful = any(len(word) > 1 for word in words) and len(words) < len(used)
    if len(used) == order and not doubtful and not {0, order} <= used <= set(range(order + 1)):
        return tuple(sorted(used, key=lambda label: (isinstance(label, str), label)))
    from_zero, from_one = range(order), range(1, order + 1)
    numberings = [from_zero, from_one] if -1 in present else [from_one, from_zero]
    alphabets: list[Sequence[Label]] = [*numberings, string.ascii_uppercase, string.ascii_lowercase]
    for alphabet in alphabets:
        if len(alphabet) >= order and used <= set(alphabet[:order]):
            return tuple(alphabet[:order])
    listed = ", ".join(quoted(label, 16) for label in sorted(used, key=str)[:12])
    raise InputError(
        f"cannot tell the {order} symbols from the {len(used)} that appear "
        f"({listed}{', ...' if len(used) > 12 else ''}): "
        "name the symbols (--symbols), or the mark for a hole (--hole)"
    )


def _zero_in_every_line(rows: Sequence[Sequence[Label | None]]) -> bool:
    """True for a full square on 0..n-1."""
    lines = [*rows, *zip(*rows, strict=True)]
    return all(line.count(0) == 1 and len(rows) not in line for line in lines)
