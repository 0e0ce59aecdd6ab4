"""The parts of a statement: from the grammar or Python's values to a constraint, and back to text."""

import re
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, TypeVar

from qcpmodel.base.errors import InputError, quoted
from qcpmodel.model.labels import Cell, Label, required_label, spelt
from qcpmodel.model.rule import Constraint

Maker = TypeVar("Maker", bound=Callable[..., Constraint])

ALONE = r"[^\S\n]*+(?:#|$)"
NUMBER_FOLLOWS, CELL_FOLLOWS = r"[ \t]++[0-9]", r"[^\S\n]*+\("
# For a statement that is just as likely to be the title of a grid.
LIKE_A_TITLE = "(?!)"
CELLS_FOLLOW = r"[^\S\n]*+\([^\n]*,[^\n]*\)"


class Statement(NamedTuple):
    keyword: str
    usage: str
    look: str
    make: Callable[..., Constraint]


class Sheet(NamedTuple):
    """A grid from a file that a statement names, as the row, the column and the content of each cell."""

    entries: list[tuple[Label, Label, Any]]


STATEMENTS: dict[str, Statement] = {}


def statement(usage: str, look: str = ALONE, name: str | None = None) -> Callable[[Maker], Maker]:
    """The decorated gets what follows the keyword; spec_statements.py says in which form.

    `usage` is an example for error messages, and starts with the keyword. `look` matches what follows the
    keyword in a spec, but not in a title. `name` is that of the grammar's rule, if it is not the keyword.
    """

    def register(make: Maker) -> Maker:
        keyword = usage.split()[0].rstrip(",")
        STATEMENTS[name or keyword.replace("-", "_")] = Statement(keyword, usage, look, make)
        return make

    return register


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
    are_spans = all(isinstance(each, str | range) or not isinstance(each, Iterable) for each in listed)
    is_one = len(listed) == 2 and are_spans
    return (as_cell(listed),) if is_one else tuple(map(as_cell, listed))


def as_symbols(symbols: Any) -> frozenset[Label]:
    """One symbol, or several."""
    is_one = isinstance(symbols, str) or not isinstance(symbols, Iterable)
    return frozenset(map(required_label, [symbols] if is_one else symbols))


def as_labels(values: Iterable[Any]) -> tuple[Label, ...]:
    return tuple(map(required_label, values))


def as_relation(known: Iterable[str], relation: str) -> str:
    if relation not in list(known):
        raise InputError(f"a relation is one of {' '.join(known)}, not {quoted(relation)}")
    return relation


def span_text(label: Label) -> str:
    return str(label) if re.fullmatch(r"\*|\w+\.\.\w+", str(label)) else spelt(label)


def cell_text(*cells: Cell) -> str:
    return " ".join(f"({span_text(row)}, {span_text(column)})" for row, column in cells)


def set_text(symbols: Iterable[Label]) -> str:
    return "{" + ", ".join(sorted(map(spelt, symbols))) + "}"


def block_text(start: str, rows: Iterable[Iterable[Any]]) -> str:
    lines = ("  " + " ".join("." if label is None else spec_word(label) for label in row) for row in rows)
    return "\n".join([start, *lines, "end"])


def spec_word(label: Label) -> str:
    return f'"{label}"' if str(label).lower() == "end" else spelt(label)
