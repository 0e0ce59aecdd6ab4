"""Which engines run on a problem, in which order and for how long. Each goal has a table in a file here.

The stages run in turn, until one decides or the goal is reached. docs/search.md shows how to print them.
"""

from collections.abc import Iterator
from enum import Enum
from pkgutil import resolve_name

from qcpmodel.solvers.plan.engines import SHORT_SEARCH
from qcpmodel.solvers.plan.features import Features
from qcpmodel.solvers.plan.stages import Engine, Kind, Stage, Stages
from qcpmodel.solvers.switches import is_on


class Goal(Enum):
    """Each names its table, which is imported only when it is needed."""

    SOLVE = "solve:KINDS"
    OPTIMISE = "optimise:KINDS"
    LIST = "listing:KINDS"
    CLASSIFY = "listing:KINDS_UP_TO_CLASSES"
    COUNT = "count:KINDS"
    ESTIMATE = "count:KINDS_TO_ESTIMATE"
    SAMPLE = "sample:KINDS"
    SUPPORT = "candidates:KINDS"
    EXTEND = "extend:KINDS"

    @property
    def kinds(self) -> list[Kind]:
        return list(resolve_name(f"{__name__}.{self.value}"))


def opens_with_short_search(problem: Features, goal: Goal) -> bool:
    """The short search comes before any table, as it ends sooner than a thread for the clock would start."""
    return goal in (Goal.SOLVE, Goal.COUNT) and runs(SHORT_SEARCH, problem)


def plan(problem: Features, goal: Goal) -> Iterator[Stage]:
    """A stage is worked out only when it is due, as an earlier one may spare the lowering."""
    for kind in goal.kinds:
        if problem.meets(kind.fits) and is_on(kind.name):
            yield from _fitted(kind.stages, problem)
            if not kind.is_opening:
                return


def _fitted(stages: Stages, problem: Features) -> Iterator[Stage]:
    for entry in stages:
        stage = entry if isinstance(entry, Stage) else Stage(one={entry: 1})
        if not problem.meets(stage.when) or not is_on(stage.name):
            continue
        one = {engine: share for engine, share in stage.one.items() if runs(engine, problem)}
        every = [engine for engine in stage.every if runs(engine, problem)]
        if one or (every and not stage.one):
            seconds = stage.seconds(problem) if callable(stage.seconds) else stage.seconds
            yield stage._replace(every=every, one=one, seconds=seconds)


def runs(engine: Engine, problem: Features) -> bool:
    return (
        not (engine.needs_latin and problem.is_table) and problem.meets(engine.takes) and is_on(engine.name)
    )
