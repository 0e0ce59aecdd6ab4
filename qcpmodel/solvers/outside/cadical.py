"""The engines on an incremental outside SAT solver."""

from contextlib import closing

from qcpmodel.encode.cnf import Cnf
from qcpmodel.encode.knapsack_clauses import TooManyClauses
from qcpmodel.runtime.job import UNDECIDED, Job, Searcher, once
from qcpmodel.solvers.blocking import blocking
from qcpmodel.solvers.outside.sat import Sat
from qcpmodel.solvers.root import presolved


@once
def _formula(job: Job) -> Cnf:
    return Cnf(presolved(job))


def cadical(job: Job) -> Searcher:
    try:
        cnf = _formula(job)
    except TooManyClauses:
        return UNDECIDED
    with closing(Sat(job, cnf)) as sat:
        return (yield from sat.solving())


def sat_listing(job: Job) -> Searcher:
    with closing(Sat(job, _formula(job))) as sat:
        return (yield from blocking(job, sat))
