"""Labels are what users call symbols, rows and columns."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from numbers import Number
from typing import Any

from qcpmodel.model.errors import InputError, quoted
from qcpmodel.model.numerals import AmbiguousNumeral, Numeral, WholeFloat, not_a_number, value_of, whole

Label = int | float | str
LabelRows = list[list[Label | None]]

HOLE_MARKS = frozenset(
    [None, -1, "", *".-_?*\u2013\u2014\xb7", "NA", "<NA>", "N/A", "n/a", "#N/A", "NaN", "nan"]
)
BARE_WORD = re.compile(r"[^\W\d_][\w+-]*")
SHORT_DECIMAL = re.compile(r"-?[0-9]{1,9}(?:\.[0-9]{1,6})?")
LARGEST_NUMBER = 10**18
# By name, so that pandas need not be imported.
MISSING_TYPES = ("NAType", "NaTType", "MaskedConstant")


def as_label(value: Any) -> Label | None:
    """A plain int, float or str, or None for a missing value. A whole number is always an int."""
    if value is None or (type(value) is int and abs(value) < LARGEST_NUMBER):
        return value
    if isinstance(value, Numeral | WholeFloat):
        return value
    if isinstance(value, str):
        return str(value)
    if type(value) is float and value % 1 > 0:
        return value
    if type(value).__name__ in MISSING_TYPES:
        return None
    if not isinstance(value, Number) or isinstance(value, bool | complex):
        raise InputError(f"{quoted(value)} is neither a number nor text")
    number: Any = value
    if number != number:
        return None
    if not -LARGEST_NUMBER < number < LARGEST_NUMBER:
        raise InputError("a number in a square has at most 18 digits")
    # By way of its text, a float32 stays 0.1.
    return (
        int(number) if number == int(number) else float(str(number) if hasattr(number, "dtype") else number)
    )


def required_label(value: object) -> Label:
    if type(value) is str or (type(value) is int and abs(value) < LARGEST_NUMBER):
        return value
    if (label := as_label(value)) is None:
        raise InputError("an empty value cannot name anything")
    return label


def as_number(value: Any) -> int | float:
    """Text counts too, such as 2.50 or 2,5."""
    if isinstance(text := value, str):
        # The usual case, ten times quicker.
        if SHORT_DECIMAL.fullmatch(text) and not isinstance(text, AmbiguousNumeral):
            value = float(text)
            return int(value) if value.is_integer() else value
        if (value := value_of(text)) is None:
            raise not_a_number(text)
    if not isinstance(number := as_label(whole(value)), int | float):
        raise InputError(f"{quoted(value)} is not a number", label=value)
    return number


def visible(text: str) -> str:
    """Spells out control characters, which could otherwise steer a terminal or break a line."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def spelt(label: Label) -> str:
    """As a grid or a spec must write it: in quotes, unless it reads back the same without."""
    if not isinstance(label, str) or BARE_WORD.fullmatch(label):
        return str(label)
    if isinstance(label, Numeral) and not re.search(r"[,\s]", label):
        return str(label)
    return json.dumps(label, ensure_ascii=not label.isprintable())


def listed(labels: Sequence[Label], most: int = 256) -> str:
    """For a message: a run as its two ends, and other labels one by one."""
    codes = [ord(label) if isinstance(label, str) and len(label) == 1 else label for label in labels]
    if (
        len(labels) > 4
        and isinstance(codes[0], int)
        and codes == list(range(codes[0], codes[0] + len(codes)))
    ):
        return f"{spelt(labels[0])} to {spelt(labels[-1])}"
    return ", ".join([*(spelt(label)[:40] for label in labels[:most]), *["..."] * (len(labels) > most)])


def positions_among(labels: Sequence[Label | None], wanted: Sequence[Label | None]) -> list[int] | None:
    """Where `labels` has each of `wanted`, if both are the same labels in some order."""
    position = {str(whole(label)): index for index, label in enumerate(labels)}
    keys = [str(whole(label)) for label in wanted]
    same = len(position) == len(labels) == len(keys) and position.keys() == set(keys)
    return [position[key] for key in keys] if same else None


def distinct_labels(kind: str, values: Iterable[Any] | None, order: int) -> tuple[Label, ...]:
    """The `order` labels of the symbols, rows or columns; 1 to `order` if there are none."""
    if values is None:
        return tuple(range(1, order + 1))
    labels = [label for label in map(as_label, values) if label is not None and label != ""]
    if len(labels) != order:
        raise InputError(f"the grid has {order} {kind}, not {len(labels)}")
    if kind == "symbols" and "." in labels:
        raise InputError("a dot marks a hole, and cannot be a symbol")
    # Compared as text, because 1 and "1" are written alike.
    [(commonest, times)] = Counter(map(str, labels)).most_common(1)
    if times > 1:
        raise InputError(f"{quoted(commonest)} names {times} {kind}")
    return tuple(labels)
