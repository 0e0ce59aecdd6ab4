"""Each side constraint as MiniZinc items over the array x."""

from collections.abc import Iterator

from qcpmodel.model import constraints as c
from qcpmodel.model.problem import Problem, Square


def matrix(values: Square) -> str:
    width = len(str(values.max()))
    rows = (", ".join(f"{value:>{width}}" for value in row) for row in values.tolist())
    return "[|\n  " + " |\n  ".join(rows) + " |]"


def constraint_items(problem: Problem) -> Iterator[str]:
    for constraint in problem.constraints:
        assert isinstance(constraint, c.CellIn)
        row, column = problem._cell(constraint.cell)
        symbols = ", ".join(str(problem._symbol(symbol) + 1) for symbol in constraint.symbols)
        yield f"constraint x[{row + 1}, {column + 1}] in {{{symbols}}};"
