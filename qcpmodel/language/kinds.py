"""The types of expressions. Every value is a whole number, or a tuple or collection of values."""

from dataclasses import dataclass, field
from typing import Any

from qcpmodel.model.labels import Label


@dataclass(frozen=True)
class Number:
    """Its value is in units of its last decimal. With an `axis`, it is the position of a row or column."""

    decimals: int = 0
    axis: str | None = None
    labels: tuple[Label, ...] = ()  # of that axis


@dataclass(frozen=True)
class Condition:
    pass


@dataclass(frozen=True)
class Symbol:
    """Its value is its rank."""

    labels: tuple[Label, ...]


@dataclass(frozen=True)
class Word:
    """A label as it was written. Its use tells whether it names a row, a column or a symbol."""

    labels: dict[int, str] = field(hash=False)  # those that it may be, by their codes


@dataclass(frozen=True)
class Tuple:
    parts: tuple["Kind", ...]


@dataclass(frozen=True)
class Collection:
    member: "Kind | None"  # None if it is written empty
    is_set: bool = False


Kind = Number | Condition | Symbol | Word | Tuple | Collection

WHOLE, CONDITION = Number(), Condition()


def described(kind: Kind) -> str:
    match kind:
        case Number():
            return f"a {kind.axis or 'number'}"
        case Word():
            return "a label"
        case Tuple():
            return "a pair" if len(kind.parts) == 2 else f"a tuple of {len(kind.parts)}"
        case Collection():
            return "a set" if kind.is_set else "a list"
    return f"a {type(kind).__name__.lower()}"


def breadth(kind: Kind | None) -> int:
    """The types that it is made of."""
    if isinstance(kind, Tuple):
        return 1 + sum(map(breadth, kind.parts))
    return 1 + breadth(kind.member) if isinstance(kind, Collection) else 1


def holds_collection(kind: Kind | None) -> bool:
    if isinstance(kind, Tuple):
        return any(map(holds_collection, kind.parts))
    return isinstance(kind, Collection)


def labelled(kind: Kind | None, value: Any) -> Any:
    """As the user knows it. Tuples and collections become lists."""
    match kind:
        case Number() if kind.decimals:
            whole, rest = divmod(value, 10**kind.decimals)
            return value / 10**kind.decimals if rest else whole
        case Number() | Symbol():
            return kind.labels[value - 1] if 0 < value <= len(kind.labels) else int(value)
        case Word():
            return kind.labels[value]
        case Tuple():
            return list(map(labelled, kind.parts, value))
        case Collection() if isinstance(value, range) and len(value) > 1_000:
            return f"{value[0]}..{value[-1]}"
        case Collection():
            return [labelled(kind.member, each) for each in value]
    return bool(value)
