"""PLS, the format of Gomes' benchmarks."""

from qcpmodel.base.errors import InputError, quoted
from qcpmodel.base.limits import MAX_ORDER
from qcpmodel.base.numerals import whole
from qcpmodel.base.parsing import parse, tokens
from qcpmodel.formats.tables.cells import bare_label
from qcpmodel.formats.tables.table import Table
from qcpmodel.model.labels import LabelRows


def read_pls(text: str) -> Table:
    tree = parse("pls", text, 'a PLS file is "order N", then N rows of whole numbers')
    header, *rows = tokens(tree)
    order = whole(bare_label(header.value))
    if not isinstance(order, int) or not 1 <= order <= MAX_ORDER:
        raise InputError(f"the order must be from 1 to {MAX_ORDER}, not {quoted(order)}", line=header.line)
    cells: LabelRows = []
    for row in rows:
        if len(cells) == order:
            raise InputError(f"more than the {order} rows of a square of order {order}", line=row.line)
        numbers = row.split()
        if len(numbers) != order:
            raise InputError(f"this row has {len(numbers)} cells, but the order is {order}", line=row.line)
        cells.append([int(each.partition(".")[0]) for each in numbers])
    if len(cells) < order:
        raise InputError(f"the file ends after {len(cells)} of {order} rows", line=[header, *rows][-1].line)
    return Table(cells, [row.line or 0 for row in rows], symbols=range(order), numbered=True)
