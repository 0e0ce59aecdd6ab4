"""Builds statements of the rule language with Python's operators, for `Problem(constraints=[...])`.

`&`, `|` and `~` stand for `and`, `or` and `not`. Each expression prints as the rule language, and only that
text reaches a problem. As there, a number in the place of a row or a column is a position from 1.
"""

from collections.abc import Callable, Iterable
from decimal import Decimal
from enum import IntEnum, auto
from typing import Any, NoReturn

import numpy as np

from qcpmodel.base.errors import InputError, quoted
from qcpmodel.model.labels import in_quotes, required_label

__all__ = [
    "Expression",
    "all_of",
    "any_of",
    "cell",
    "column_of",
    "count",
    "different",
    "distinct",
    "implies",
    "minimize",
    "prefer",
    "rank",
    "require",
    "row_of",
]


class _Binding(IntEnum):
    """From the loosest to the tightest."""

    IMPLIES = auto()
    OR = auto()
    AND = auto()
    NOT = auto()
    COMPARISON = auto()
    SUM = auto()
    PRODUCT = auto()
    SIGN = auto()
    ATOM = auto()


def _operator(sign: str, binding: _Binding, is_reflected: bool = False) -> Callable[[Any, Any], "Expression"]:
    def apply(own: Any, other: Any) -> "Expression":
        left, right = (other, own) if is_reflected else (own, other)
        # These two would read on as a chain, or group from the right.
        groups_from_left = binding not in (_Binding.COMPARISON, _Binding.IMPLIES)
        first = _text(left, binding if groups_from_left else binding + 1)
        return Expression(f"{first} {sign} {_text(right, binding + 1)}", binding)

    return apply


class Expression:
    """A value or a condition that may depend on cells. Labels, numbers and tuples combine with it."""

    # NumPy's numbers then leave an operation to the methods below.
    __array_ufunc__ = None

    def __init__(self, text: str, binding: int = _Binding.ATOM) -> None:
        self._text, self._binding = text, binding

    def __repr__(self) -> str:
        return self._text

    def __bool__(self) -> NoReturn:
        raise TypeError(
            f"`{self}` has no value until the square is solved: write &, | and ~ for `and`, `or` and `not`, "
            "(a < b) & (b < c) for a chain, any_of(x == v for v in values) for `in`, and `implies` for `if`"
        )

    def __eq__(self, other: object) -> "Expression":  # type: ignore[override]
        return _operator("=", _Binding.COMPARISON)(self, other)

    def __ne__(self, other: object) -> "Expression":  # type: ignore[override]
        return _operator("!=", _Binding.COMPARISON)(self, other)

    def __neg__(self) -> "Expression":
        return Expression("-" + _text(self, _Binding.SIGN), _Binding.SIGN)

    def __invert__(self) -> "Expression":
        return Expression("not " + _text(self, _Binding.NOT), _Binding.NOT)

    def __abs__(self) -> "Expression":
        return _call("abs", self)

    __lt__ = _operator("<", _Binding.COMPARISON)
    __le__ = _operator("<=", _Binding.COMPARISON)
    __gt__ = _operator(">", _Binding.COMPARISON)
    __ge__ = _operator(">=", _Binding.COMPARISON)
    __add__ = _operator("+", _Binding.SUM)
    __radd__ = _operator("+", _Binding.SUM, is_reflected=True)
    __sub__ = _operator("-", _Binding.SUM)
    __rsub__ = _operator("-", _Binding.SUM, is_reflected=True)
    __mul__ = _operator("*", _Binding.PRODUCT)
    __rmul__ = _operator("*", _Binding.PRODUCT, is_reflected=True)
    __floordiv__ = _operator("//", _Binding.PRODUCT)
    __rfloordiv__ = _operator("//", _Binding.PRODUCT, is_reflected=True)
    __mod__ = _operator("%", _Binding.PRODUCT)
    __rmod__ = _operator("%", _Binding.PRODUCT, is_reflected=True)
    __and__ = _operator("and", _Binding.AND)
    __rand__ = _operator("and", _Binding.AND, is_reflected=True)
    __or__ = _operator("or", _Binding.OR)
    __ror__ = _operator("or", _Binding.OR, is_reflected=True)


class _Statement(str):
    def __bool__(self) -> NoReturn:
        raise TypeError(f"`{self}` is neither true nor false: put each statement in the list of constraints")


def cell(row: object, column: object, layer: str | int | None = None) -> Expression:
    """The symbol in that cell. `layer` is the name of a layer, or the number of a mate."""
    if not isinstance(layer, str):
        return _call("cell", row, column) if layer is None else _call("mate", layer, row, column)
    if not layer.isidentifier():
        raise InputError(f"a layer's name is one word, not {quoted(layer)}")
    return _call(layer, row, column)


def column_of(row: object, symbol: object) -> Expression:
    """The position at which that row holds the symbol."""
    return _call("column_of", row, symbol)


def row_of(column: object, symbol: object) -> Expression:
    """The position at which that column holds the symbol."""
    return _call("row_of", column, symbol)


def rank(symbol: object) -> Expression:
    """The symbol's place among the symbols, from 1."""
    return _call("rank", symbol)


def count(*conditions: object) -> Expression:
    """How many of the conditions hold. This and the next four also take one iterable of them."""
    return _aggregate("count", conditions)


def distinct(*values: object) -> Expression:
    """Whether no value stands twice. They may be tuples."""
    return _aggregate("distinct", values)


def different(*values: object) -> Expression:
    """How many different values there are."""
    return _aggregate("different", values)


def all_of(*conditions: object) -> Expression:
    """Whether all of the conditions hold."""
    return _aggregate("all", conditions)


def any_of(*conditions: object) -> Expression:
    """Whether at least one of the conditions holds."""
    return _aggregate("any", conditions)


def implies(premise: object, conclusion: object) -> Expression:
    """Whether the conclusion holds, or the premise does not."""
    return _operator("implies", _Binding.IMPLIES)(premise, conclusion)


def require(condition: object) -> str:
    """The statement that the condition must hold."""
    return _Statement(f"require {_text(condition)}")


def prefer(condition: object, weight: object = None) -> str:
    """A wish. A square that breaks it costs 1 more, or the `weight`."""
    return _Statement(f"prefer {_text(condition)}" + ("" if weight is None else f" weight {_text(weight)}"))


def minimize(number: object) -> str:
    """The statement that adds the number to the cost."""
    return _Statement(f"minimize {_text(number)}")


def _call(name: str, *arguments: object) -> Expression:
    return Expression(f"{name}({', '.join(map(_text, arguments))})")


def _aggregate(name: str, members: tuple[object, ...]) -> Expression:
    if len(members) == 1 and isinstance(members[0], Iterable) and not isinstance(members[0], str):
        members = tuple(members[0])
    return _call(name, *members) if members else Expression(f"{name}([])")


def _text(value: object, binding: int = _Binding.IMPLIES) -> str:
    """In brackets, unless it binds at least so tightly."""
    expression = value if isinstance(value, Expression) else _constant(value)
    return expression._text if expression._binding >= binding else f"({expression._text})"


def _constant(value: object) -> Expression:
    if isinstance(value, bool | np.bool_):
        return Expression("1 = 1" if value else "1 = 0", _Binding.COMPARISON)
    if isinstance(value, tuple):
        return _call("", *value)
    if isinstance(value, _Statement):
        raise InputError(f"`{value}` is a whole statement, and cannot be part of an expression")
    # In quotes, no label can be taken for a keyword or a name.
    if isinstance(label := required_label(value), str):
        return Expression(in_quotes(label))
    return Expression(f"{Decimal(str(label)):f}", _Binding.SIGN)
