"""Draws a walk towards the triples that it has often held, as hard as it can without freezing it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from qcpmodel.kernel import Walk

FIRST_LOYALTY, MOST_LOYALTY = 0.2, 2.0


@dataclass
class Loyalty:
    walk: Walk
    gain: float
    strength: float = FIRST_LOYALTY

    def reweigh(self, prices: NDArray[np.float32], memory: float, target_overlap: float) -> None:
        """Sets the walk's weights from these prices and its habits, which fade over `memory` calls.

        Heat cannot steer the overlap instead: a walk that its habits have frozen stays so when heated.
        """
        overlap = self.walk.remember(1 / memory)
        self.strength = min(max(self.strength + self.gain * (target_overlap - overlap), 0), MOST_LOYALTY)
        self.walk.set_weights(prices, self.strength)
