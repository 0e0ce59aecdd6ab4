"""What each engine promises for its goal. It is called directly, and held to all the completions."""

import math
from collections import defaultdict
from contextlib import closing
from itertools import islice

import numpy as np
from meanings import costs_of

from qcpmodel import InputError
from qcpmodel.model.problem import instance_of
from qcpmodel.model.settings import Settings
from qcpmodel.runtime.incumbent import Incumbent
from qcpmodel.runtime.listing import Listing
from qcpmodel.runtime.portfolio import finish, until, within
from qcpmodel.runtime.support import Support
from qcpmodel.runtime.verified import verified
from qcpmodel.solvers.counting.estimation import samples_of
from qcpmodel.solvers.execute import searcher_of
from qcpmodel.solvers.extension.incumbent import BestExtension, ExtensionJob
from qcpmodel.solvers.interchangeable import line_groups
from qcpmodel.solvers.plan import Goal, engines as e, runs
from qcpmodel.solvers.plan.features import Features
from qcpmodel.solvers.plan.stages import Stage
from qcpmodel.solvers.registry import find_solver, refused_rule
from qcpmodel.solvers.results import listing_job, new_job
from qcpmodel.solvers.sampling.sampler import samplers

NAMED = [*e.SOLVERS, *e.DESCENTS, e.SAT_LISTING]
PROGRAMS = {"dimacs": "dimacs:cadical"}
# These may give up, or never end. All others must reach their goal.
INCOMPLETE = [
    e.PROBE,
    e.WALK,
    e.CERTIFICATE,
    e.FORMULAS,
    e.SYMMETRIES,
    e.SOLVING,
    e.RESEEDING,
    e.CDCL_LISTING,
]
INCOMPLETE += [e.ANNEALING, e.WHOLE_SQUARES, e.NEIGHBOURHOODS, e.LP_BOUND, *e.DESCENTS[2:]]
INCOMPLETE += [e.LINEAR, e.PRODUCTS, e.TURN_SQUARES, e.MASKS]
INCOMPLETE += [e.FLOWS, e.QUOTA_WALK, e.TABLE_ANNEALING]
INCOMPLETE += [e.WORM, e.TABLE_WORM, e.HEAT_BATH, e.WEIGHTED_DIVES, e.QUICK_COUNT]
# Seconds of search are a count of steps, whatever the machine.
SECONDS = 0.03


def engines_by_goal():
    found = defaultdict(dict, {Goal.SOLVE: {e.SHORT_SEARCH: None}})
    for goal in Goal:
        for entry in (entry for kind in goal.kinds for entry in kind.stages):
            found[goal] |= dict.fromkeys([*entry.every, *entry.one] if isinstance(entry, Stage) else [entry])
    return {goal: list(engines) for goal, engines in found.items()}


def run(job, engine, seconds=None):
    """Runs it in this process, until it or the goal is at an end."""
    search = searcher_of(Features(job), engine._replace(in_child=None))
    seconds = seconds or (SECONDS if engine in INCOMPLETE else math.inf)
    return finish(job.part(), until(job.is_over, within(seconds, search)))


def holds(goal, engine, problem, squares, total, seed, costs=None):
    """Returns None if the engine does not take the problem, and else whether it has got anywhere.

    `squares` are all the first squares of its completions, and `total` counts those with their mates.
    `costs` are theirs in millionths, if the problem has any but those of cells.
    """
    instance = instance_of(problem)
    solver = PROGRAMS.get(engine.name, engine.name) if engine in NAMED else "auto"
    if refused_rule(find_solver(solver), instance) or (goal is Goal.OPTIMISE and not instance.objective):
        return None
    settings = Settings(solver=solver, seed=seed, threads=1 + seed % 2)
    more = [costs] if goal is Goal.OPTIMISE else []
    try:
        return CONTRACTS[goal](engine, problem, instance, settings, squares, total, *more)
    except InputError as error:
        if engine.name != "minizinc" or "32-bit" not in str(error):
            raise
        return None


def _solves(engine, problem, instance, settings, squares, total):
    job = new_job(instance, settings)
    job.whole = job.part()
    if not runs(engine, Features(job)):
        return None
    with closing(job):
        answer = run(job, engine)
    assert answer.status == ("sat" if total else "unsat") or (engine in INCOMPLETE and not answer.decided)
    if answer.squares is not None:
        verified(instance, answer.squares, engine.name)
        assert _is_among(instance.cropped(answer.squares)[0], squares)
    return answer.decided


def _optimises(engine, problem, instance, settings, squares, total, costs):
    job = new_job(instance, settings)
    job.best = best = Incumbent(instance, instance.objective)
    if not total or instance.further or not runs(engine, Features(job)):
        return None
    costs = costs_of(problem, squares) if costs is None else costs
    best.offer(instance.framed(squares[costs.argmax()][np.newaxis].astype(np.int16)))
    before = best.found.cost, best.bound
    with closing(job):
        answer = run(job, engine)
    # An outside solver that minimises ends at the optimum, and leaves the bound to its parent process.
    is_proved = best.optimal or (job.is_baseline and engine not in e.DESCENTS)
    least, unit = int(costs.min()), instance.objective.unit
    assert answer.status != "unsat" and best.bound * unit <= least <= best.found.cost * unit
    assert (is_proved and best.found.cost * unit == least) or engine in INCOMPLETE
    return before != (best.found.cost, best.bound)


def _lists(engine, problem, instance, settings, squares, total, shows=True):
    job, listing = listing_job(instance, settings, 200 if shows else None, shows)
    if (total > 30 and job.is_baseline) or not runs(engine, Features(job)):
        return None
    with closing(job):
        run(job, engine)
    is_done = listing.is_exact or not listing.wanted
    assert listing.total == min(total, listing.limit) if is_done else engine in INCOMPLETE
    assert len({str(each) for each in listing.waiting}) == len(listing.waiting) <= listing.total <= total
    assert all(_is_among(instance.positions(first), squares) for first, *_ in listing.waiting)
    return bool(listing.total)


def _counts(engine, problem, instance, settings, squares, total):
    # The model counter is only started once a completion is known.
    return _lists(engine, problem, instance, settings, squares, total, False) if total else None


def _classifies(engine, problem, instance, settings, squares, total):
    """The classes themselves are compared with BLISS elsewhere; here, that pruning loses none."""
    if instance.further or total > 300:
        return None
    (job, listing), (_, every) = (listing_job(instance, settings, None, False, "isotopy") for _ in range(2))
    for square in squares:
        every.offer(instance.framed(square[np.newaxis].astype(np.int16)), "brute force")
    with closing(job):
        run(job, engine)
    assert listing.is_exact and listing.total == every.total
    return bool(total)


def _supports(engine, problem, instance, settings, squares, total):
    # Trying asks one question for each candidate, and with mates every one is slow.
    if engine is e.TRYING and instance.further:
        return None
    job = new_job(instance, settings)
    job.listing = support = Support(instance, line_groups(instance))
    with closing(job):
        run(job, engine)
    held = (squares[..., np.newaxis] == np.arange(problem.order)).any(axis=0)
    assert not support.wanted and (support.spread(support.held) == held).all()
    return bool(total)


def _samples(engine, problem, instance, settings, squares, total):
    """That the draws are uniform is tested on many more of them, in test_draws.py."""
    job = new_job(instance, settings)
    job.listing = Listing(instance, math.inf, math.inf, shows=False)
    if not total or not runs(engine, Features(job)):
        return None
    for square in [] if instance.further else squares[:: max(1, len(squares) // 8)]:
        job.listing.offer(instance.framed(square[np.newaxis].astype(np.int16)), "brute force")
    ready = samplers(job)
    run(job, engine)
    for drawn in islice(ready[0].draws, 10) if ready else ():
        verified(instance, drawn, engine.name)
        assert _is_among(instance.cropped(drawn)[0], squares)
    return bool(ready)


def _estimates(engine, problem, instance, settings, squares, total):
    job, _ = listing_job(instance, Settings(seed=settings.seed, threads=1, time_limit=0.03), None, False)
    if not total or not Features(job).open_holes or not runs(engine, Features(job)):
        return None
    samples = samples_of(job)
    run(job, engine, 0.03)
    _, low, high = samples.estimate
    # The interval itself misses now and then, so this one is five times as wide.
    assert low is None or abs(math.log10(total) - (low + high) / 2) <= 2.5 * (high - low) + 0.1
    return low is not None


def extends(engine, problem, fewest_empty, seed):
    instance = instance_of(problem)
    job = ExtensionJob(instance, Settings(seed=seed, threads=1), best := BestExtension(instance))
    run(job, engine, SECONDS)
    assert best.fewest_empty <= fewest_empty <= best.empty and (best.optimal or engine is not e.EXACT)
    return best.empty < problem.holes


def _is_among(square, squares):
    return (squares == square).all(axis=(1, 2)).any()


CONTRACTS = {
    Goal.SOLVE: _solves,
    Goal.OPTIMISE: _optimises,
    Goal.LIST: _lists,
    Goal.COUNT: _counts,
    Goal.CLASSIFY: _classifies,
    Goal.SUPPORT: _supports,
    Goal.SAMPLE: _samples,
    Goal.ESTIMATE: _estimates,
}


def goals_and_engines():
    """Each engine under the first goal that has it. Those that list are also held to a count."""
    first = {}
    for goal, engines in engines_by_goal().items():
        for engine in engines:
            first.setdefault(engine, goal)
    listers = [e.ENUMERATION, e.CDCL_LISTING, e.TRANSVERSAL_LISTING]
    first |= dict.fromkeys([e.SOLVING, e.RESEEDING], Goal.LIST)
    # Those that also minimise by themselves have a second contract too.
    minimisers = [each for each in e.SOLVERS if each.name in ("mip", "cpsat", "minizinc")]
    minimisers.append(e.TABLE_ANNEALING)
    twice = [*((Goal.COUNT, each) for each in listers), *((Goal.OPTIMISE, each) for each in minimisers)]
    return [*((goal, engine) for engine, goal in first.items()), *twice]
