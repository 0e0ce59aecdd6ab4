"""Checks a square against a Problem. It shares no code with lowering or search, and stays plain."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from qcpmodel.model.errors import InputError, quoted
from qcpmodel.model.grids import label_rows
from qcpmodel.model.labels import Grid, LabelRows, spelt
from qcpmodel.model.problem import HOLE, Problem, as_problem
from qcpmodel.model.verify_constraints import Rows, constraint_faults, orthogonality_faults, repeats

NO_SYMBOL = -2


@dataclass(frozen=True)
class Verification:
    """True if the square is a completion. Each fault is a sentence that names its cells."""

    faults: tuple[str, ...]

    def __bool__(self) -> bool:
        return not self.faults


def verify(problem: Problem | Grid, square: Problem | Grid, mates: Iterable[Grid] = ()) -> Verification:
    """Check that `square`, in the problem's own symbols, is a completion, with `mates` if it asks for any."""
    problem = as_problem(problem)
    try:
        squares = [grid.grid if isinstance(grid, Problem) else label_rows(grid) for grid in [square, *mates]]
    except InputError as error:
        return Verification((error.cause,))
    return Verification(tuple(_faults(problem, squares)))


def extension_faults(problem: Problem, square: LabelRows) -> Iterator[str]:
    """Like a completion's, but holes may stay empty. Pre: all constraints are cell-level ones."""
    positions = [[problem._position_of_labels.get(label, NO_SYMBOL) for label in row] for row in square]
    yield from _latin_faults(problem, square, positions, problem.givens.tolist(), partial=True)
    for constraint in problem.constraints:
        yield from (
            f"{fault}, against `{constraint}`" for fault in constraint_faults(problem, constraint, positions)
        )


def _faults(problem: Problem, squares: list[LabelRows]) -> Iterator[str]:
    if len(squares) - 1 != problem._mates:
        yield f"the problem asks for {problem._mates} mates, but the square comes with {len(squares) - 1}"
        return
    position_of = problem._position_of_labels
    positions: list[Rows] = []
    for layer, square in enumerate(squares):
        if len(square) != problem.order:
            yield f"the square has order {len(square)}, but the problem has order {problem.order}"
            return
        positions.append([[position_of.get(label, NO_SYMBOL) for label in row] for row in square])
        givens = [[HOLE] * problem.order] * problem.order if layer else problem.givens.tolist()
        for fault in _latin_faults(problem, square, positions[-1], givens):
            yield f"mate {layer}: {fault}" if layer else fault
    # Side constraints mean something only once every cell holds a symbol.
    if all(min(row) >= 0 for square in positions for row in square):
        yield from orthogonality_faults(problem, positions)
        for constraint in problem.constraints:
            for fault in constraint_faults(problem, constraint, positions[0]):
                yield f"{fault}, against `{constraint}`"


def _latin_faults(
    problem: Problem, labels: LabelRows, square: Rows, givens: Rows, partial: bool = False
) -> Iterator[str]:
    for row, pairs in enumerate(zip(square, givens, strict=True)):
        for column, (symbol, given) in enumerate(zip(*pairs, strict=True)):
            if (symbol >= 0 or (partial and symbol == HOLE)) and given in (HOLE, symbol):
                continue
            if symbol == NO_SYMBOL:
                fault = f"holds {quoted(labels[row][column])}, which is no symbol"
            elif symbol == HOLE:
                fault = "is empty"
            else:
                fault = (
                    f"holds {spelt(problem.symbols[symbol])}, but {spelt(problem.symbols[given])} is given"
                )
            yield f"cell {problem._cell_name(row, column)} {fault}"
    others = range(problem.order)
    for index, (in_row, in_column) in enumerate(zip(square, zip(*square, strict=True), strict=True)):
        if len(set(in_row)) < problem.order:
            yield from repeats(problem, square, "a row", [(index, other) for other in others])
        if len(set(in_column)) < problem.order:
            yield from repeats(problem, square, "a column", [(other, index) for other in others])
