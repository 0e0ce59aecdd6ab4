"""For a search that knows no objective: it is asked again and again for a cheaper completion."""

import math
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace

from qcpmodel.boolean.knapsacks import Knapsacks
from qcpmodel.encode.cnf import Cnf
from qcpmodel.encode.knapsack_clauses import TooManyClauses
from qcpmodel.runtime.job import UNDECIDED, Job, Searcher
from qcpmodel.runtime.portfolio import until
from qcpmodel.solvers import tuning
from qcpmodel.solvers.optimise.bound import cost_relaxation
from qcpmodel.solvers.root import presolved
from qcpmodel.solvers.tree.hybrid import hybrid_search


def backtracking_descent(job: Job) -> Searcher:
    model = presolved(job)
    lp_percent = job.settings.lp_percent if job.settings.solver == "hybrid" else 0

    def within_budget(budget: Knapsacks) -> Searcher:
        knapsacks = Knapsacks.joined([model.knapsacks, budget])
        return hybrid_search(job, replace(model, knapsacks=knapsacks), lp_percent)

    return _descending(job, within_budget)


def cdcl_descent(job: Job) -> Searcher:
    """It keeps what it learns from one budget to the next."""
    from qcpmodel.solvers.cdcl.learning import Learning

    learning = Learning(job, presolved(job))

    def within_budget(budget: Knapsacks) -> Searcher:
        learning.set_budget(budget)
        return learning.solving()

    return _descending(job, within_budget)


def sat_descent(job: Job) -> Searcher:
    """A solver of pysat, or the user's own, starts anew for each budget."""
    from qcpmodel.solvers.outside.dimacs import own_sat_solver
    from qcpmodel.solvers.outside.pysat import Sat

    def within_budget(budget: Knapsacks) -> Searcher:
        cnf = Cnf(replace(job.model, knapsacks=Knapsacks.joined([job.model.knapsacks, budget])))
        if job.settings.solver.startswith("dimacs"):
            return own_sat_solver(job, cnf)
        with closing(Sat(job, cnf)) as sat:
            return (yield from sat.solving())

    with suppress(TooManyClauses):
        yield from _descending(job, within_budget)
    return UNDECIDED


def _descending(job: Job, within_budget: Callable[[Knapsacks], Searcher]) -> Searcher:
    """It starts anew whenever any engine finds a cheaper completion."""
    best, cost = job.incumbent, math.inf
    while best.found.cost < cost and not best.optimal:
        cost, search = best.found.cost, within_budget(cost_relaxation(job).budget())
        answer = yield from until(lambda: best.found.cost < cost, search)  # noqa: B023 (it ends within the round)
        if answer.decided and answer.squares is None:
            best.at_least(cost)
        best.offer(answer.squares, answer.solver)
        yield tuning.SECONDS_PER_STEP
    return UNDECIDED
