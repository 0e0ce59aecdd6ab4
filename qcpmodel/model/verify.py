"""Checks a square against a Problem. It shares no code with lowering or search, and stays plain."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from qcpmodel.model.constraints import CellIn
from qcpmodel.model.errors import InputError, quoted
from qcpmodel.model.labels import Grid, LabelRows, label_rows
from qcpmodel.model.problem import HOLE, Problem, as_problem

Cell = tuple[int, int]


@dataclass(frozen=True)
class Verification:
    """True if the square is a completion. Each fault is a sentence that names its cells."""

    faults: tuple[str, ...]

    def __bool__(self) -> bool:
        return not self.faults


def verify(problem: Problem | Grid, square: Problem | Grid) -> Verification:
    """Check that `square`, in the problem's own symbols, is a completion of `problem`."""
    problem = as_problem(problem)
    try:
        rows = square.grid if isinstance(square, Problem) else label_rows(square)
    except InputError as error:
        return Verification((error.cause,))
    return Verification(tuple(_faults(problem, rows)))


def _faults(problem: Problem, square: LabelRows) -> Iterator[str]:
    order = problem.order
    if len(square) != order:
        yield f"the square has order {len(square)}, but the problem has order {order}"
        return
    yield from _cell_faults(problem, square)
    for index in range(order):
        if len(set(square[index])) < order:
            yield from _repeats(problem, square, "a row", [(index, other) for other in range(order)])
        if len({row[index] for row in square}) < order:
            yield from _repeats(problem, square, "a column", [(other, index) for other in range(order)])
    for constraint in problem.constraints:
        assert isinstance(constraint, CellIn)
        row, column = problem._cell(constraint.cell)
        if square[row][column] not in constraint.symbols:
            yield f"cell {problem._cell_name(row, column)} holds a symbol that it may not"


def _cell_faults(problem: Problem, square: LabelRows) -> Iterator[str]:
    positions = problem._position_of_labels()
    for row, (labels, givens) in enumerate(zip(square, problem.grid, strict=True)):
        for column, (label, given) in enumerate(zip(labels, givens, strict=True)):
            if label not in positions:
                fault = f"holds {quoted(label)}, which is no symbol"
            elif positions[label] == HOLE:
                fault = "is empty"
            elif given is not None and label != given:
                fault = f"holds {quoted(label)}, but {quoted(given)} is given"
            else:
                continue
            yield f"cell {problem._cell_name(row, column)} {fault}"


def _repeats(problem: Problem, square: LabelRows, where: str, cells: Sequence[Cell]) -> Iterator[str]:
    places = defaultdict(list)
    for row, column in cells:
        places[square[row][column]].append(problem._cell_name(row, column))
    for symbol in problem.symbols:
        if len(places[symbol]) > 1:
            yield f"symbol {quoted(symbol)} is repeated in {where}: cells {' and '.join(places[symbol])}"
