"""A square that is stated as the symbols that each cell may take."""

from collections.abc import Sequence

from qcpmodel.constraints import CellIn
from qcpmodel.formats.table import Table
from qcpmodel.model.labels import LabelRows


def table_of_domains(domains: dict[int, set[int]], symbols: Sequence[int]) -> Table:
    """Cells count by rows, from 0. One that is not listed may take any symbol."""
    order, restrictions = len(symbols), []
    cells: LabelRows = [[None] * order for _ in range(order)]
    for cell, allowed in sorted(domains.items()):
        row, column = divmod(cell, order)
        if len(allowed) == 1:
            [cells[row][column]] = allowed
        elif len(allowed) < order:
            restrictions.append(CellIn((row + 1, column + 1), allowed))
    return Table(cells, symbols=symbols, constraints=restrictions, numbered=True)
