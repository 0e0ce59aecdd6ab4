"""What every side constraint has: a public statement in labels, and a rule in positions."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from enum import Flag, auto
from typing import Any, ClassVar

from qcpmodel.model.brief import brief
from qcpmodel.model.builder import Builder, Literals
from qcpmodel.model.claim import Claim
from qcpmodel.model.errors import InputError, quoted
from qcpmodel.model.labels import Label, required_label, spelt
from qcpmodel.model.legend import Cell, Legend, Mask, Place


@dataclass(frozen=True)
class Constraint:
    """Cells are (row, column), each by label or from 1. `str()` gives the statement of the spec language."""

    keyword: ClassVar[str]
    # Where a spec states it: the line's number and text.
    _origin: tuple[int, str] | None = field(default=None, kw_only=True, compare=False, repr=False)

    __repr__ = brief

    def __str__(self) -> str:
        return self._origin[1] if self._origin else self.statement()

    def statement(self) -> str:
        return self.keyword

    def rule(self, legend: Legend) -> "Rule":
        """Raises InputError if the constraint makes no sense for a square with these labels."""
        raise NotImplementedError


def normalise(constraint: Constraint, **fields: object) -> None:
    """For `__post_init__`, which finds the fields frozen."""
    vars(constraint).update(fields)


def set_origin(constraint: Constraint, line: int, text: str) -> None:
    normalise(constraint, _origin=(line, text))


def line_of(constraint: Constraint) -> int | None:
    return constraint._origin[0] if constraint._origin else None


def as_cell(cell: Any) -> Cell:
    if isinstance(cell, str) or not isinstance(cell, Iterable) or len(pair := tuple(cell)) != 2:
        raise InputError(f"a cell is (row, column), not {quoted(cell)}")
    return required_label(pair[0]), required_label(pair[1])


def cell_text(cell: Cell) -> str:
    return f"({spelt(cell[0])}, {spelt(cell[1])})"


def variable(place: Place) -> str:
    """A cell in MiniZinc."""
    return f"x[{place[0] + 1}, {place[1] + 1}]"


class Freedom(Flag):
    """What can be permuted in a square without breaking a rule."""

    NOTHING = 0
    SYMBOLS = auto()
    LINES = auto()  # the rows, and in another way the columns
    ELEMENTS = auto()  # rows, columns and symbols alike: an isomorphism


@dataclass(frozen=True)
class Sketch:
    """How a picture shows a rule."""

    outlines: dict[str, list[Place]] = field(default_factory=dict)
    marks: dict[Place, Label] = field(default_factory=dict)  # one in the corner of each cell
    sign: tuple[Place, str, Place] | None = None
    diagonals: bool = False


@dataclass(frozen=True, eq=False)
class Rule:
    """A constraint with its labels resolved. Its three readings check each other, so they share no logic."""

    constraint: Constraint
    # It only rules out triples, so it can be checked on a square with holes.
    cell_level: ClassVar[bool] = False
    freedom: Freedom = field(default=Freedom.NOTHING, kw_only=True)
    mates: int | None = field(default=None, kw_only=True)
    # By name, the sets of cells in which it lets no symbol repeat.
    areas: dict[str, list[Place]] = field(default_factory=dict, kw_only=True)
    sketch: Sketch = field(default=Sketch(), kw_only=True)

    def faults(self, claim: Claim) -> Iterator[str]:
        """The verifier's reading."""
        raise NotImplementedError

    def restrict(self, permitted: Mask) -> None:
        """The lowering's reading, first half: clears the triples that it rules out on its own."""

    def lower(self, builder: Builder, layers: Literals) -> None:
        """Second half: groups and clauses. `layers` has the literal of every (layer, row, column, symbol)."""

    def minizinc(self) -> Iterator[str]:
        """Items over the array x, without any label. An item that several rules yield is written once."""
        raise NotImplementedError
