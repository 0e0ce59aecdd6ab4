"""Shares the work on a plain square between the walk, which completes, and look-ahead, which refutes."""

from contextlib import closing
from dataclasses import dataclass

from qcpmodel.solvers.job import Answer
from qcpmodel.solvers.native.lookahead import Frontier
from qcpmodel.solvers.portfolio import Searcher

# Beyond this an instance is refuted at once or never.
MOST_TRIPLES = 20_000
# Easy instances end before look-ahead is set up.
OPENING_PER_TRIPLE = 3e-6
# The walk has most of the time until it has used this share of what look-ahead still needs.
PATIENCE = 0.1
MINOR_SHARE, HOPELESS_SHARE = 0.1, 0.01
# Look-ahead is hopeless if it needs this many times what the walk has had.
HOPELESS = 1e3


@dataclass
class Balance:
    frontier: Frontier
    walked: float = 0.0

    @property
    def should_look(self) -> bool:
        looked, left = self.frontier.seconds, self.frontier.seconds_left
        if self.walked > PATIENCE * left:
            return self.walked > MINOR_SHARE * looked
        share = HOPELESS_SHARE if looked and left > HOPELESS * self.walked else MINOR_SHARE
        return looked < share * (self.walked - OPENING_PER_TRIPLE * len(self.frontier.model.triples))

    def lane(self, walk: Searcher) -> Searcher:
        """Pre: the walk never ends without a completion."""
        with closing(walk), closing(self.frontier.searching()) as look:
            while True:
                is_walking = not (self.should_look and self.frontier.waiting)
                try:
                    cost = next(walk if is_walking else look)
                except StopIteration as end:
                    answer: Answer = end.value
                    return answer
                self.walked += cost * is_walking
                yield cost
