"""Lowers a Problem to a BooleanModel."""

import numpy as np
from numpy.typing import NDArray

from qcpmodel.encode.boolean_model import BooleanModel, filled_triples, triples_where
from qcpmodel.model.problem import HOLE, Problem, Square


def lower(problem: Problem) -> BooleanModel:
    """Leaves out only the triples that share a line with a given."""
    fixed = problem.givens[np.newaxis].copy()
    return BooleanModel(fixed, triples_where(compatible_with(fixed)))


def compatible_with(fixed: Square) -> NDArray[np.bool_]:
    """By (layer, row, column, symbol): whether the triple shares no line with a filled cell."""
    layer, row, column, symbol = filled_triples(fixed).T
    row_lacks, column_lacks = np.ones((2, *fixed.shape), dtype=bool)
    row_lacks[layer, row, symbol] = column_lacks[layer, column, symbol] = False
    compatible: NDArray[np.bool_] = row_lacks[:, :, np.newaxis] & column_lacks[:, np.newaxis]
    compatible[fixed != HOLE] = False
    return compatible
