"""Symmetry breaking, for when any one completion will do."""

import numpy as np
from numpy.typing import NDArray

from qcpmodel.model import constraints as c
from qcpmodel.model.problem import Problem


def break_symmetry(problem: Problem, allowed: NDArray[np.bool_]) -> None:
    """Clears triples in `allowed` (layer, row, column, symbol), and keeps a completion if there is one."""
    order, kinds = problem.order, set(map(type, problem.constraints))
    in_order = np.eye(order, dtype=bool)
    # Nothing binds a mate's symbols, so they can be renamed.
    allowed[1:, 0] &= in_order
    if problem.holes < order**2:
        return
    if kinds == {c.Mates}:
        # The rows and the columns of all the squares can be permuted together.
        allowed[0, 0] &= in_order
        allowed[0, :, 0] &= in_order
    elif c.Equation in kinds and kinds <= {c.Equation, c.Idempotent, c.Symmetric}:
        # Any isomorphic copy will do. Number each cycle of the last column downwards, and no entry is
        # more than 1 below its row (Fujita, Slaney and Bennett).
        allowed[0, :, -1] &= ~np.tri(order, k=-2, dtype=bool)
    elif kinds and kinds <= {c.RowComplete, c.ColumnComplete, c.Diagonal}:
        # These do not care what the symbols are called.
        allowed[0, 0] &= in_order
