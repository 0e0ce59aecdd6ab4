"""One line of a grid, a CSV file or a sheet."""

import re
from dataclasses import dataclass

from qcpmodel.model.labels import Label

# Above the row labels, this says beyond doubt that they are labels.
CORNER = "row/column"
MATE_COMMENT = re.compile(r"^[#%] mate [0-9]+$", re.M)
HEADER = re.compile(
    r"(?:(?:order|size|n)\s*[=:]?\s*)?([0-9]{1,9})(?:\s*(?:[x\xd7,; ])\s*([0-9]{1,9}))?", re.I
)


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[Label]
    first_column: int = 0

    @property
    def filled(self) -> list[Label]:
        return [cell for cell in self.cells if cell != ""]

    @property
    def header_numbers(self) -> list[int]:
        """The one or two numbers of a line such as "9", "order 9" or "9 x 9"."""
        found = HEADER.fullmatch(" ".join(map(str, self.filled))) if len(self.filled) <= 3 else None
        return [int(number) for number in found.groups() if number] if found else []

    @property
    def is_title(self) -> bool:
        text = " ".join(map(str, self.filled))
        return bool(re.search(r"[^\W\d_]{2}", text)) and not self.header_numbers and self.cells[0] != CORNER

    def cut(self, start: int, end: int | None = None) -> "Row":
        return Row(self.line, self.cells[start:end], self.first_column + start)


def cell_name(line: int, column: int) -> str:
    """As in a spreadsheet. Columns count from 0."""
    before, letter = divmod(column, 26)
    return (cell_name(0, before - 1)[:-1] if before else "") + f"{chr(ord('A') + letter)}{line}"


def skipped(lines: list[int], kind: str) -> list[str]:
    """The note on lines that are not part of the square, if there are any."""
    numbers = ", ".join([*map(str, lines[:5]), *["..."] * (len(lines) > 5)])
    return [f"line{'s' * (len(lines) > 1)} {numbers} skipped as {kind}"] if lines else []
