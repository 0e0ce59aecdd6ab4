"""Chooses how to count."""

import math
from collections.abc import Iterable

from qcpmodel.solvers.enumeration import Enumeration, enumeration_of
from qcpmodel.solvers.job import Job
from qcpmodel.solvers.native.counting.census import MOST_TRIPLES, Census, Crew
from qcpmodel.solvers.native.node import propagated

# Up to this order, what is alike saves more than transversals do.
SMALL_ORDER = 5
# In a large square, depth-first search reaches so many before the census has its first.
QUICKLY_LISTED = 100_000


class Counting:
    """Its figures may be read while it runs."""

    def __init__(self, job: Job, limit: int | None) -> None:
        self.job, self.limit = job, limit
        self.listed, self.is_exact = 0, False
        self.census: Census | None = None

    @property
    def count(self) -> int:
        """So many are known to exist."""
        known = max(self.listed, self.census.frontier.counted if self.census else 0)
        return min(known, self.limit or known)

    @property
    def seconds_left(self) -> float:
        return self.census.seconds_left if self.census else math.inf

    def run(self, crew: Crew) -> None:
        job, limit = self.job, self.limit or math.inf
        listing = enumeration_of(job, self.limit)
        by_mates = not isinstance(listing, Enumeration) and job.instance.order > SMALL_ORDER
        if not (limit <= QUICKLY_LISTED or by_mates or listing.exhausted):
            # The default solver is far quicker to tell whether there is anything to count.
            self._add_up((first := enumeration_of(job, 1)).totals())
            if not self.listed:
                self.is_exact = first.exhausted
                return
            if (model := propagated(job.model)) and len(model.triples) <= MOST_TRIPLES:
                census = self.census = Census(job, model, limit)
                crew(census)
                self.is_exact = census.frontier.is_closed and census.frontier.counted <= limit
                return
        self._add_up(listing.totals())
        self.is_exact = listing.exhausted

    def _add_up(self, totals: Iterable[int]) -> None:
        for total in totals:
            self.listed = max(self.listed, total)
