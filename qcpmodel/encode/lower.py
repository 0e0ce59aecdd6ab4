"""Lowers a Problem to a BooleanModel."""

import numpy as np
from numpy.typing import NDArray

from qcpmodel.encode.boolean_model import BooleanModel, filled_triples, triples_where
from qcpmodel.encode.lists import Lists
from qcpmodel.model.constraints import CellIn
from qcpmodel.model.problem import HOLE, Problem, Square


def lower(problem: Problem, *, reduce: bool = True) -> BooleanModel:
    """If `reduce`, the triples that share a line with a given get no variable. No search is involved."""
    givens = problem.givens[np.newaxis].copy()
    fixed = givens if reduce else np.full_like(givens, HOLE)
    allowed = compatible_with(fixed)
    clauses: list[list[int]] = []
    if not reduce:
        clauses += (
            np.ravel_multi_index(tuple(filled_triples(givens).T), allowed.shape)[:, None] + 1
        ).tolist()
    for constraint in problem.constraints:
        assert isinstance(constraint, CellIn)
        cell = (0, *problem._cell(constraint.cell))
        banned = sorted(set(range(problem.order)) - set(map(problem._symbol, constraint.symbols)))
        if not reduce:
            clauses += [[-1 - int(np.ravel_multi_index((*cell, s), allowed.shape))] for s in banned]
            continue
        allowed[cell][banned] = False
        clauses += [[]] * (fixed[cell] in banned)
    return BooleanModel(fixed, triples_where(allowed), clauses=Lists.of(clauses))


def compatible_with(fixed: Square) -> NDArray[np.bool_]:
    """By (layer, row, column, symbol): whether the triple shares no line with a filled cell."""
    layer, row, column, symbol = filled_triples(fixed).T
    row_lacks, column_lacks = np.ones((2, *fixed.shape), dtype=bool)
    row_lacks[layer, row, symbol] = column_lacks[layer, column, symbol] = False
    compatible: NDArray[np.bool_] = row_lacks[:, :, np.newaxis] & column_lacks[:, np.newaxis]
    compatible[fixed != HOLE] = False
    return compatible
