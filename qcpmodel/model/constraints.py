"""Side constraints. Cells are (row, column), each by label or from 1; symbols are the problem's own."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from qcpmodel.model.labels import Label

if TYPE_CHECKING:
    from qcpmodel.model.problem import Problem

Cell = tuple[Label, Label]


@dataclass(frozen=True)
class Constraint:
    def _check(self, problem: "Problem") -> None:
        """Raises InputError if the constraint makes no sense for the problem."""


@dataclass(frozen=True)
class CellIn(Constraint):
    cell: Cell
    symbols: tuple[Label, ...]
