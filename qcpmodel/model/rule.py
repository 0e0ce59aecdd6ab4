"""What every side constraint has: a public statement in labels, and a rule in positions."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, fields
from enum import Flag, auto
from functools import reduce
from operator import and_
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from qcpmodel.model.brief import brief
from qcpmodel.model.builder import Builder, Literals
from qcpmodel.model.claim import Claim
from qcpmodel.model.labels import Label, Labels, Mask, Place, Square


@dataclass(frozen=True)
class Constraint:
    """Cells are (row, column), each by label or from 1. `str()` gives the statement of the spec language."""

    keyword: ClassVar[str]
    # Where a spec states it: the line's number and text.
    _origin: tuple[int, str] | None = field(default=None, kw_only=True, compare=False, repr=False)

    __repr__ = brief

    def __post_init__(self) -> None:
        for each in fields(self):
            if convert := each.metadata.get("convert"):
                vars(self)[each.name] = convert(getattr(self, each.name))

    def __str__(self) -> str:
        return self._origin[1] if self._origin else self.statement()

    def statement(self) -> str:
        return self.keyword

    def source(self, labels: Labels) -> str:
        """All the lines that a spec needs for it."""
        return self.statement()

    def rule(self, labels: Labels) -> "Rule":
        """Raises InputError if the constraint makes no sense for a square with these labels."""
        raise NotImplementedError


def checked_by(convert: Callable[[Any], object]) -> Any:
    """A constraint's field, whose value this checks and brings to one hashable form."""
    return field(metadata={"convert": convert})


def rule_of(constraint: Constraint, labels: Labels) -> "Rule":
    """The last one is kept: a spec resolves each statement to check it, and its problem does so again."""
    names = labels.symbols, labels.rows, labels.columns
    last: tuple[object, Rule] | None = vars(constraint).get("_last_rule")
    if not last or last[0] != names:
        last = vars(constraint)["_last_rule"] = names, constraint.rule(labels)
    return last[1]


def set_origin(constraint: Constraint, line: int, text: str) -> None:
    vars(constraint)["_origin"] = line, text


def line_of(constraint: Constraint) -> int | None:
    return constraint._origin[0] if constraint._origin else None


def variable(place: Place) -> str:
    """A cell in MiniZinc."""
    return f"x[{place[0] + 1}, {place[1] + 1}]"


class Symmetry(Flag):
    """What can be permuted in a square without breaking a rule."""

    NONE = 0
    SYMBOLS = auto()
    ROWS = auto()
    COLUMNS = auto()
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
    cell_level: ClassVar[bool] = False  # it only rules out triples
    allows_holes: ClassVar[bool] = False  # it also has a meaning for a square with holes
    is_algebraic: ClassVar[bool] = False  # it binds the whole square, so that only structure leads far
    symmetry: Symmetry = field(default=Symmetry.NONE, kw_only=True)
    mates: int | None = field(default=None, kw_only=True)
    box: tuple[int, int] | None = field(default=None, kw_only=True)  # the height and width of Sudoku boxes
    mate_symbols: tuple[Label, ...] = field(default=(), kw_only=True)
    given_mate: Square | None = field(default=None, kw_only=True)
    # Lines of row, column, symbol and what that triple costs, in millionths.
    coefficients: NDArray[np.int64] | None = field(default=None, kw_only=True)
    # By name, the sets of cells in which it lets no symbol repeat.
    areas: dict[str, list[Place]] = field(default_factory=dict, kw_only=True)
    sketch: Sketch = field(default=Sketch(), kw_only=True)

    def violations(self, claim: Claim) -> Iterator[str]:
        """The verifier's reading."""
        raise NotImplementedError

    def certificate(self, permitted: Mask, areas: list[list[Place]]) -> str | None:
        """A sentence that proves it infeasible with these triples and everyone's `areas`, if there is one."""
        return None

    @property
    def has_certificate(self) -> bool:
        return type(self).certificate is not Rule.certificate

    def restrict(self, permitted: Mask) -> None:
        """The lowering's reading, first half: clears the triples that it rules out on its own."""

    def lower(self, builder: Builder, layers: Literals) -> None:
        """Second half: groups and clauses. `layers` has the literal of every (layer, row, column, symbol)."""

    def minizinc(self) -> Iterator[str]:
        """Items over the array x, without any label. An item that several rules yield is written once."""
        raise NotImplementedError


def common_symmetry(rules: Iterable[Rule]) -> Symmetry:
    return reduce(and_, (rule.symmetry for rule in rules), ~Symmetry.NONE)


class Remark(Rule):
    """It forbids nothing."""

    cell_level = allows_holes = True

    def violations(self, claim: Claim) -> Iterator[str]:
        return iter(())

    def minizinc(self) -> Iterator[str]:
        return iter(())
