"""Shares the work on a plain square between the walk, which completes, and look-ahead, which refutes."""

import math

from qcpmodel.runtime.frontier import Frontier
from qcpmodel.runtime.job import Answer, Job, Searcher, once
from qcpmodel.solvers import tuning
from qcpmodel.solvers.root import presolved
from qcpmodel.solvers.tree.lookahead import Prober
from qcpmodel.solvers.walk.walker import walk


class Balance:
    def __init__(self, job: Job) -> None:
        self.model, self.frontier, self.walked = presolved(job), Frontier(job, presolved(job).variables), 0.0

    @property
    def should_look(self) -> bool:
        looked, refuted, triples = self.frontier.seconds, self.frontier.closed, len(self.model.triples)
        # The root of the share fits best, as the larger sides come first.
        left = looked * (refuted**-0.5 - 1) if refuted else math.inf
        if self.walked > tuning.LOOKAHEAD_PATIENCE * left:
            return self.walked > tuning.MINOR_SHARE * looked
        share, (for_each, for_more) = tuning.EARLY_SHARE, tuning.LOOKAHEAD_DELAY
        is_forecast = triples > tuning.FEW_TRIPLES and looked > tuning.FIRST_FORECAST
        if is_forecast and left > tuning.HOPELESS_RATIO * self.walked:
            share = tuning.HOPELESS_SHARE
        delay = for_each * triples + for_more * max(0, triples - tuning.FEW_TRIPLES)
        return looked < share * (self.walked - delay)


balance_of = once(Balance)


def walk_or_lookahead(job: Job) -> Searcher:
    balance, walking = balance_of(job), walk(job)
    looking = balance.frontier.searching(Prober(balance.model), tuning.THREAD_SLICE)
    try:
        while True:
            if balance.should_look and balance.frontier.waiting:
                yield next(looking)
            else:
                cost = next(walking)
                balance.walked += cost
                yield cost
    except StopIteration as end:
        answer: Answer = end.value
        return answer
