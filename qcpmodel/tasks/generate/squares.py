"""Uniformly random Latin squares, and random patterns of cells."""

from random import Random

import numpy as np
from numpy.typing import NDArray

from qcpmodel.kernel import JacobsonMatthews
from qcpmodel.model.labels import Square

# No mixing time is proved. n^2 proper squares are about n^3 moves, the customary figure.
LEAST_ROUNDS = 16


def random_square(order: int, random: Random) -> Square:
    chain = JacobsonMatthews(order, random.getrandbits(64))
    rounds = max(order, LEAST_ROUNDS)
    for _ in range(rounds):
        chain.advance(rounds)
    # Renaming keeps the distribution uniform, and ends the chain's strict alternation at order 2.
    symbols = np.array(random.sample(range(order), order), dtype=np.int16)
    return symbols[chain.symbols().reshape(order, order)]


def random_cells(order: int, count: int, balanced: bool, random: Random) -> NDArray[np.bool_]:
    """A mask of `count` cells. If balanced, rows differ by at most one cell, and so do columns."""
    ranks = np.array(random.sample(range(order**2), order**2)).reshape(order, order)
    if balanced:
        # The cells of one symbol meet every row and column once.
        ranks += random_square(order, random).astype(np.int64) * order**2
    mask = np.zeros(order**2, dtype=bool)
    mask[np.argsort(ranks, axis=None)[:count]] = True
    return mask.reshape(order, order)
