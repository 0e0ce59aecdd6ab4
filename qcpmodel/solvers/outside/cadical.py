"""The engines that use an outside SAT solver. Each gives up if the sums would take too many clauses."""

from contextlib import closing

import numpy as np

from qcpmodel.boolean.boolean_model import BooleanModel
from qcpmodel.encode.cnf import Cnf
from qcpmodel.encode.knapsack_clauses import TooManyClauses
from qcpmodel.model.labels import Square
from qcpmodel.runtime.job import GOAL_REACHED, UNDECIDED, Job, Searcher, once
from qcpmodel.solvers.outside.sat import Sat, incremental_sat
from qcpmodel.solvers.root import presolved


@once
def formula(job: Job) -> Cnf | None:
    try:
        return Cnf(presolved(job))
    except TooManyClauses:
        if job.is_baseline:
            raise
        return None


def clause_learning(job: Job) -> Searcher:
    if not (cnf := formula(job)):
        return UNDECIDED
    with closing(Sat(cnf, job.seed, here=False)) as sat:
        return (yield from sat.solving(job))


def blocking_clauses(job: Job) -> Searcher:
    """Each completion, once it is known, is barred by a clause."""
    assert job.listing
    if not (cnf := formula(job)):
        return UNDECIDED
    known = list(job.listing.known.values())
    with closing(incremental_sat(job, cnf)) as sat:
        for squares in known:
            sat.add([-variable for variable in _held(cnf.model, squares)])
        if known:
            # A few completions usually lie close together.
            sat.prefer(_held(cnf.model, known[0]))
        found = len(known)
        while (answer := (yield from sat.solving(job))).squares is not None:
            job.listing.offer(answer.squares, f"pysat:{sat.name}")
            sat.add([-variable for variable in _held(cnf.model, answer.squares)])
            found += 1
            yield 0
    if not answer.decided:
        return UNDECIDED
    job.listing.conclude(found)
    return GOAL_REACHED


def _held(model: BooleanModel, squares: Square) -> list[int]:
    return list((np.flatnonzero(model.held_by(squares)) + 1).tolist())
