"""Shares time between searches: several in one thread, and several threads at once."""

import threading
from collections.abc import Callable, Sequence

from qcpmodel.base.cancellation import cancelled_by
from qcpmodel.runtime.job import UNDECIDED, Answer, Job, Searcher
from qcpmodel.runtime.verified import contradiction

SET_UP_SECONDS = 0.1


def until(is_over: Callable[[], bool], searcher: Searcher) -> Searcher:
    """Gives up once the condition holds. The searcher stays open, and can be resumed."""
    try:
        while not is_over():
            yield next(searcher)
    except StopIteration as end:
        # A searcher that had ended before has no answer.
        return end.value or UNDECIDED
    return UNDECIDED


def within(seconds: float, searcher: Searcher) -> Searcher:
    try:
        while seconds > 0:
            seconds -= (cost := next(searcher))
            yield cost
    except StopIteration as end:
        return end.value or UNDECIDED
    return UNDECIDED


def sharing(*members: tuple[float, Searcher]) -> Searcher:
    """Runs the searchers in turns, each in proportion to its share, until one decides.

    One with a small share starts late, as its first step sets it up and costs more than it tells.
    """
    charged = {(share, searcher): SET_UP_SECONDS / share for share, searcher in members}
    while charged:
        share, searcher = member = min(charged, key=charged.__getitem__)
        try:
            cost = next(searcher)
        except StopIteration as end:
            if (answer := end.value or UNDECIDED).decided:
                return answer
            del charged[member]
        else:
            charged[member] += cost / share
            yield cost
    return UNDECIDED


def finish(job: Job, searcher: Searcher) -> Answer:
    """Runs it to its end, or to the job's stop."""
    with cancelled_by(job.stop):
        try:
            while not job.stop.requested:
                next(searcher)
        except StopIteration as end:
            return end.value or UNDECIDED
    return UNDECIDED


def race(job: Job, lanes: Sequence[Searcher]) -> Answer:
    """One thread a lane. The first to decide, or to fail, stops the rest."""
    outcomes: list[Answer | BaseException] = []

    def run(lane: Searcher) -> None:
        try:
            if not (answer := finish(job, lane)).decided:
                return
            outcomes.append(answer)
        except BaseException as error:
            outcomes.append(error)
        job.stop.request()

    threads = [threading.Thread(target=run, args=(lane,), name="qcpmodel-lane") for lane in lanes[1:]]
    for thread in threads:
        thread.start()
    run(lanes[0])
    for thread in threads:
        thread.join()
    if outcomes and isinstance(outcomes[0], BaseException):
        raise outcomes[0]
    answers = [outcome for outcome in outcomes if isinstance(outcome, Answer)]
    if len({answer.status for answer in answers}) > 1:
        raise contradiction("one thread found a completion", "another that there is none")
    return answers[0] if answers else UNDECIDED
