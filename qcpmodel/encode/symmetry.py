"""Symmetry breaking, for when any one completion will do, and its undoing."""

from enum import Enum, auto

import numpy as np
from numpy.typing import NDArray

from qcpmodel.model import constraints as c
from qcpmodel.model.problem import Problem, Square


class Freedom(Enum):
    """What can be permuted in a completion to give another."""

    NOTHING = auto()
    SYMBOLS = auto()
    LINES_AND_SYMBOLS = auto()  # rows, columns and symbols, each in their own way
    ELEMENTS = auto()  # all three alike: an isomorphism


def _freedom(problem: Problem) -> Freedom:
    kinds, in_order = set(map(type, problem.constraints)), list(range(problem.order))
    if not kinds or problem.holes < problem.order**2:
        return Freedom.NOTHING
    if kinds == {c.Mates}:
        return Freedom.LINES_AND_SYMBOLS
    if c.Equation in kinds and kinds <= {c.Equation, c.Idempotent, c.Symmetric}:
        by_position = all(each == in_order for each in (*problem._operands, problem._mirror_columns))
        return Freedom.ELEMENTS if by_position else Freedom.NOTHING
    return Freedom.SYMBOLS if kinds <= {c.RowComplete, c.ColumnComplete, c.Diagonal} else Freedom.NOTHING


def break_symmetry(problem: Problem, allowed: NDArray[np.bool_]) -> None:
    """Clears triples in `allowed` (layer, row, column, symbol), and keeps a completion if there is one."""
    freedom, in_order = _freedom(problem), np.eye(problem.order, dtype=bool)
    # Nothing binds a mate's symbols, so they can always be renamed.
    allowed[1:, 0] &= in_order
    if freedom in (Freedom.SYMBOLS, Freedom.LINES_AND_SYMBOLS):
        allowed[0, 0] &= in_order
    if freedom is Freedom.LINES_AND_SYMBOLS:
        allowed[0, :, 0] &= in_order
    if freedom is Freedom.ELEMENTS:
        # Number each cycle of the last column downwards, and no entry is more than 1 below its row
        # (Fujita, Slaney and Bennett).
        allowed[0, :, -1] &= ~np.tri(problem.order, k=-2, dtype=bool)


def shuffled(problem: Problem, squares: Square, seed: int) -> Square:
    """A random one of the completions that `break_symmetry` lets this one stand for."""
    freedom, order = _freedom(problem), problem.order
    if freedom is Freedom.NOTHING and not problem._mates:
        return squares
    random, layers = np.random.default_rng(seed), squares.reshape(-1, order, order).copy()
    for layer in layers[1 if freedom is Freedom.NOTHING else 0 :]:
        names = random.permutation(order)
        layer[:] = names[layer]
        if freedom is Freedom.ELEMENTS:
            layer[np.ix_(names, names)] = layer.copy()
    if freedom is Freedom.LINES_AND_SYMBOLS:
        return layers[:, random.permutation(order)][:, :, random.permutation(order)]
    return layers
