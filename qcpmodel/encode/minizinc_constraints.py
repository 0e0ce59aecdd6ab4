"""Each side constraint as MiniZinc items over the array x. No label ever appears in them."""

from collections.abc import Iterator

import numpy as np

from qcpmodel.model import constraints as c
from qcpmodel.model.problem import Problem, Square

FIXED_TEXT = {
    c.Diagonal: "constraint all_different_int(i in I)(x[i, i]) :: domain;\n"
    "constraint all_different_int(i in I)(x[i, N + 1 - i]) :: domain;",
    c.Symmetric: "constraint forall(r, c in I where r < c)(x[r, mirror[c]] = x[c, mirror[r]]);",
    c.Idempotent: "constraint forall(a in I)(times[a, a] = a);",
    c.Reduced: "constraint forall(i in I)(x[1, i] = i /\\ x[i, 1] = i);",
    c.RowComplete: "constraint all_different_int(r in I, c in 2..N)(pair(x[r, c - 1], x[r, c])) :: domain;",
    c.ColumnComplete: "constraint all_different_int(c in I, r in 2..N)"
    "(pair(x[r - 1, c], x[r, c])) :: domain;",
}
PAIR = """\
function var int: pair(var I: a, var I: b) =
  let { var 1..N * N: both; constraint both = N * (a - 1) + b :: domain } in both;"""
BOXES = """\
constraint forall(i in 0..{width} - 1, j in 0..{height} - 1)(
  all_different_int(r in 1..{height}, c in 1..{width})(x[{height} * i + r, {width} * j + c]) :: domain);"""
PARTS = """\
array[I, I] of I: {name} = {parts};
constraint forall(part in I)(all_different_int(r, c in I where {name}[r, c] = part)(x[r, c]) :: domain);"""
MATES = """\
set of int: M = 1..{count};
array[M, I, I] of var I: mate;
constraint forall(m in M)(latin(mate[m, .., ..]));
constraint forall(m in M)(all_different_int(r, c in I)(pair(x[r, c], mate[m, r, c])) :: domain);
constraint forall(m, k in M where m < k)(
  all_different_int(r, c in I)(pair(mate[m, r, c], mate[k, r, c])) :: domain);"""


def matrix(values: Square) -> str:
    width = len(str(values.max()))
    rows = (", ".join(f"{value:>{width}}" for value in row) for row in values.tolist())
    return "[|\n  " + " |\n  ".join(rows) + " |]"


def constraint_items(problem: Problem) -> Iterator[str]:
    if any(isinstance(each, c.RowComplete | c.ColumnComplete | c.Mates) for each in problem.constraints):
        yield PAIR
    if any(isinstance(each, c.Idempotent | c.Equation) for each in problem.constraints):
        rows, columns = ([index + 1 for index in indices] for indices in problem._operands)
        yield f"array[I, I] of var I: times = array2d(I, I, [x[r, c] | r in {rows}, c in {columns}]);"
    if c.Symmetric() in problem.constraints:
        yield f"array[I] of I: mirror = {[column + 1 for column in problem._mirror_columns]};"
    for number, constraint in enumerate(dict.fromkeys(problem.constraints), 1):
        yield _items(problem, constraint, number)


def _items(problem: Problem, constraint: c.Constraint, number: int) -> str:
    def variable(cell: c.Cell) -> str:
        row, column = problem._cell(cell)
        return f"x[{row + 1}, {column + 1}]"

    match constraint:
        case c.CellIn() | c.CellNotIn():
            listed = "{" + ", ".join(str(symbol + 1) for symbol in constraint._listed(problem)) + "}"
            allowed = (
                listed
                if isinstance(constraint, c.CellIn)
                else f"I diff {listed}"
                if constraint.symbols
                else "I"
            )
            return f"constraint {variable(constraint.cell)} in {allowed};"
        case c.Compare(left, relation, right):
            return f"constraint {variable(left)} {relation} {variable(right)};"
        case c.Distinct(cells):
            return (
                f"constraint all_different_int([{', '.join(map(variable, cells))}]) :: domain;"
                if cells
                else ""
            )
        case c.Boxes(height, width):
            return BOXES.format(height=height, width=width)
        case c.Partition(grid):
            _, parts = np.unique([[str(name) for name in row] for row in grid], return_inverse=True)
            return PARTS.format(name=f"part_of_{number}", parts=matrix(parts.astype(np.int16) + 1))
        case c.Mates(count):
            return MATES.format(count=count) if count else ""
        case c.Equation(left, right):
            letters = ", ".join(map(_term, constraint._letters))
            return f"constraint forall({letters} in I)({_term(left)} = {_term(right)});"
    return FIXED_TEXT[type(constraint)]


def _term(term: c.Term) -> str:
    return f"v_{term}" if isinstance(term, str) else f"times[{_term(term[0])}, {_term(term[1])}]"
