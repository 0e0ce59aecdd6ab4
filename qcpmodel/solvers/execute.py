"""Runs the stages of a plan."""

from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace
from itertools import count
from pkgutil import resolve_name

import numpy as np

from qcpmodel.boolean.builder import TooManyLiterals
from qcpmodel.encode.symmetry import shuffled
from qcpmodel.model.result import Status
from qcpmodel.runtime import portfolio
from qcpmodel.runtime.job import GOAL_REACHED, UNDECIDED, Answer, Job, Searcher, completed
from qcpmodel.runtime.supervise import supervise
from qcpmodel.runtime.verified import contradiction, verified
from qcpmodel.solvers.engines import SHORT_SEARCH
from qcpmodel.solvers.features import Features
from qcpmodel.solvers.plan import Goal, opens_with_short_search, plan
from qcpmodel.solvers.stages import Stage
from qcpmodel.solvers.tree.short_search import short_search


def pursue(job: Job, goal: Goal, tick: Callable[[], None]) -> Answer:
    """Under the clock. The short search needs none, and ends sooner than a thread for it would start."""
    if opens_with_short_search(Features(job), goal) and (answer := short_search(job)).decided:
        return answer
    return supervise(lambda: run_plan(job, goal), job.stop, job.settings.time_limit, tick) or UNDECIDED


def run_plan(job: Job, goal: Goal) -> Answer:
    """All of it but the short search."""
    with closing(searching(job, goal)) as search:
        answer = portfolio.finish(job, search)
    if answer.squares is None or job.is_baseline:
        return answer
    return completed(shuffled(job.instance, answer.squares, job.settings.seed), answer.solver, answer.how)


def searching(job: Job, goal: Goal) -> Searcher:
    with closing(job):
        for stage in plan(Features(job), goal):
            if stage != SHORT_SEARCH and (answer := (yield from _towards_goal(job, stage))).decided:
                return answer
            yield 0
    return UNDECIDED


def _towards_goal(job: Job, stage: Stage) -> Searcher:
    answer = yield from portfolio.until(job.is_over, _searcher(job, stage))
    return GOAL_REACHED if job.is_over() else answer


def _searcher(job: Job, stage: Stage) -> Searcher:
    searcher = _started(job, stage)
    return searcher if stage.kind in ("within", "until found") else job.made.setdefault(stage, searcher)


def _started(job: Job, stage: Stage) -> Searcher:
    parts = [_searcher(job, part) for part in stage.parts]
    match stage.kind, stage.numbers:
        case "in turn", _:
            return (yield from portfolio.in_turn(*parts))
        case "sharing", shares:
            return (yield from portfolio.sharing(*zip(shares, parts, strict=True)))
        case "race", _:
            return portfolio.race(job, [_towards_goal(job, part) for part in stage.parts])
        case "within", [seconds]:
            return (yield from portfolio.within(seconds, parts[0]))
        case "until found", [completions]:
            return (yield from portfolio.until(lambda: _known(job) >= completions, parts[0]))
        case "until stalled", [seconds]:
            return (yield from _until_stalled(job, seconds, parts[0]))
        case "if it fits", _:
            with suppress(TooManyLiterals):
                return (yield from parts[0])
            return UNDECIDED
        case "solving", [repeats]:
            return (yield from _reseeding(job, repeats))
        case "solving", _:
            outcome = _one_completion(job, 0)
        case "asking", _:
            return (yield from _asking(job))
        case "in a child", _:
            from qcpmodel.runtime.child import engine_in_child

            outcome = engine_in_child(f"qcpmodel.solvers.{stage.parts[0].kind}", job)
        case engine, _:
            outcome = resolve_name(f"qcpmodel.solvers.{engine}")(replace(job, lane=stage.lane)) or UNDECIDED
    answer = _recorded(job, outcome if isinstance(outcome, Answer) else (yield from outcome))
    if not answer.decided:
        # Before anything else starts, as the goal may have been reached.
        yield 0
    return answer


def _known(job: Job) -> int:
    """Completions."""
    if job.listing:
        return job.listing.total
    return len(job.best.met) if job.best and job.best.found.squares is not None else 0


def _recorded(job: Job, answer: Answer) -> Answer:
    """Towards the cheapest completion or many, one is only a step."""
    solver, record = answer.solver or job.settings.solver, job.best or job.listing
    if answer.status is Status.UNSAT and _known(job):
        raise contradiction("a completion was verified", f"{solver} finds none")
    if answer.status is Status.UNSAT and job.listing:
        job.listing.conclude(0)
    if answer.squares is None or not record:
        return answer
    record.offer(answer.squares, solver)
    return UNDECIDED


def _one_completion(job: Job, run: int) -> Answer:
    settings = replace(job.settings, seed=(job.settings.seed + run) % 2**64)
    return run_plan(job.part(settings=settings, best=None, listing=None), Goal.SOLVE)


def _reseeding(job: Job, repeats: float) -> Searcher:
    runs = count(1)
    while repeats:
        before, answer = _known(job), _one_completion(job, next(runs))
        _recorded(job, answer)
        if answer.squares is None:
            return answer
        repeats -= _known(job) == before
        yield 0
    return UNDECIDED


def _asking(job: Job) -> Searcher:
    from qcpmodel.runtime.support import Support

    support = job.listing
    assert isinstance(support, Support)
    while support.wanted:
        triple = tuple(np.argwhere(support.open)[0])
        givens = job.instance.givens.copy()
        givens[triple[:2]] = triple[2]
        question = job.part(instance=job.instance.with_givens(givens), listing=None, models={})
        if not (answer := run_plan(question, Goal.SOLVE)).decided:
            return UNDECIDED
        if answer.squares is None:
            support.refute(triple)
        else:
            verified(question.instance, answer.squares, answer.solver or "auto")
            _recorded(job, answer)
        yield 0
    return GOAL_REACHED


def _until_stalled(job: Job, seconds: float, searcher: Searcher) -> Searcher:
    assert job.listing
    before = None
    while before != (progress := (job.listing.total, job.listing.wanted)):
        before = progress
        if (answer := (yield from portfolio.within(seconds, searcher))).decided:
            return answer
    return UNDECIDED
