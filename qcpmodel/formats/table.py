"""A square as a file states it, before any rule of Latin squares is applied."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

from qcpmodel.model.constraints import Constraint
from qcpmodel.model.errors import InputError
from qcpmodel.model.labels import HOLE_MARKS, Label, LabelRows
from qcpmodel.model.problem import Problem


@dataclass(frozen=True)
class Table:
    cells: LabelRows
    lines: Sequence[int] = ()  # the file's line for each row
    symbols: Sequence[Label] | None = None
    rows: Sequence[Label | None] | None = None
    columns: Sequence[Label | None] | None = None
    constraints: Sequence[Constraint] = ()
    # The format has no labels: `symbols` are its own numbers for the first symbol, the second, and so on.
    numbered: bool = False
    mates: Sequence[LabelRows] = ()

    def problem(self) -> Problem:
        try:
            return Problem(
                self.cells,
                symbols=self.symbols,
                rows=self.rows,
                columns=self.columns,
                constraints=self.constraints,
            )
        except InputError as error:
            if error._row is not None and self.lines:
                error.line = self.lines[error._row]
            raise

    @property
    def is_partial_latin_square(self) -> bool:
        """Whatever its symbols turn out to be: there are not too many, and none is repeated in a line."""
        present = {cell for row in self.cells for cell in row}
        holes = present & HOLE_MARKS or {0}
        lines = (
            [cell for cell in line if cell not in holes]
            for line in [*self.cells, *zip(*self.cells, strict=True)]
        )
        return len(present - holes) <= len(self.cells) and all(len(set(line)) == len(line) for line in lines)

    def with_hole(self, mark: Label) -> Self:
        return replace(
            self, cells=[[None if str(cell) == str(mark) else cell for cell in row] for row in self.cells]
        )

    def with_symbols(self, symbols: Sequence[Label]) -> Self:
        """A numbered format's symbols are renamed in order, unless its cells hold the new ones."""
        used = {cell for row in self.cells for cell in row} - {None, -1}
        if not self.numbered or not self.symbols or len(symbols) != len(self.symbols) or used <= set(symbols):
            return replace(self, symbols=symbols, numbered=False)
        if self.constraints:
            raise InputError("the symbols of a file that restricts cells cannot be renamed")
        names: dict[Label | None, Label | None] = {-1: None, **dict(zip(self.symbols, symbols, strict=True))}
        cells = [[names.get(cell, cell) for cell in row] for row in self.cells]
        return replace(self, cells=cells, symbols=symbols, numbered=False)
