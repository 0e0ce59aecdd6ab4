"""Chooses how to count."""

import math

from qcpmodel.solvers.tree.enumeration import Enumeration, enumeration_of
from qcpmodel.runtime.job import Job
from qcpmodel.solvers.counting.model_counter import MOST_TRIPLES, Census, Crew
from qcpmodel.solvers.root import propagated
from qcpmodel.runtime.verified import contradiction

# Up to this order, what is alike saves more than transversals do.
SMALL_ORDER = 5
# In a large square, depth-first search reaches so many before the census has its first.
QUICKLY_LISTED = 100_000


class Counting:
    """Its figures may be read while it runs."""

    def __init__(self, job: Job, limit: int | None) -> None:
        self.job, self.limit = job, limit
        self.listed, self.is_exact = 0, False
        self.witnesses = 0  # verified completions, found apart from the count
        self.census: Census | None = None

    @property
    def count(self) -> int:
        """So many are known to exist."""
        known = (self.census.frontier.counted if self.census else self.listed) or self.witnesses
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
            first = enumeration_of(job, 1)
            self.witnesses = int(any(first.totals()))
            if not self.witnesses:
                self.is_exact = first.exhausted
                return
            if (model := propagated(job.model)) and len(model.triples) <= MOST_TRIPLES:
                census = self.census = Census(job, model, limit)
                crew(census)
                if census.frontier.is_closed and census.frontier.counted <= limit:
                    self._conclude(census.frontier.counted)
                return
        for total in listing.totals():
            self.listed = total
        if listing.exhausted:
            self._conclude(self.listed)

    def _conclude(self, total: int) -> None:
        if total < self.witnesses:
            raise contradiction("a completion was verified", f"the count came to {total}")
        self.is_exact = True
