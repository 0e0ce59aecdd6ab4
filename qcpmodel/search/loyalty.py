"""Draws a walk towards the triples that it has often held, as hard as it can without freezing it."""

from dataclasses import dataclass

from qcpmodel.kernel import Walk

FIRST_LOYALTY, MOST_LOYALTY = 0.2, 2.0


@dataclass
class Loyalty:
    walk: Walk
    gain: float
    strength: float = FIRST_LOYALTY

    def update(self, memory: float, target_overlap: float) -> float:
        """The new strength. Habits fade over `memory` updates.

        Heat cannot steer the overlap instead: a walk that its habits have frozen stays so when heated.
        """
        overlap = self.walk.remember(1 / memory)
        self.strength = min(max(self.strength + self.gain * (target_overlap - overlap), 0), MOST_LOYALTY)
        return self.strength
