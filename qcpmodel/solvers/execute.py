"""Runs the stages of a plan."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from pkgutil import resolve_name
from threading import Event

from qcpmodel.base.watching import Figures, is_cancelled
from qcpmodel.boolean.builder import TooManyLiterals
from qcpmodel.encode.symmetry import shuffled
from qcpmodel.runtime import portfolio
from qcpmodel.runtime.job import GOAL_REACHED, UNDECIDED, Answer, Job, Searcher, completed
from qcpmodel.runtime.supervise import supervise
from qcpmodel.solvers.plan import Goal, opens_with_short_search, plan
from qcpmodel.solvers.plan.features import Features
from qcpmodel.solvers.plan.stages import Engine, Stage
from qcpmodel.solvers.tree.short_search import short_search


def pursue(job: Job, goal: Goal, figures: Callable[[], Figures] = dict) -> Answer:
    """Runs the short search if the plan has it, and then the rest under the clock."""
    if is_cancelled():
        return UNDECIDED
    if opens_with_short_search(Features(job), goal) and (answer := short_search(job)).decided:
        return answer
    return supervise(lambda: run_plan(job, goal), job.stop, job.settings.time_limit, figures) or UNDECIDED


def run_plan(job: Job, goal: Goal) -> Answer:
    with closing(searching(job, goal)) as search:
        answer = portfolio.finish(job, search)
    if answer.squares is None or job.is_baseline:
        return answer
    return completed(shuffled(job.instance, answer.squares, job.settings.seed), answer.solver, answer.how)


def searching(job: Job, goal: Goal) -> Searcher:
    """Rules that are too large to be lowered are refused only if no engine could do without that."""
    problem = Features(job)
    with closing(job):
        for stage in plan(problem, goal):
            answer = yield from _running(problem, stage)
            if answer.decided or job.is_over():
                return GOAL_REACHED if job.is_over() else answer
            yield 0
    if problem.refusal and not (job.best and job.known):
        raise problem.refusal
    return UNDECIDED


def _running(problem: Features, stage: Stage) -> Searcher:
    job, ended = problem.job, Event()

    def is_over() -> bool:
        return ended.is_set() or job.is_over() or job.known >= stage.completions

    def everyone(lane: int) -> Searcher:
        return portfolio.sharing(*((1, searcher_of(problem, engine, lane)) for engine in stage.every))

    def ending(searcher: Searcher) -> Searcher:
        answer = yield from searcher
        ended.set()
        return answer

    *others, last = map(everyone, range(problem.threads if stage.every else 1))
    if stage.one:
        total = sum(stage.one.values())
        own = portfolio.sharing(*((share, searcher_of(problem, each)) for each, share in stage.one.items()))
        rest = 1 - total if total < 1 else float(not others)
        last = portfolio.sharing((rest, last), (total, ending(own))) if stage.every and rest else own
    lanes = [ending(portfolio.until(is_over, _timed(job, stage, last)))]
    lanes += [portfolio.until(is_over, lane) for lane in others]
    return portfolio.race(job, lanes) if others else (yield from lanes[0])


def _timed(job: Job, stage: Stage, searcher: Searcher) -> Searcher:
    assert not callable(stage.seconds)
    while True:
        before = job.progress
        answer = yield from portfolio.within(stage.seconds, searcher)
        if answer.decided or not stage.is_patient or job.progress == before:
            return answer


def searcher_of(problem: Features, engine: Engine, lane: int = 0) -> Searcher:
    """An engine has one search in each lane, which all stages share."""
    searcher: Searcher = problem.job.made.setdefault((engine, lane), _started(problem, engine, lane))
    return searcher


def _started(problem: Features, engine: Engine, lane: int) -> Searcher:
    job, entry = problem.job, f"qcpmodel.solvers.{engine.entry}"
    try:
        outcome: Answer | Searcher
        if engine.in_child and engine.in_child(problem):
            from qcpmodel.runtime.child import engine_in_child

            outcome = engine_in_child(entry, job)
        else:
            outcome = resolve_name(entry)(replace(job, lane=lane)) or UNDECIDED
        if not isinstance(outcome, Answer):
            outcome = yield from outcome
        answer = job.noted(outcome)
    except TooManyLiterals as refusal:
        problem.refusal, answer = refusal, UNDECIDED
    if not answer.decided:
        # The goal may have been reached, and then nothing else must start.
        yield 0
    return answer
