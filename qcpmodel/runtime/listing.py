"""The completions that are known so far, to which every engine that lists or counts adds."""

import math
from collections import deque

import numpy as np

from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import LabelRows, Square
from qcpmodel.runtime.verified import contradiction, verified


class Listing:
    """It knows the first `remembered` completions again. If it `shows` them, they wait to be taken."""

    def __init__(self, instance: Instance, limit: float, remembered: float, shows: bool) -> None:
        self.instance, self.limit, self.remembered, self.shows = instance, limit, remembered, shows
        self.known: dict[bytes, Square] = {}
        self.waiting = deque[list[LabelRows]](maxlen=None if shows else 0)
        self.listed = self.total = 0  # verified one by one, and known to exist
        self.is_exact, self.seconds_left = False, math.inf

    @property
    def wanted(self) -> int:
        """How many more, as far as the kernel can count."""
        return int(min(max(self.limit - self.total, 0), 2**63))

    @property
    def is_bulk(self) -> bool:
        """Whether an engine may count completions without offering them."""
        return not self.shows and 0 < self.remembered < self.limit

    def offer(self, squares: Square, solver: str) -> bool:
        """Whether it is new."""
        found = verified(self.instance, squares, solver)
        if (key := self.instance.cropped(squares).astype(np.int16).tobytes()) in self.known:
            return False
        if len(self.known) < self.remembered:
            self.known[key] = squares
        self.admit(found)
        return True

    def admit(self, found: list[LabelRows]) -> None:
        """Pre: it is verified, and new."""
        self.waiting.append(found)
        self.listed += 1
        self.at_least(self.listed)

    def at_least(self, total: int) -> None:
        self.total = max(self.total, total)

    def conclude(self, total: int) -> None:
        """An engine has gone through them all, so it must have met every one that is known."""
        if total != self.total:
            raise contradiction(f"the count is at least {self.total}", f"a whole search came to {total}")
        self.is_exact = total <= self.limit
