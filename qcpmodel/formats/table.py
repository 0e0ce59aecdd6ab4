"""A square as a file states it, before any rule of Latin squares is applied."""

from collections.abc import Sequence
from dataclasses import dataclass

from qcpmodel.model.errors import InputError
from qcpmodel.model.labels import Label, LabelRows
from qcpmodel.model.problem import Problem


@dataclass(frozen=True)
class Table:
    cells: LabelRows
    lines: Sequence[int] = ()  # the file's line for each row
    symbols: Sequence[Label] | None = None

    def problem(self) -> Problem:
        try:
            return Problem(self.cells, symbols=self.symbols)
        except InputError as error:
            if error.row is not None and self.lines:
                error.line = self.lines[error.row]
            raise
