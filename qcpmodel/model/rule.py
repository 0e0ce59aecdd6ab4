"""What every side constraint has: a public statement in labels, and a rule in positions."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from enum import Flag, auto
from functools import reduce
from operator import and_
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from qcpmodel.model.brief import brief
from qcpmodel.model.builder import Builder, Literals
from qcpmodel.model.claim import Claim
from qcpmodel.model.errors import InputError, quoted
from qcpmodel.model.labels import Cell, Label, Labels, Mask, Place, Square, required_label, spelt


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

    def source(self, labels: Labels) -> str:
        """All the lines that a spec needs for it."""
        return self.statement()

    def rule(self, labels: Labels) -> "Rule":
        """Raises InputError if the constraint makes no sense for a square with these labels."""
        raise NotImplementedError


def normalise(constraint: Constraint, **fields: object) -> None:
    """For `__post_init__`, which finds the fields frozen."""
    vars(constraint).update(fields)


def rule_of(constraint: Constraint, labels: Labels) -> "Rule":
    """The last one is kept: a spec resolves each statement to check it, and its problem does so again."""
    names = labels.symbols, labels.rows, labels.columns
    last: tuple[object, Rule] | None = vars(constraint).get("_last_rule")
    if not last or last[0] != names:
        normalise(constraint, _last_rule=(last := (names, constraint.rule(labels))))
    return last[1]


def set_origin(constraint: Constraint, line: int, text: str) -> None:
    normalise(constraint, _origin=(line, text))


def line_of(constraint: Constraint) -> int | None:
    return constraint._origin[0] if constraint._origin else None


def as_cell(cell: Any) -> Cell:
    if isinstance(cell, str) or not isinstance(cell, Iterable) or len(pair := tuple(cell)) != 2:
        raise InputError(f"a cell is (row, column), not {quoted(cell)}")
    return _as_span(pair[0]), _as_span(pair[1])


def _as_span(lines: Any) -> Label:
    if isinstance(lines, range) and lines and lines.step == 1:
        return f"{lines[0]}..{lines[-1]}"
    return "*" if lines is ... else required_label(lines)


def as_cells(cells: Any) -> tuple[Cell, ...]:
    """One (row, column), or several."""
    listed = tuple(cells) if isinstance(cells, Iterable) else (cells,)
    is_one = len(listed) == 2 and all(
        isinstance(each, str | range) or not isinstance(each, Iterable) for each in listed
    )
    return (as_cell(listed),) if is_one else tuple(map(as_cell, listed))


def as_symbols(symbols: Any) -> frozenset[Label]:
    """One symbol, or several."""
    is_one = isinstance(symbols, str) or not isinstance(symbols, Iterable)
    return frozenset(map(required_label, [symbols] if is_one else symbols))


def cell_text(*cells: Cell) -> str:
    def span(label: Label) -> str:
        return str(label) if re.fullmatch(r"\*|\w+\.\.\w+", str(label)) else spelt(label)

    return " ".join(f"({span(row)}, {span(column)})" for row, column in cells)


def set_text(symbols: Iterable[Label]) -> str:
    return "{" + ", ".join(sorted(map(spelt, symbols))) + "}"


def block_text(start: str, rows: Iterable[Iterable[Any]]) -> str:
    lines = ("  " + " ".join("." if label is None else spec_word(label) for label in row) for row in rows)
    return "\n".join([start, *lines, "end"])


def spec_word(label: Label) -> str:
    return f'"{label}"' if str(label).lower() == "end" else spelt(label)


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
