"""What the user says where a file does not."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from qcpmodel.model.labels import Label

LAYOUTS = {"labelled": True, "unlabelled": False}
SIDE = r"(height|width)[ \t]++([0-9]{1,9})\b"
# What our writers put under a table.
TABLE_REMARK = re.compile(r"^[#%] table: ([0-9]{1,9}) rows? of ([0-9]{1,9})", re.M)


@dataclass(frozen=True)
class Hints:
    format: str | None = None
    hole: Label | None = None
    symbols: Iterable[Label] | None = None
    charset: str | None = None
    rules: Sequence[str] = ()
    boxes: bool = True  # whether a form that only Sudoku uses brings them
    sheet: str | None = None
    range: str | None = None
    columns: Sequence[str] | None = None  # of a field book: those with the row, the column and the symbol
    pick: int | None = None
    data: Sequence[str] = ()  # files for a MiniZinc model
    sides: Mapping[str, int] = field(default_factory=dict)  # as `sides_of` gives them
    # For a supposed completion: those for each further layer, by its title in lower case.
    layers: Mapping[str, "Hints"] = field(default_factory=dict)

    @property
    def labelled(self) -> bool | None:
        """Whether the first row and column hold labels; None leaves it to their content."""
        return LAYOUTS.get(self.format or "")

    def with_sides_in(self, text: str, prefix: str = r"[ \t]*+") -> Self:
        """Readers must know the shape before any statement is parsed."""
        stated = re.findall(f"^{prefix}{SIDE}", text, re.I | re.M)
        stated += [("table", 1)] * bool(re.search(rf"^{prefix}table[ \t]*+(?:#|$)", text, re.I | re.M))
        return replace(self, sides={**{side.lower(): int(length) for side, length in stated}, **self.sides})

    def with_remarks_in(self, text: str) -> Self:
        if not (found := TABLE_REMARK.search(text)):
            return self.with_sides_in(text, "[#%] rectangle: ")
        return replace(
            self, sides={"table": 1, "height": int(found[1]), "width": int(found[2]), **self.sides}
        )
