"""A square that is stated as the symbols that each cell may take."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

from qcpmodel.formats.tables.table import Table
from qcpmodel.model.labels import Label, LabelRows

# Digits in rising order, perhaps in brackets.
CANDIDATES = re.compile(r"[{(\[]?(?=[1-9])(1?2?3?4?5?6?7?8?9?)[})\]]?")
LARGEST_WITH_DIGITS = 9


def table_of_domains(
    domains: dict[int, set[int]],
    symbols: Sequence[int],
    rows: list[Label] | None = None,
    columns: list[Label] | None = None,
) -> Table:
    """Cells count by rows, from 0. One that is not listed may take any symbol."""
    from qcpmodel.constraints import CellIn

    order, restrictions = len(symbols), []
    cells: LabelRows = [[None] * order for _ in range(order)]
    for cell, allowed in sorted(domains.items()):
        row, column = divmod(cell, order)
        if len(allowed) == 1:
            [cells[row][column]] = allowed
        elif len(allowed) < order:
            name = rows[row] if rows else row + 1, columns[column] if columns else column + 1
            restrictions.append(CellIn(name, allowed))
    return Table(cells, symbols=symbols, rows=rows, columns=columns, constraints=restrictions, numbered=True)


def as_candidates(
    cells: Sequence[Sequence[Label]], rows: list[Label] | None = None, columns: list[Label] | None = None
) -> Table | None:
    """Pencil marks: every cell lists the digits that it may take."""
    order = len(cells)
    if order > LARGEST_WITH_DIGITS or any(len(row) != order for row in cells):
        return None
    digits = [found[1] for cell in chain(*cells) if (found := CANDIDATES.fullmatch(str(cell)))]
    if len(digits) < order**2 or int(max("".join(digits))) > order:
        return None
    # One cell with several is rather a slip, and a full square may have symbols such as 12.
    if sum(len(each) > 1 for each in digits) < 2 or set(Counter(digits).values()) == {order}:
        return None
    domains = {cell: set(map(int, each)) for cell, each in enumerate(digits)}
    table = table_of_domains(domains, range(1, order + 1), rows, columns)
    return replace(table, numbered=False).noting("each cell's digits as its candidates")
