"""One line of a grid, a CSV file or a sheet."""

import re
from dataclasses import dataclass
from functools import reduce

from qcpmodel.base.errors import InputError, quoted
from qcpmodel.base.limits import MAX_ORDER, MAX_SIDE, MAX_TEXT_BYTES
from qcpmodel.base.numerals import whole
from qcpmodel.model.labels import HOLE_MARKS, Label, Labels

# Above the row labels, this says beyond doubt that they are labels.
CORNER = "row/column"
# A spreadsheet pads it to the width of the grid.
LAYER_COMMENT = re.compile(r"^[#%] (mate [0-9]+|layer [^\W\d]\w*)[,;\t]*$", re.M)
HEADER = re.compile(
    r"(?:(?:order|size|n)\s*[=:]?\s*)?([0-9]{1,9})(?:\s*(?:[x\xd7,; ])\s*([0-9]{1,9}))?", re.I
)
RANGE = re.compile(r"([A-Z]{1,3})([1-9][0-9]{0,6}):([A-Z]{1,3})([1-9][0-9]{0,6})")
HEADER_WITHIN = 2**16  # characters from the start
# Of a sheet. A field book has a line for each cell.
WIDEST, LONGEST = 2 * MAX_ORDER, MAX_SIDE**2 + 100


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[Label]
    first_column: int = 0
    breaks_above: int = 0  # within cells, its own too

    @property
    def filled(self) -> list[Label]:
        return [cell for cell in self.cells if cell != ""]

    @property
    def header_numbers(self) -> list[int]:
        """The one or two numbers of a line such as "9", "order 9" or "9 x 9"."""
        found = len(self.filled) <= 3 and HEADER.fullmatch(" ".join(map(str, map(whole, self.filled))))
        return [int(number) for number in found.groups() if number] if found else []

    @property
    def is_title(self) -> bool:
        text = " ".join(map(str, self.filled))
        return bool(re.search(r"[^\W\d_]{2}", text)) and not self.header_numbers and self.cells[0] != CORNER

    def address(self, index: int) -> str:
        """Returns the name that a spreadsheet has for one of its cells."""
        return cell_name(self.line - self.breaks_above, self.first_column + index)

    def cut(self, start: int, end: int | None = None) -> "Row":
        return Row(self.line, self.cells[start:end], self.first_column + start, self.breaks_above)


def corner_label(labels: Labels) -> str:
    """What writers put above the row labels. Under an empty corner, some tables have other readings."""
    is_like_triples = labels.order == 2 and not any(isinstance(label, str) for label in labels.columns)
    has_marks = not HOLE_MARKS.isdisjoint(labels.rows + labels.columns)
    is_clear = labels.order > 1 and not is_like_triples and not has_marks
    return "" if is_clear else CORNER


def cell_name(line: int, column: int) -> str:
    """As in a spreadsheet. Columns count from 0."""
    before, letter = divmod(column, 26)
    return (cell_name(0, before - 1)[:-1] if before else "") + f"{chr(ord('A') + letter)}{line}"


def area_of(cells: str) -> tuple[range, range]:
    """The lines and the columns, from 1, of a range such as B2:E5."""
    if not (found := RANGE.fullmatch(cells.upper().replace("$", ""))):
        raise InputError(f"a range is written like B2:E5, not {quoted(cells)}")
    left, right = (reduce(lambda at, letter: 26 * at + ord(letter) - ord("@"), found[k], 0) for k in (1, 3))
    lines, columns = range(int(found[2]), int(found[4]) + 1), range(left, right + 1)
    if not lines or not columns:
        raise InputError(f"a range runs from its top left cell to its bottom right one, unlike {cells}")
    if is_too_large(lines, columns):
        raise InputError(f"the range {cells} is far larger than a square")
    return lines, columns


def is_too_large(lines: range, columns: range) -> bool:
    return len(columns) > WIDEST or len(lines) > LONGEST or len(lines) * len(columns) > MAX_TEXT_BYTES


def skipped(lines: list[int], kind: str) -> list[str]:
    """The note on lines that are not part of the square, if there are any."""
    numbers = ", ".join(map(str, lines[:5])) + (", ..." if len(lines) > 5 else "")
    return [f"{'lines' if len(lines) > 1 else 'line'} {numbers} skipped as {kind}"] if lines else []
