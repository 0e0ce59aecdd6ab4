"""Tells whether a condition lets no two pairs of cells show the same two symbols."""

from collections.abc import Sequence

import numpy as np

from qcpmodel.terms.tabulation import tabulated
from qcpmodel.terms.terms import Term


def keeps_apart(condition: Term, pairs: Sequence[Sequence[Term]], order: int) -> bool:
    """Whether it says just that: its parts are distinct, and each is the same code for a pair's symbols.

    A cell is its line, or a constant if it is given.
    """
    if condition.op != "distinct" or condition.data is not None or len(condition.parts) != len(pairs):
        return False
    codes, is_met = np.zeros((order, order), dtype=np.int64), np.zeros((order, order), dtype=bool)
    for (one, other), part in zip(pairs, condition.parts, strict=True):
        if part.lines is None or not {one, other}.issuperset(part.lines) or (one is other and one.lines):
            return False
        window = tuple(slice(cell.low - 1, cell.high) for cell in (one, other))
        own = tabulated(part, {cell: range(1, order + 1) for cell in (one, other) if cell.lines})
        own = own.reshape(codes[window].shape)
        if (is_met[window] & (codes[window] != own)).any():
            return False
        codes[window], is_met[window] = own, True
    return len(np.unique(codes[is_met])) == int(is_met.sum())
