"""Random patterns of cells."""

from random import Random

import numpy as np
from numpy.typing import NDArray

from qcpmodel.solvers.random_squares import random_square


def random_cells(order: int, count: int, balanced: bool, random: Random) -> NDArray[np.bool_]:
    """A mask of `count` cells. If balanced, rows differ by at most one cell, and so do columns."""
    ranks = np.array(random.sample(range(order**2), order**2)).reshape(order, order)
    if balanced:
        # The cells of one symbol meet every row and column once.
        ranks += random_square(order, random).astype(np.int64) * order**2
    mask = np.zeros(order**2, dtype=bool)
    mask[np.argsort(ranks, axis=None)[:count]] = True
    return mask.reshape(order, order)
