"""Which engines run on a problem, in which order and for how long. Each goal has a table in a file here.

The stages run in turn, until one decides or the goal is reached. docs/search.md shows how to print them.
"""

from collections.abc import Iterator
from dataclasses import replace
from enum import Enum

from qcpmodel.solvers.plan import candidates, count, extend, listing, optimise, sample, solve
from qcpmodel.solvers.plan.engines import SHORT_SEARCH
from qcpmodel.solvers.plan.features import Features
from qcpmodel.solvers.plan.stages import Engine, Stage
from qcpmodel.solvers.switches import is_on

Goal = Enum("Goal", "SOLVE OPTIMISE LIST COUNT ESTIMATE CLASSIFY SAMPLE SUPPORT EXTEND")
TABLES = {
    Goal.SOLVE: solve.KINDS,
    Goal.OPTIMISE: optimise.KINDS,
    Goal.LIST: listing.KINDS,
    Goal.CLASSIFY: listing.KINDS_UP_TO_CLASSES,
    Goal.COUNT: count.KINDS,
    Goal.ESTIMATE: count.KINDS_TO_ESTIMATE,
    Goal.SAMPLE: sample.KINDS,
    Goal.SUPPORT: candidates.KINDS,
    Goal.EXTEND: extend.KINDS,
}


def opens_with_short_search(problem: Features, goal: Goal) -> bool:
    """The short search comes before any table, as it ends sooner than a thread for the clock would start."""
    return goal in (Goal.SOLVE, Goal.COUNT) and runs(SHORT_SEARCH, problem)


def plan(problem: Features, goal: Goal) -> Iterator[Stage]:
    """A stage is worked out only when it is due, as an earlier one may spare the lowering."""
    kind = next(kind for kind in TABLES[goal] if problem.meets(kind.fits) and is_on(kind.name))
    for entry in kind.stages:
        stage = entry if isinstance(entry, Stage) else Stage(one={entry: 1})
        if not problem.meets(stage.when) or (stage.name and not is_on(stage.name)):
            continue
        one = {engine: share for engine, share in stage.one.items() if runs(engine, problem)}
        every = [engine for engine in stage.every if runs(engine, problem)]
        if one or (every and not stage.one):
            seconds = stage.seconds(problem) if callable(stage.seconds) else stage.seconds
            yield replace(stage, every=every, one=one, seconds=seconds)


def runs(engine: Engine, problem: Features) -> bool:
    return problem.meets(engine.takes) and is_on(engine.name)
