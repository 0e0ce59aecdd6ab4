"""The one rule for numbers in text; docs/formats.md states it. A label keeps the spelling that it came in."""

import re
from decimal import Decimal
from typing import TypeVar

from qcpmodel.base.errors import InputError, quoted

T = TypeVar("T")

GAPS = " '\u2019\u2009\u202f"
# By the decimal mark. The other mark, a space or an apostrophe may stand between thousands.
NUMBER = {
    mark: re.compile(
        rf"[+-]?(?:[0-9]{{1,30}}|[1-9][0-9]{{0,2}}([{other}{GAPS}])[0-9]{{3}}(?:\1[0-9]{{3}}){{0,9}}|(?=\.[0-9]))"
        rf"(?:[{mark}][0-9]{{1,30}})?(?:[eE][+-]?[0-9]{{1,3}})?"
    )
    for mark, other in (".,", ",.")
}


class Numeral(str):
    """A label that was typed like a number, but not as Python writes that number: 007, 9.00 or 0,5."""


class AmbiguousNumeral(Numeral):
    """1.000 in a file that may have decimal commas."""


class WholeFloat(float):
    """A label that was typed as 2.0, and so does not become 2."""


def readings(text: str) -> dict[str, Decimal]:
    """Its value under each decimal mark that makes it a number."""
    values, text = {}, text.strip()
    for mark, number in NUMBER.items():
        if found := number.fullmatch(text):
            digits = text.replace(found[1], "") if found[1] else text
            values[mark] = Decimal(digits.replace(",", "."))
    return values


def value_of(text: str) -> Decimal | None:
    """None if it is no number, or if it could be either of two."""
    values = readings(text)
    if len(set(values.values())) > 1 and ("," in text or isinstance(text, AmbiguousNumeral)):
        return None
    return next(iter(values.values()), None)


def not_a_number(text: str) -> InputError:
    if values := readings(text):
        small, large = (f"{value.normalize():f}" for value in sorted(values.values(), key=abs))
        # With four decimals, no mark can part thousands.
        small = small + "0" if small.partition(".")[2][2:] else small
        return InputError(f"{quoted(text)} may be {small} or {large}: write one of those", label=text)
    return InputError(f"{quoted(text)} is not a number", label=text)


def whole(label: T) -> T | int:
    """The whole number that a label such as 07 or 7.0 spells, or else the label."""
    if isinstance(label, WholeFloat):
        return int(label)
    if isinstance(label, Numeral) and (value := value_of(label)) is not None and value == int(value):
        return int(value)
    return label
