"""Shares the work on a plain square between the walk, which completes, and look-ahead, which refutes."""

from qcpmodel.runtime.job import Answer, Job, Searcher, once
from qcpmodel.solvers import tuning
from qcpmodel.solvers.frontier import Frontier
from qcpmodel.solvers.tree.lookahead import new_prober
from qcpmodel.solvers.walk.walker import walk


class Balance:
    def __init__(self, job: Job) -> None:
        self.model = new_prober(job).model
        self.frontier = Frontier(job, self.model.variables)
        self.walked = 0.0

    @property
    def should_look(self) -> bool:
        looked, triples = self.frontier.seconds, len(self.model.triples)
        if self.walked > tuning.MINOR_SHARE * (left := self.frontier.seconds_left):
            return self.walked > tuning.MINOR_SHARE * looked
        is_forecast = triples > tuning.FEW_TRIPLES and looked > tuning.FIRST_FORECAST
        is_hopeless = is_forecast and left > tuning.HOPELESS_RATIO * self.walked
        share = tuning.MINOR_SHARE**2 if is_hopeless else tuning.EARLY_SHARE
        delay = tuning.LOOKAHEAD_DELAY * triples + tuning.FURTHER_DELAY * max(0, triples - tuning.FEW_TRIPLES)
        return looked < share * (self.walked - delay)


balance_of = once(Balance)


def walk_or_lookahead(job: Job) -> Searcher:
    balance, walking = balance_of(job), walk(job)
    looking = balance.frontier.searching(new_prober(job))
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
