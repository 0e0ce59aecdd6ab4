"""Side constraints. Cells are (row, column), each by label or from 1; symbols are the problem's own.

`str()` of a constraint is its statement in the spec language.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar

from qcpmodel.model.errors import InputError, quoted
from qcpmodel.model.grids import label_rows
from qcpmodel.model.labels import Grid, Label, required_label, spelt
from qcpmodel.model.limits import MAX_EXPANSION, MAX_MATES, checked_integer

if TYPE_CHECKING:
    from qcpmodel.model.problem import Problem

Cell = tuple[Label, Label]
Place = tuple[int, int]  # a cell by position, from 0
Term = str | tuple["Term", "Term"]  # a letter, or a product

RELATIONS = ("<", ">", "=", "!=")


@dataclass(frozen=True)
class Constraint:
    keyword: ClassVar[str]
    # Where a spec states it: the line's number and text.
    _origin: tuple[int, str] | None = field(default=None, kw_only=True, compare=False, repr=False)

    def __str__(self) -> str:
        return self._origin[1] if self._origin else self._statement()

    def _statement(self) -> str:
        return self.keyword

    def _set(self, name: str, value: object) -> None:
        object.__setattr__(self, name, value)

    def _check(self, problem: "Problem") -> None:
        """Raises InputError if the constraint makes no sense for the problem."""

    def _areas(self, problem: "Problem") -> dict[str, list[Place]]:
        """By name, the sets of cells in which it lets no symbol repeat."""
        return {}


def _as_cell(cell: Any) -> Cell:
    if isinstance(cell, str) or not isinstance(cell, Iterable) or len(pair := tuple(cell)) != 2:
        raise InputError(f"a cell is (row, column), not {quoted(cell)}")
    return required_label(pair[0]), required_label(pair[1])


def _cell_text(cell: Cell) -> str:
    return f"({spelt(cell[0])}, {spelt(cell[1])})"


@dataclass(frozen=True)
class CellRestriction(Constraint):
    cell: Cell
    symbols: Iterable[Label]

    def __post_init__(self) -> None:
        single = isinstance(self.symbols, str) or not isinstance(self.symbols, Iterable)
        self._set("cell", _as_cell(self.cell))
        self._set("symbols", frozenset(map(required_label, [self.symbols] if single else self.symbols)))

    def _statement(self) -> str:
        return (
            f"cell {_cell_text(self.cell)} {self.keyword} {{{', '.join(sorted(map(spelt, self.symbols)))}}}"
        )

    def _check(self, problem: "Problem") -> None:
        problem._cell(self.cell)
        self._listed(problem)

    def _listed(self, problem: "Problem") -> list[int]:
        return sorted(map(problem._symbol, self.symbols))


class CellIn(CellRestriction):
    """The cell holds one of `symbols`."""

    keyword = "in"


class CellNotIn(CellRestriction):
    """The cell holds none of `symbols`."""

    keyword = "not in"


@dataclass(frozen=True)
class Compare(Constraint):
    """`relation` is "<", ">", "=" or "!=", in the order of the problem's symbols."""

    left: Cell
    relation: str
    right: Cell

    def __post_init__(self) -> None:
        self._set("left", _as_cell(self.left))
        self._set("right", _as_cell(self.right))
        if self.relation not in RELATIONS:
            raise InputError(f"a relation is one of {' '.join(RELATIONS)}, not {quoted(self.relation)}")

    def _statement(self) -> str:
        return f"cell {_cell_text(self.left)} {self.relation} cell {_cell_text(self.right)}"

    def _check(self, problem: "Problem") -> None:
        problem._cell(self.left)
        problem._cell(self.right)


@dataclass(frozen=True)
class Distinct(Constraint):
    """No symbol stands twice in `cells`."""

    cells: Iterable[Cell]

    def __post_init__(self) -> None:
        self._set("cells", tuple(map(_as_cell, self.cells)))

    def _statement(self) -> str:
        return " ".join(["distinct", *map(_cell_text, self.cells)])

    def _check(self, problem: "Problem") -> None:
        for place, times in Counter(map(problem._cell, self.cells)).items():
            if times > 1:
                raise InputError(f"cell {problem._cell_name(*place)} is listed {times} times")

    def _areas(self, problem: "Problem") -> dict[str, list[Place]]:
        return {"a distinct group": list(map(problem._cell, self.cells))}


@dataclass(frozen=True)
class Boxes(Constraint):
    """Sudoku boxes."""

    height: int
    width: int

    def __post_init__(self) -> None:
        self._set("height", checked_integer("a box's height", self.height, 1))
        self._set("width", checked_integer("a box's width", self.width, 1))

    def _statement(self) -> str:
        return f"boxes {self.height} x {self.width}"

    def _check(self, problem: "Problem") -> None:
        if (size := self.height * self.width) != problem.order:
            raise InputError(f"a box of {size} cells cannot hold each of {problem.order} symbols once")

    def _areas(self, problem: "Problem") -> dict[str, list[Place]]:
        boxes = [
            [row // self.height * self.height + column // self.width + 1 for column in range(problem.order)]
            for row in range(problem.order)
        ]
        return _places_by_name("box", boxes)


def _places_by_name(kind: str, names: Grid) -> dict[str, list[Place]]:
    """Names are compared as text, like all labels."""
    places: dict[str, list[Place]] = {}
    titles: dict[str, str] = {}
    for row, labels in enumerate(names):
        for column, label in enumerate(labels):
            title = titles.setdefault(str(label), f"{kind} {spelt(label)}")
            places.setdefault(title, []).append((row, column))
    return places


@dataclass(frozen=True)
class Partition(Constraint):
    """The cells that `grid` marks alike hold every symbol."""

    grid: Grid
    part: ClassVar[str]

    def __post_init__(self) -> None:
        rows = label_rows(getattr(self.grid, "grid", self.grid))
        self._set("grid", tuple(tuple(map(required_label, row)) for row in rows))

    def _check(self, problem: "Problem") -> None:
        if (order := len(list(self.grid))) != problem.order:
            raise InputError(f"this grid has order {order}, but the square has order {problem.order}")
        for name, places in self._areas(problem).items():
            if len(places) != order:
                raise InputError(f"{name} has {len(places)} cells, but needs {order} to hold every symbol")

    def _areas(self, problem: "Problem") -> dict[str, list[Place]]:
        return _places_by_name(self.part, self.grid)


class Regions(Partition):
    """`grid` names the region of each cell, and each region holds every symbol."""

    keyword, part = "regions", "region"


class OrthogonalTo(Partition):
    """Laid over the Latin square `grid`, the square shows each pair of symbols once."""

    keyword, part = "orthogonal to a given square", "the area of the given square's"

    def _check(self, problem: "Problem") -> None:
        super()._check(problem)
        lines = [*self.grid, *zip(*self.grid, strict=True)]
        if any(len(set(map(str, line))) < problem.order for line in lines):
            raise InputError("the given square is not a Latin square")


class Diagonal(Constraint):
    """Both main diagonals hold every symbol."""

    keyword = "diagonal"

    def _areas(self, problem: "Problem") -> dict[str, list[Place]]:
        rows = range(problem.order)
        return {
            "the main diagonal": [(row, row) for row in rows],
            "the antidiagonal": [(row, problem.order - 1 - row) for row in rows],
        }


class Symmetric(Constraint):
    """L[r, c] = L[c, r]; by label, if the rows and the columns have the same ones."""

    keyword = "symmetric"


class Idempotent(Constraint):
    """a*a = a: L[i, i] is the i-th symbol, or the symbol that labels that row and column."""

    keyword = "idempotent"


class Reduced(Constraint):
    """The first row and the first column hold the symbols in order."""

    keyword = "reduced"


class RowComplete(Constraint):
    """Each symbol is directly followed by each other symbol in exactly one row."""

    keyword = "row-complete"


class ColumnComplete(Constraint):
    """Each symbol is directly above each other symbol in exactly one column."""

    keyword = "column-complete"


@dataclass(frozen=True)
class Mates(Constraint):
    """`count` more Latin squares, all mutually orthogonal. Givens and other constraints do not bind them."""

    count: int

    def __post_init__(self) -> None:
        self._set("count", checked_integer("the number of mates", self.count, 0, MAX_MATES))

    def _statement(self) -> str:
        return f"mates {self.count}"


@dataclass(frozen=True)
class Equation(Constraint):
    """A quasigroup identity, where the product a*b is the symbol in row a, column b."""

    left: Term
    right: Term

    @property
    def _letters(self) -> list[str]:
        return sorted(letters_in((self.left, self.right)))

    def _statement(self) -> str:
        return f"identity {_term_text(self.left)} = {_term_text(self.right)}"

    def _check(self, problem: "Problem") -> None:
        if max(problem.order, 2) ** len(self._letters) > MAX_EXPANSION:
            raise InputError(
                f"{len(self._letters)} letters make more than the limit of {MAX_EXPANSION:,} cases"
            )


def letters_in(term: Term) -> set[str]:
    return {term} if isinstance(term, str) else letters_in(term[0]) | letters_in(term[1])


def _term_text(term: Term) -> str:
    if isinstance(term, str):
        return term
    return "*".join(part if isinstance(part, str) else f"({_term_text(part)})" for part in term)


# These only rule out triples, so a solver that knows nothing but lines can honour them.
CELL_LEVEL = (CellRestriction, Idempotent, Reduced)
