"""Which triples the givens and the cell-level constraints leave. No search is involved."""

import numpy as np
from numpy.typing import NDArray

from qcpmodel.encode.boolean_model import filled_triples
from qcpmodel.model import constraints as c
from qcpmodel.model.problem import HOLE, Problem

Mask = NDArray[np.bool_]  # by row, column and symbol


def permitted_by_constraints(problem: Problem) -> Mask:
    permitted, only_itself = np.ones((problem.order,) * 3, dtype=bool), np.eye(problem.order, dtype=bool)
    for constraint in problem.constraints:
        if isinstance(constraint, c.CellRestriction):
            listed = np.zeros(problem.order, dtype=bool)
            listed[constraint._listed(problem)] = True
            permitted[problem._cell(constraint.cell)] &= (
                listed if isinstance(constraint, c.CellIn) else ~listed
            )
        elif isinstance(constraint, c.Idempotent):
            permitted[problem._operands] &= only_itself
        elif isinstance(constraint, c.Reduced):
            permitted[0] &= only_itself
            permitted[:, 0] &= only_itself
    return permitted


def permitted(problem: Problem) -> Mask:
    """A given's cell keeps its own symbol, unless a cell-level constraint forbids it."""
    _, row, column, symbol = filled_triples(problem.givens[np.newaxis]).T
    mask = permitted_by_constraints(problem)
    given_is_permitted = mask[row, column, symbol]
    mask[row, column, :] = mask[row, :, symbol] = mask[:, column, symbol] = False
    for constraint in problem.constraints:
        for places in constraint._areas(problem).values():
            rows, columns = np.array(places, dtype=np.intp).reshape(-1, 2).T
            taken = problem.givens[rows, columns]
            mask[rows[:, np.newaxis], columns[:, np.newaxis], taken[taken != HOLE]] = False
    mask[row, column, symbol] = given_is_permitted
    return mask
