"""Uniformly random Latin squares."""

from random import Random

import numpy as np

from qcpmodel.base.watching import finish_or_give_up
from qcpmodel.kernel import JacobsonMatthews
from qcpmodel.model.labels import Square

# No mixing time is proved. n^2 proper squares are about n^3 moves, the customary figure.
LEAST_ROUNDS = 16


def random_square(order: int, random: Random) -> Square:
    chain = JacobsonMatthews(order, random.getrandbits(64))
    rounds = max(order, LEAST_ROUNDS)
    for _ in range(rounds):
        finish_or_give_up()
        chain.advance(rounds)
    # Renaming keeps the distribution uniform, and ends the chain's strict alternation at order 2.
    symbols = np.array(random.sample(range(order), order), dtype=np.int16)
    return symbols[chain.symbols().reshape(order, order)]
