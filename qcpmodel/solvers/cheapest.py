"""The search for the cheapest completion, by any solver."""

from collections.abc import Callable
from dataclasses import replace

from qcpmodel.encode.boolean_model import BooleanModel
from qcpmodel.encode.knapsack_clauses import TooManyClauses, knapsack_clauses
from qcpmodel.kernel import Strength, new_tree
from qcpmodel.model.status import Status
from qcpmodel.solvers.auto import LARGEST_LP_OR_CNF, LONE_OPENING, OPENING, complete_search, probe, solve_auto
from qcpmodel.solvers.best import Best
from qcpmodel.solvers.job import UNDECIDED, Answer, Job, within_budget
from qcpmodel.solvers.native.hybrid import hybrid_search
from qcpmodel.solvers.native.node import remaining_model
from qcpmodel.solvers.native.pricing import Pricing
from qcpmodel.solvers.native.softening import softened
from qcpmodel.solvers.native.thrift import cheapening
from qcpmodel.solvers.outside.child import solve_in_child
from qcpmodel.solvers.portfolio import Searcher, in_turn, race, sharing, until, within

# A proof is within reach up to about this many triples. Backtracking tries for so long, and then HiGHS.
PROVABLE_TRIPLES, BACKTRACKING_SECONDS = 2_000, 0.1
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
        _note(answer := run(cheaper), best)
    return UNDECIDED


def by_objective(run: Run, job: Job, best: Best) -> Answer:
    """For a solver that minimises by itself: it passes on what it finds, and ends only at the optimum."""
    Pricing(job.model, best).solve(job.stop)
    answer = run(job)
    if answer.squares is not None:
        best.offer(answer.squares)
        best.at_least(best.tariff.total(answer.squares))
    return answer


def by_walk(run: Run, job: Job, best: Best) -> Answer:
    return _by_portfolio(job, best, walk_only=True)


def by_auto(run: Run, job: Job, best: Best) -> Answer:
    return _by_portfolio(job, best, walk_only=False)


def _by_portfolio(job: Job, best: Best, walk_only: bool) -> Answer:
    """Every thread walks. One of them also proves: that there is a completion at all, and then bounds."""
    model, threads = job.search_model, job.settings.thread_count
    tree = new_tree(model, Strength.SYMBOL_VIEW, job.settings.seed)
    if tree.failed:
        return UNDECIDED if walk_only else Answer(Status.UNSAT, solver="csp")
    rest = model if model.auxiliaries else remaining_model(model, tree)
    if not walk_only:
        first = solve_auto(job.part(best=None)) if model.auxiliaries else probe(job, tree)
        if first.status is Status.UNSAT or (model.auxiliaries and not first.decided):
            return first
        best.offer(first.squares, first.solver)
    del tree
    soft = None if model.auxiliaries else softened(rest)
    lanes = [cheapening(job, soft, best, lane) for lane in range(threads)] if soft and rest.holes else []
    if not rest.holes and not model.auxiliaries:
        best.offer(rest.fixed)
        best.at_least(best.found.cost)

    def proving(walk: Searcher) -> Searcher:
        yield from within(OPENING, walk)
        if not walk_only:
            yield from until(lambda: best.found.squares is not None, within(LONE_OPENING, walk))
            searching = sharing((1, within(float("inf"), walk)), (1, complete_search(job, rest)))
            answer = yield from until(lambda: best.found.squares is not None, searching)
            if answer.status is Status.UNSAT:
                return answer
            best.offer(answer.squares, answer.solver)
        pricing = Pricing(rest, best)
        pricing.solve(job.stop)
        yield 0
        if not walk_only and (model.auxiliaries or len(rest.triples) <= PROVABLE_TRIPLES):
            # HiGHS cannot be paused, so a lone thread gives the others half of its time first.
            delay = 2 * BACKTRACKING_SECONDS if len(lanes) > 1 else (job.settings.time_limit or 0) / 4
            descent = _descending(job, rest, pricing, best)
            yield from within(min(delay, 5), sharing((1, within(float("inf"), walk)), (1, descent)))
            if model.variables <= LARGEST_LP_OR_CNF:
                exact = job.part(
                    settings=replace(job.settings, solver="mip", threads=1 if lanes else threads)
                )
                by_objective(lambda job: solve_in_child(MIP, job), exact, best)
                yield 0
        return (yield from walk)

    lanes[-1:] = [proving(lanes[-1] if lanes else in_turn())]
    return race(job, [in_turn(until(lambda: best.optimal, lane), _over(best)) for lane in lanes])


def _over(best: Best) -> Searcher:
    yield 0
    return OVER if best.optimal else UNDECIDED


def _descending(job: Job, model: BooleanModel, pricing: Pricing, best: Best) -> Searcher:
    """Backtracks within the budget, and starts anew whenever that shrinks."""
    while not best.optimal:
        cost = best.found.cost
        search = hybrid_search(job, within_budget(model, pricing.budget()), lp_percent=0)
        answer = yield from until(lambda: best.found.cost < cost, search)  # noqa: B023
        if answer.status is Status.UNSAT:
            best.at_least(cost)
        best.offer(answer.squares, answer.solver)
        yield 1e-4
    return UNDECIDED


def _note(answer: Answer, best: Best) -> None:
    if answer.status is Status.UNSAT:
        best.at_least(best.found.cost)
    best.offer(answer.squares)
