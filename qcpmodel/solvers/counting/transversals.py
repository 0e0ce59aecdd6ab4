"""Counts the transversals of a full square, as the exact covers of its rows, columns and symbols by cells."""

import math
import time

import numpy as np

from qcpmodel.base.lists import Lists
from qcpmodel.base.watching import Figures, is_cancelled, tell
from qcpmodel.kernel import Memo, Stop, new_counter
from qcpmodel.model.labels import Square
from qcpmodel.solvers import tuning


def count_transversals(square: Square, seconds: float, figures: Figures) -> int | None:
    """None if that takes longer, or if it is a rectangle."""
    order, deadline = len(square), time.perf_counter() + seconds
    if square.shape != (order, order) or seconds <= 0:
        return None
    cells = np.arange(1, square.size + 1).reshape(order, order)
    lines = Lists.of_rows(
        np.vstack([cells, cells.T, np.argsort(square, axis=None).reshape(order, order) + 1])
    )
    counter = new_counter(lines, square.size)
    memo = Memo(int(np.clip(2 * order - 8, 1, tuning.MEMO_BITS.at(0.7))), Stop())
    total, parts = 0, [np.ones(square.size, dtype=bool)]
    while parts:
        factors, rest = counter.count(
            parts.pop(), memo, 0, tuning.steps_in_a_slice(tuning.SECONDS_PER_COVER_WORK)
        )
        total, parts = total + math.prod(factors.tolist()), [*parts, *rest]
        tell(figures)
        if parts and (time.perf_counter() > deadline or is_cancelled()):
            return None
    return total
