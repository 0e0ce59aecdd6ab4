"""Shares the work on a plain square between the walk, which completes, and look-ahead, which refutes."""

import math
from contextlib import closing

from qcpmodel.encode.boolean_model import BooleanModel
from qcpmodel.runtime.answer import Answer
from qcpmodel.runtime.job import Job
from qcpmodel.runtime.frontier import Frontier
from qcpmodel.solvers.tree.lookahead import Prober
from qcpmodel.runtime.portfolio import Searcher

# Beyond this an instance is refuted at once or never.
MOST_TRIPLES = 20_000
# Up to this size look-ahead finds completions about as soon as the walk does.
FEW_TRIPLES = 2_200
# Easy instances end before look-ahead is set up. Seconds, and more for each triple beyond the few.
OPENING_PER_TRIPLE, OPENING_IF_LARGER = 2e-5, 1e-4
# The walk has most of the time until it has used this share of what look-ahead still needs.
PATIENCE = 0.1
EARLY_SHARE, MINOR_SHARE, HOPELESS_SHARE = 0.25, 0.1, 0.01
# Look-ahead is hopeless if it needs this many times what the walk has had. It needs some seconds to tell.
HOPELESS, FIRST_GUESS = 1e4, 2e-3


class Balance:
    def __init__(self, job: Job, model: BooleanModel) -> None:
        self.model, self.frontier, self.walked = model, Frontier(job, model.variables), 0.0

    @property
    def should_look(self) -> bool:
        looked, refuted = self.frontier.seconds, self.frontier.closed
        # The root of the share fits best, as the larger sides come first.
        left = looked * (refuted**-0.5 - 1) if refuted else math.inf
        if self.walked > PATIENCE * left:
            return self.walked > MINOR_SHARE * looked
        triples = len(self.model.triples)
        is_hopeless = triples > FEW_TRIPLES and looked > FIRST_GUESS and left > HOPELESS * self.walked
        opening = OPENING_PER_TRIPLE * triples + OPENING_IF_LARGER * max(0, triples - FEW_TRIPLES)
        return looked < (HOPELESS_SHARE if is_hopeless else EARLY_SHARE) * (self.walked - opening)

    def lane(self, walk: Searcher) -> Searcher:
        """Pre: the walk never ends without a completion."""
        with closing(walk), closing(self.frontier.searching(Prober(self.model))) as look:
            while True:
                is_walking = not (self.should_look and self.frontier.waiting)
                try:
                    cost = next(walk if is_walking else look)
                except StopIteration as end:
                    answer: Answer = end.value
                    return answer
                self.walked += cost * is_walking
                yield cost
