"""Matrices in brackets: MiniZinc data, Essence' parameters and nested lists."""

import re
from dataclasses import replace

from lark import Token, Tree

from qcpmodel.base.errors import InputError, quoted
from qcpmodel.base.limits import MAX_ORDER
from qcpmodel.base.numerals import whole
from qcpmodel.base.parsing import branches, parse, refuse_deep_nesting, tokens
from qcpmodel.formats.tables.cells import STRING, as_symbols, label_of
from qcpmodel.formats.tables.table import Table
from qcpmodel.model.labels import Label, LabelRows

CELL = re.compile(rf"{STRING}|'[^']*'|[^\s,]+")
STRING_OR_COMMENT = re.compile(rf"{STRING}?|'[^'\n]*+'|(?:[#%$]|//).*|/\*(?s:.*?)(?:\*/|\Z)")
ABSENT = {"<>", "none", "null", "nan"}
Node = Token | Tree[Token]


def read_dzn(text: str) -> Table:
    table = _parameters(_parse(text, "dzn", "MiniZinc data is `N = 2; start = [| 1, 0 | 0, 0 |];`"))
    return replace(table, numbered=table.used <= set(range(1, table.order + 1)))


def read_essence(text: str) -> Table:
    expected = "parameters are `letting N = 2 letting start = [[1, 0], [0, 0]]`"
    return _parameters(_parse(text, "essence", expected))


def read_nested_list(text: str) -> Table:
    return _table(branches(_parse(text, "nested", "a nested list is `[[1, null], [null, null]]`"))[0])


def several_matrices(names: list[str]) -> InputError:
    which = f" ({', '.join(names[:5])})" if names else ""
    return InputError(f"it must hold one matrix, not {len(names)}{which}")


def _parse(text: str, start: str, expected: str) -> Tree[Token]:
    refuse_deep_nesting(text, STRING_OR_COMMENT)
    return parse("data", text, expected, start)


def _parameters(tree: Tree[Token]) -> Table:
    """One matrix. Any other parameter might be a constraint, so it must just repeat the order."""
    values: list[tuple[Token, Node]] = [(tokens(each)[0], each.children[1]) for each in branches(tree)]
    matrices = [(name, value) for name, value in values if isinstance(value, Tree) and value.data != "range"]
    if len(matrices) != 1:
        raise several_matrices([name for name, _ in matrices])
    [(matrix_name, matrix)] = matrices
    try:
        table = _table(matrix)
    except InputError as error:
        error.line = error.line or matrix_name.line
        raise
    order = len(table.cells)
    for name, value in values:
        if isinstance(value, Token):
            stated = list(map(whole, _cells(value)))
        else:
            stated = [order if value is matrix else _length(value)]
        if stated != [order]:
            cause = (
                f"{quoted(str(name))} is not the matrix's order, {order}, and we know no other meaning for it"
            )
            raise InputError(cause, line=name.line)
    # In these languages 0 is the customary hole, even once in every line.
    cells = {cell for row in table.cells for cell in row}
    return table.with_hole(0).noting("0 as a hole") if 0 in cells and not cells & {None, -1, "_"} else table


def _table(tree: Tree[Token]) -> Table:
    if tree.data == "array2d":
        height, width, content = branches(tree)
        flat = [cell for row in branches(content) or [content] for cell in _row(row)]
        order = _length(width) or round(len(flat) ** 0.5)
        if len(flat) != order**2 or _length(height) not in (None, order):
            raise InputError(f"not a square: {len(flat)} cells in rows of {order}")
        return Table(as_symbols([flat[at : at + order] for at in range(0, len(flat), max(order, 1))]))
    if any(token.type == "CELLS" for token in tokens(tree)):
        raise InputError("a square is a list of rows, and this list holds cells", line=tokens(tree)[0].line)
    cells: LabelRows = list(map(_row, branches(tree)))
    lines = [next((token.line or 0 for token in tokens(row)), 0) for row in branches(tree)]
    return Table(as_symbols(cells), lines)


def _row(tree: Tree[Token]) -> list[Label | None]:
    if branches(tree):
        raise InputError("a row holds cells, not further lists")
    return [cell for token in tokens(tree) if token.type == "CELLS" for cell in _cells(token)]


def _cells(token: Token) -> list[Label | None]:
    if token.count(",") > 2 * MAX_ORDER**2:
        raise InputError(f"far more cells than the largest order, {MAX_ORDER}, has", line=token.line)
    return [
        None if text.lower() in ABSENT else text[1:-1] if text[0] == "'" else label_of(text)
        for text in CELL.findall(token)
    ]


def _length(index_range: Tree[Token]) -> int | None:
    """None for a range such as 1..N."""
    low, high = (whole(label_of(end.strip())) for end in tokens(index_range)[0].split(".."))
    return high - low + 1 if isinstance(low, int) and isinstance(high, int) else None
