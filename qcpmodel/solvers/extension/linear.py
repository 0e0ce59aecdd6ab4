"""The linear programs that the methods share."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from qcpmodel.base.lists import Lists
from qcpmodel.boolean.boolean_model import BooleanModel
from qcpmodel.encode.assignment import Program, Vector, assignment_program, packing_program
from qcpmodel.kernel import Stop
from qcpmodel.solvers.extension.incumbent import BestExtension
from qcpmodel.solvers.outside.highs import load
from qcpmodel.solvers.outside.relaxation import BARRIER, Method, solve_relaxation
from qcpmodel.solvers.tuning import MANY_TRIPLES

if TYPE_CHECKING:
    from highspy import Highs


def assignment_point(best: BestExtension, stop: Stop, *, exact: bool = True) -> Vector:
    """A feasible optimum of the assignment LP, whose value also becomes the bound."""
    program = assignment_program(best.model)
    exact = exact and len(program.gains) <= MANY_TRIPLES
    point, bound = solve_relaxation(program, stop, BARRIER if exact else Method("pdlp", 1e-6))
    best.at_most(bound)
    return _within_the_lines(program, np.clip(point, 0, 1))


def _within_the_lines(program: Program, point: Vector) -> Vector:
    rows = program.rows
    sums = np.bincount(rows.owners, point[rows.items - 1], minlength=len(rows))
    excess = np.ones_like(point)
    np.maximum.at(excess, rows.items - 1, sums[rows.owners])
    return point / excess


def simplex(program: Program, stop: Stop) -> "Highs":
    """For programs that are changed and solved again, and for those that need a vertex."""
    highs = load(program, stop=stop)
    highs.setOptionValue("solver", "simplex")
    return highs


class Matcher:
    """Heaviest partial matchings of rows to columns, for all symbols at once. The polytope is integral."""

    def __init__(self, model: BooleanModel, stop: Stop) -> None:
        rows = Lists.joined([model.lines(1), model.lines(2)])
        self.highs = simplex(packing_program(rows, np.zeros(len(model.triples))), stop)

    def heaviest(self, weights: Vector) -> NDArray[np.bool_]:
        """Meaningless once a stop is requested."""
        self.highs.changeColsCost(len(weights), np.arange(len(weights), dtype=np.int32), weights)
        self.highs.run()
        return np.array(self.highs.getSolution().col_value) > 0.5
