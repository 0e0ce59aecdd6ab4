"""The search for the cheapest completion, by any solver."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from qcpmodel.encode.boolean_model import BooleanModel
from qcpmodel.encode.knapsack_clauses import TooManyClauses, knapsack_clauses
from qcpmodel.kernel import Strength, new_tree
from qcpmodel.model.status import Status
from qcpmodel.runtime.answer import UNDECIDED, Answer
from qcpmodel.solvers.plan import LARGEST_LP_OR_CNF, LONE_OPENING, OPENING, complete_search, probe, solve_auto
from qcpmodel.runtime.incumbent import Best
from qcpmodel.runtime.job import Job, within_budget
from qcpmodel.solvers.tree.hybrid import hybrid_search
from qcpmodel.solvers.root import remaining_model
from qcpmodel.solvers.optimise.bound import Pricing
from qcpmodel.solvers.walk.penalty_form import softened
from qcpmodel.solvers.optimise.annealing import cheapening
from qcpmodel.runtime.child import solve_in_child
from qcpmodel.runtime.portfolio import Searcher, in_turn, race, sharing, until, within

# A proof is within reach up to about this many triples.
PROVABLE_TRIPLES = 2_000
# Backtracking tries first. HiGHS cannot be paused, so a lone thread waits for a share of its time limit.
EXACT_DELAY, LONE_SHARE, LONGEST_DELAY = 0.2, 0.25, 5
MIP = "qcpmodel.solvers.outside.mip:solve_with_highs"
OVER = Answer(Status.SAT)

Run = Callable[[Job], Answer]


def by_descent(run: Run, job: Job, best: Best) -> Answer:
    """For a solver that knows no objective: it is asked again and again for a cheaper completion."""
    answer = run(job.part(best=None))
    if answer.squares is None:
        return answer
    best.offer(answer.squares)
    pricing = Pricing(job.model, best)
    pricing.solve(job.stop)
    while not best.optimal and answer.decided:
        cheaper = job.part(best=None, budget=pricing.budget())
        try:
            if job.settings.solver.startswith("pysat"):
                knapsack_clauses(cheaper.model)
        except TooManyClauses:
            break
        _note(answer := run(cheaper), best.found.cost, best)
    return UNDECIDED


def by_objective(run: Run, job: Job, best: Best) -> Answer:
    """For a solver that minimises by itself: it passes on what it finds, and ends only at the optimum."""
    Pricing(job.model, best).solve(job.stop)
    return _as_optimum(run(job), best)


def _as_optimum(answer: Answer, best: Best) -> Answer:
    if answer.squares is not None:
        best.offer(answer.squares)
        best.at_least(best.tariff.total(answer.squares))
    return answer


def by_walk(run: Run, job: Job, best: Best) -> Answer:
    return _by_portfolio(job, best, walk_only=True)


def by_auto(run: Run, job: Job, best: Best) -> Answer:
    return _by_portfolio(job, best, walk_only=False)


def _by_portfolio(job: Job, best: Best, walk_only: bool) -> Answer:
    """Every thread walks, if the walk takes the model. The last one also proves."""
    model = job.search_model
    tree = new_tree(model, Strength.SYMBOL_VIEW, job.settings.seed)
    if tree.failed:
        return UNDECIDED if walk_only else Answer(Status.UNSAT, solver="csp")
    if model.auxiliaries:
        first, lanes = solve_auto(job.part(best=None)), [in_turn()]
    else:
        model = remaining_model(model, tree)
        if not model.holes:
            return _as_optimum(Answer(Status.SAT, model.fixed), best)
        first, soft = UNDECIDED if walk_only else probe(job, tree), softened(model)
        lanes = [cheapening(job, soft, best, lane) for lane in range(job.settings.thread_count)]
    del tree
    if first.status is Status.UNSAT:
        return first
    best.offer(first.squares, first.solver)
    lanes[-1] = _proving(job, model, best, lanes[-1], walk_only)
    return race(job, [in_turn(until(lambda: best.optimal, lane), _over(best)) for lane in lanes])


def _proving(job: Job, model: BooleanModel, best: Best, walk: Searcher, walk_only: bool) -> Searcher:
    """Beside the walk: whether there is a completion at all, then the LP's bound, then the optimum."""
    yield from within(OPENING, walk)
    if not walk_only:
        searching = sharing((1, within(math.inf, walk)), (1, complete_search(job, model)))
        answer = yield from until(
            lambda: best.found.squares is not None, in_turn(within(LONE_OPENING, walk), searching)
        )
        if answer.status is Status.UNSAT:
            return answer
        best.offer(answer.squares, answer.solver)
    pricing = Pricing(model, best)
    pricing.solve(job.stop)
    yield 0
    if not walk_only and (model.auxiliaries or len(model.triples) <= PROVABLE_TRIPLES):
        is_alone = job.settings.thread_count == 1 or bool(model.auxiliaries)
        delay = min(LONE_SHARE * (job.settings.time_limit or 0), LONGEST_DELAY) if is_alone else EXACT_DELAY
        yield from within(
            delay, sharing((1, within(math.inf, walk)), (1, _descending(job, model, pricing, best)))
        )
        if model.variables <= LARGEST_LP_OR_CNF:
            _as_optimum(
                solve_in_child(MIP, job.part(settings=replace(job.settings, solver="mip", threads=1))), best
            )
            yield 0
    return (yield from walk)


def _over(best: Best) -> Searcher:
    yield 0
    return OVER if best.optimal else UNDECIDED


def _descending(job: Job, model: BooleanModel, pricing: Pricing, best: Best) -> Searcher:
    """Backtracks within the budget, and starts anew whenever that shrinks."""
    while best.found.squares is not None and not best.optimal:
        cost = best.found.cost
        search = hybrid_search(job, within_budget(model, pricing.budget()), lp_percent=0)
        _note((yield from until(partial(best.is_below, cost), search)), cost, best)
        yield 1e-4
    return UNDECIDED


def _note(answer: Answer, cost: float, best: Best) -> None:
    """The answer to whether anything costs less than `cost`."""
    if answer.status is Status.UNSAT:
        best.at_least(cost)
    best.offer(answer.squares, answer.solver)
