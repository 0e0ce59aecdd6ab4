"""A problem as the page holds it: a text for each label and cell, and the rules as they were typed."""

import re
import warnings
from dataclasses import dataclass, replace
from typing import Self

from qcpmodel.base.errors import BadGivens, InputError, quoted
from qcpmodel.formats.dispatch import with_typed_rules
from qcpmodel.formats.source import decode_text
from qcpmodel.formats.tables.cells import STRING, as_symbols, bare_label, label_of
from qcpmodel.formats.tables.label_lists import label_list, label_list_text
from qcpmodel.formats.tables.table import Table
from qcpmodel.formats.writers.problems import write_spec
from qcpmodel.formats.writers.rules_text import rules_text
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import HOLE, HOLE_MARKS, Label, spelt
from qcpmodel.model.problem import instance_of
from qcpmodel.model.rule import line_of
from qcpmodel.model.shape import short_side

LARGEST_ORDER = 64


@dataclass(frozen=True)
class Board:
    """An empty text is a hole, a line's own number, or symbols that are to be inferred."""

    rows: list[str]
    columns: list[str]
    cells: list[list[str]]
    symbols: str
    rules: str

    @classmethod
    def of(cls, instance: Instance, spec: str) -> Self:
        if instance.is_table:
            raise no_tables()
        labels = (instance.rows, instance.columns) if instance.is_labelled else (None, None)
        table = Table(instance.grid, (), instance.symbols, *labels)
        return replace(cls.of_table(table), rules=rules_text(instance, spec))

    @classmethod
    def of_table(cls, table: Table) -> Self:
        if table.is_table:
            raise no_tables()
        refuse_large(table.order)
        holes = HOLE_MARKS - set(table.symbols or ())
        cells = [["" if cell in holes else text_of(cell) for cell in row] for row in table.cells]
        rows = list(map(text_of, table.rows or [None] * len(cells)))
        columns = list(map(text_of, table.columns or [None] * len(cells[0])))
        return cls(rows, columns, cells, label_list_text(table.symbols) if table.symbols else "", "")

    def read(self) -> Instance:
        height, width = len(self.rows), len(self.columns)
        refuse_large(max(height, width))
        rows, columns = (
            [_label(text.strip() or str(number)) for number, text in enumerate(texts, 1)]
            for texts in (self.rows, self.columns)
        )
        cells = [[_label(text.strip()) if text.strip() else None for text in row] for row in self.cells]
        symbols = label_list(self.symbols.strip()) if self.symbols.strip() else None
        table = Table(as_symbols(cells), symbols=symbols, rows=rows, columns=columns)
        table = with_typed_rules(table.with_sides(short_side(height, width)), self._clean_rules)
        if (instance := instance_of(table.problem())).is_table:
            raise no_tables()
        for doubt in table.doubts:
            warnings.warn(doubt, stacklevel=1)
        for i, j in instance.all_places:
            if cells[i][j] is not None and instance.givens[i, j] == HOLE:
                cause = f"cell {instance.cell_name(i, j)} holds {quoted(cells[i][j])}, which is no symbol"
                raise BadGivens(f"{cause}; for a hole, leave it empty", (i, j))
        return instance

    def spec(self, instance: Instance) -> str:
        """The rules come first, so that each keeps the number of its line."""
        sides = tuple(rule for rule in instance.rules if not line_of(rule.constraint))
        square, rules = write_spec(replace(instance, rules=sides)), self._clean_rules.rstrip()
        return f"{rules}\n\n{square}" if rules else square

    @property
    def _clean_rules(self) -> str:
        return decode_text(self.rules.encode(errors="replace"))[0]


def no_tables() -> InputError:
    return InputError("the page takes Latin squares and rectangles, not a `table`; the commands take one")


def refuse_large(order: int) -> None:
    if order > LARGEST_ORDER:
        raise InputError(f"the page takes orders up to {LARGEST_ORDER}, not {order}; the commands take more")


def text_of(label: Label | None) -> str:
    """In quotes only if it would read back as another label without."""
    text = "" if label is None else str(label)
    return text if label is None or (text.isprintable() and _label(text.strip()) == label) else spelt(label)


def _label(text: str) -> Label:
    return label_of(text) if re.fullmatch(STRING, text) else bare_label(text)
