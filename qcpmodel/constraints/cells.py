"""Constraints that only say which symbols a cell may hold."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from qcpmodel.constraints.syntax import CELL_FOLLOWS, as_cell, as_symbols, cell_text, set_text, statement
from qcpmodel.model.labels import HOLE, Cell, Label, Labels, Mask, Place
from qcpmodel.model.rule import Constraint, Rule, Symmetry, checked_by, variable
from qcpmodel.verifier.claim import Claim


@dataclass(eq=False, repr=False)
class Domains(Rule):
    allowed: dict[Place, list[int]]
    cell_level = allows_holes = True

    def violations(self, claim: Claim) -> Iterator[str]:
        return (claim.holds(at) for at, symbols in self.allowed.items() if claim[at] not in (*symbols, HOLE))

    def restrict(self, permitted: Mask) -> None:
        for place, symbols in self.allowed.items():
            kept = permitted[place][symbols]
            permitted[place] = False
            permitted[place][symbols] = kept

    def minizinc(self) -> Iterator[str]:
        for place, symbols in self.allowed.items():
            yield f"constraint {variable(place)} in {{{', '.join(str(symbol + 1) for symbol in symbols)}}};"


@dataclass(frozen=True, repr=False)
class CellRestriction(Constraint):
    cell: Cell = checked_by(as_cell)
    symbols: Iterable[Label] = checked_by(as_symbols)

    def statement(self) -> str:
        return f"cell {cell_text(self.cell)} {self.keyword} {set_text(self.symbols)}"

    def rule(self, labels: Labels) -> Rule:
        listed = {labels.index("symbol", label) for label in self.symbols}
        allowed = sorted(listed if self.keyword == "in" else set(range(labels.order)) - listed)
        return Domains(self, dict.fromkeys(labels.places([self.cell]), allowed))


class CellIn(CellRestriction):
    """The cell holds one of `symbols`."""

    keyword = "in"


class CellNotIn(CellRestriction):
    """The cell holds none of `symbols`."""

    keyword = "not in"


@statement("cell (1, 2) = 3, != 3, in {1, 3} or not in {1, 3}", CELL_FOLLOWS, "restriction")
def _restriction(cell: Cell, *rest: Any) -> Constraint:
    return (CellNotIn if rest[:-1] in (("!=",), ("not",)) else CellIn)(cell, as_symbols(rest[-1]))


@statement("idempotent")
class Idempotent(Constraint):
    """a*a = a: L[i, i] is the i-th symbol, or the symbol that labels that row and column."""

    keyword = "idempotent"

    def rule(self, labels: Labels) -> Rule:
        labels.require_square(self.keyword)
        rows, columns = labels.operands
        symmetry = Symmetry.ELEMENTS if rows == columns == sorted(rows) else Symmetry.NONE
        return Domains(self, {(rows[a], columns[a]): [a] for a in range(labels.order)}, symmetry=symmetry)


@statement("reduced")
class Reduced(Constraint):
    """The first row and the first column hold the symbols in order."""

    keyword = "reduced"

    def rule(self, labels: Labels) -> Rule:
        labels.require_latin(self.keyword)
        rows, columns = map(range, labels.shape)
        return Domains(self, {(0, i): [i] for i in columns} | {(i, 0): [i] for i in rows})
