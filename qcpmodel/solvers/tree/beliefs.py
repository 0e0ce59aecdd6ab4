"""Belief propagation: how likely each variable is to be true in a completion."""

import numpy as np

from qcpmodel.base.lists import Lists
from qcpmodel.encode.assignment import Vector
from qcpmodel.solvers.tuning import BELIEF_DAMPING, BELIEF_ROUNDS

# In nats, to keep clear of overflow.
SUREST = 30


def beliefs(groups: Lists, variables: int) -> Vector:
    """Exactly one of each group is true. A message is the log of the odds that a group gives a member."""
    owners, members = groups.owners, groups.items - 1
    messages = np.zeros(len(members))

    def log_odds() -> Vector:
        return np.bincount(members, messages, variables).astype(np.float64)

    for _ in range(BELIEF_ROUNDS):
        odds_elsewhere = np.exp(np.clip(log_odds()[members] - messages, -SUREST, SUREST))
        rivals = np.bincount(owners, odds_elsewhere)[owners] - odds_elsewhere
        messages = BELIEF_DAMPING * messages - (1 - BELIEF_DAMPING) * np.log(np.maximum(rivals, 1e-9))
    return np.asarray(1 / (1 + np.exp(-np.clip(log_odds(), -SUREST, SUREST))))
