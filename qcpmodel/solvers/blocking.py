"""Lists completions with any incremental solver: a clause bars each one that is known."""

from typing import Protocol

import numpy as np

from qcpmodel.model.labels import HOLE, Square
from qcpmodel.runtime.job import GOAL_REACHED, UNDECIDED, Job, Searcher
from qcpmodel.solvers import tuning


class Incremental(Protocol):
    @property
    def conflicts(self) -> int: ...

    def solving(self) -> Searcher: ...

    def bar(self, squares: Square) -> None: ...


def blocking(job: Job, solver: Incremental) -> Searcher:
    """If many are wanted, `auto` leaves them to other engines once they come more often than conflicts."""
    listing = job.listing
    assert listing
    known = list(listing.known.values())
    for squares in known:
        solver.bar(squares)
    found, is_hidden = len(known), np.array([[layer.is_hidden] for layer in job.instance.layers])
    may_give_up = not (job.is_baseline or is_hidden.any()) and listing.limit > tuning.FEW_COMPLETIONS
    while (answer := (yield from solver.solving())).squares is not None:
        listing.offer(answer.squares, answer.solver or job.settings.solver)
        solver.bar(np.where(is_hidden, HOLE, answer.squares.reshape(len(is_hidden), -1)))
        found += 1
        if may_give_up and found > min(max(tuning.FIRST_FEW, solver.conflicts), tuning.MOST_BARRED):
            return UNDECIDED
        yield tuning.SECONDS_PER_STEP
    if not answer.decided:
        return UNDECIDED
    listing.conclude(found)
    return GOAL_REACHED
