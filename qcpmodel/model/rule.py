"""What every side constraint has: a public statement in labels, and a rule in positions."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from enum import Flag, auto
from functools import reduce
from operator import and_
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, NotRequired, TypedDict

import numpy as np
from numpy.typing import NDArray

from qcpmodel.base.brief import brief
from qcpmodel.base.errors import InputError, quoted
from qcpmodel.model.labels import Label, Labels, Mask, Place, Square, where_clause
from qcpmodel.model.patterns import Pattern
from qcpmodel.model.quotas import Quotas
from qcpmodel.model.sketch import Sketch
from qcpmodel.terms.terms import Addend, Line, Term

if TYPE_CHECKING:
    from qcpmodel.boolean.builder import Builder, Literals
    from qcpmodel.model.instance import Instance
    from qcpmodel.verifier.claim import Claim


class Broken(TypedDict):
    """A wish that a square does not meet."""

    line: int | None
    statement: str
    where: dict[str, Any]  # the values of its variables, by label
    cost: float


# From a plan.
Change = TypedDict(
    "Change", {"row": Label, "column": Label, "from": Label, "to": Label, "layer": NotRequired[str]}
)


class Origin(NamedTuple):
    """Where a constraint is written."""

    line: int  # 0 outside a spec
    statement: str
    where: Mapping[str, Any]

    @property
    def text(self) -> str:
        return self.statement + where_clause(self.where)


@dataclass(frozen=True)
class Constraint:
    """Cells are (row, column), each by label or from 1. `str()` gives the statement of the spec language."""

    keyword: ClassVar[str]
    _origin: "Origin | None" = field(default=None, kw_only=True, compare=False, repr=False)

    __repr__ = brief

    def __post_init__(self) -> None:
        for each in fields(self):
            if convert := each.metadata.get("convert"):
                vars(self)[each.name] = convert(getattr(self, each.name))

    def __str__(self) -> str:
        return self._origin.text if self._origin else self.statement()

    def statement(self) -> str:
        return self.keyword

    def source(self, labels: Labels) -> str:
        """All the lines that a spec needs for it."""
        return self.statement()

    def rule(self, labels: Labels) -> "Rule":
        """Raises InputError if the constraint makes no sense for a square with these labels."""
        raise NotImplementedError


class Expandable(Constraint):
    """A statement of the rule language. It is measured, then resolved with the labels of all layers."""

    lets: tuple["Expandable", ...]  # those that it uses

    @property
    def name(self) -> str | None:
        """If it is a `let`."""
        return None

    def measure(self, labels: Labels, before: int) -> int:
        """Adds its ground size to that of the statements before. Raises InputError past the limit."""
        raise NotImplementedError


def checked_by(convert: Callable[[Any], object]) -> Any:
    """A constraint's field, whose value this checks and brings to one hashable form."""
    return field(metadata={"convert": convert})


def names_in(labels: Labels) -> object:
    return labels.rows, labels.columns, *((each.name, each.is_table, each.symbols) for each in labels.layers)


def rule_of(constraint: Constraint, labels: Labels) -> "Rule":
    """The last one is kept: a spec resolves each statement to check it, and its problem does so again."""
    names = names_in(labels)
    last: tuple[object, Rule] | None = vars(constraint).get("_last_rule")
    if not last or last[0] != names:
        last = vars(constraint)["_last_rule"] = names, constraint.rule(labels)
    return last[1]


def set_origin(
    constraint: Constraint, line: int, statement: str, where: Mapping[str, Any] | None = None
) -> None:
    vars(constraint)["_origin"] = Origin(line, statement, where or {})


def line_of(constraint: Constraint) -> int | None:
    return constraint._origin.line if constraint._origin else None


def error_in(constraint: Constraint, cause: str) -> InputError:
    error = InputError(cause, line=line_of(constraint) or None)
    error.constraint = constraint
    return error


@contextmanager
def blaming_constraint(constraint: Constraint) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        error.constraint = constraint
        raise


def checked_constraint(value: object, index: int | None = None) -> Constraint:
    if isinstance(value, Constraint):
        return value
    hint = "; put require(...) around it" if type(value).__name__ == "Expression" else ""
    error = InputError(f"{quoted(value)} is neither a statement nor from qcpmodel.constraints{hint}")
    error.index = index
    raise error


def place_in_spec(constraint: Constraint) -> dict[str, Any]:
    """For JSON, as a broken wish has it."""
    line, statement, where = constraint._origin or Origin(0, str(constraint), {})
    return {"line": line or None, "statement": statement, "where": dict(where)}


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
    MATE_SYMBOLS = auto()


@dataclass(eq=False, repr=False)
class Rule:
    """A constraint with its labels resolved. Its three readings check each other, so they share no logic."""

    constraint: Constraint
    cell_level = False  # it only rules out triples, or sets quotas
    allows_holes = False  # it also has a meaning for a square with holes
    is_algebraic = False  # it binds whole squares, so that no walk takes it, and only structure leads far
    symmetry: Symmetry = field(default=Symmetry.NONE, kw_only=True)
    mates: int | None = field(default=None, kw_only=True)
    box: tuple[int, int] | None = field(default=None, kw_only=True)  # the height and width of Sudoku boxes
    mate_symbols: tuple[Label, ...] = field(default=(), kw_only=True)
    given_mate: Square | None = field(default=None, kw_only=True)
    # Lines of row, column, symbol and what that triple costs, in millionths.
    coefficients: NDArray[np.int64] | None = field(default=None, kw_only=True)
    conditions: tuple[Term, ...] = field(default=(), kw_only=True)  # which must all hold
    cost_terms: tuple[Addend, ...] = field(default=(), kw_only=True)  # with factors in millionths
    patterns: tuple[Pattern, ...] = field(default=(), kw_only=True)  # which, if it has any, say all
    layer: "Instance | None" = field(default=None, kw_only=True)  # that it declares
    layers_read: frozenset[int] = field(default=frozenset(), kw_only=True)  # after the first
    # The pairs of layers that it makes orthogonal, each with the one of its conditions that says so, if any.
    orthogonal: dict[tuple[int, int], Term | None] = field(default_factory=dict, kw_only=True)
    # By name, the sets of cells in which it lets no symbol repeat.
    areas: dict[str, list[Place]] = field(default_factory=dict, kw_only=True)
    sketch: Sketch = field(default=Sketch(), kw_only=True)
    positions: tuple[Line, ...] = field(default=(), kw_only=True)  # in a table, of `column_of` and `row_of`

    @classmethod
    def settled(cls, rules: list["Rule"], labels: Labels) -> list["Rule"]:
        """Returns all of a problem's rules, once those of this class have taken the others into account."""
        return rules

    def grounded(self, for_search: bool) -> "Rule":
        """Returns it with its loops written out, unless our own search has a better way."""
        return self

    @property
    def binds_layers(self) -> bool:
        """Whether it says more of further layers than that they are orthogonal."""
        if not self.layers_read:
            return False
        return bool(self.cost_terms or {*self.conditions} - {*self.orthogonal.values()})

    @property
    def mirrored_cells(self) -> list[tuple[Place, Place]]:
        """The pairs that it ties to hold the same symbol."""
        return []

    def violations(self, claim: "Claim") -> Iterator[str]:
        """The verifier's reading."""
        raise NotImplementedError

    def faults(self, claim: "Claim") -> Iterator[str]:
        """Its violations, with the statement."""
        return (f"{violation}, against `{self.constraint}`" for violation in self.violations(claim))

    @property
    def has_costs(self) -> bool:
        return self.coefficients is not None or bool(self.cost_terms)

    @property
    def only_restricts_cells(self) -> bool:
        return self.cell_level and not self.has_costs

    def cost(self, claim: "Claim") -> int:
        """The verifier's reading, in millionths."""
        if self.coefficients is None:
            return 0
        rows, columns, symbols, amounts = self.coefficients.T
        return sum(amounts[claim.array[rows, columns] == symbols].tolist())

    def broken(self, claim: "Claim") -> Iterator[Broken]:
        return iter(())

    def planned(self) -> dict[Place, int]:
        """Returns the symbols of an earlier plan."""
        return {}

    def changes(self, claim: "Claim") -> Iterator[Change]:
        return iter(())

    def parts(self) -> list["Rule"]:
        """Rules that together forbid the same, and that `explain` can name one by one."""
        return [self]

    def sketched(self, labels: Labels) -> Sketch:
        return self.sketch

    def certificate(self, permitted: Mask, areas: list[list[Place]]) -> str | None:
        """A sentence that proves it infeasible with these triples and everyone's `areas`, if there is one."""
        return None

    @property
    def has_certificate(self) -> bool:
        return type(self).certificate is not Rule.certificate

    def set_quotas(self, quotas: Quotas) -> None:
        """Writes those that it states."""

    def restrict(self, permitted: Mask) -> None:
        """The lowering's reading, first half: clears the triples that it rules out on its own."""

    def lower(self, builder: "Builder", square: "Literals") -> None:
        """Second half: groups and clauses. `square` has the literal of every (row, column, symbol)."""

    def minizinc(self) -> Iterator[str]:
        """Items over the array x, without any label. An item that several rules yield is written once."""
        raise NotImplementedError


def common_symmetry(rules: Iterable[Rule]) -> Symmetry:
    return reduce(and_, (rule.symmetry for rule in rules), ~Symmetry.NONE)


class TermRule(Rule):
    """Its `conditions` and `cost_terms` say all, and encode/terms/ has their lowering and MiniZinc text."""

    def minizinc(self) -> Iterator[str]:
        return iter(())


class Remark(Rule):
    """It forbids nothing."""

    cell_level = allows_holes = True

    def violations(self, claim: "Claim") -> Iterator[str]:
        return iter(())

    def minizinc(self) -> Iterator[str]:
        return iter(())
