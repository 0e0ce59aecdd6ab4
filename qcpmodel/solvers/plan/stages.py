"""What the tables of the plan are made of. execute.py runs it."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from qcpmodel.solvers.plan.features import Features

Condition = Callable[[Features], object]


def always(problem: Features) -> bool:
    return True


class Engine(NamedTuple):
    """One search method. Wherever it stands again in a plan, it goes on where it paused."""

    name: str
    entry: str  # its "module:function" in solvers/
    takes: Condition = always  # a stage leaves it out for any other problem
    in_child: Condition | None = None  # if only the end of its process can stop it in time
    needs_latin: bool = False  # so that it takes no table

    def __str__(self) -> str:
        return self.name


class Stage(NamedTuple):
    """One line of a plan. It ends once the engines of `one` have given up, or without any those of `every`.

    Each thread gives equal time to the engines of `every`. One thread gives the engines of `one` their
    shares of its time first. If those leave nothing and it is the only thread, `every` gets a share of 1.
    """

    name: str = ""  # only a special case has one, by which it can be switched off
    every: Sequence[Engine] = ()
    one: Mapping[Engine, float] = {}
    when: Condition = always
    seconds: float | Callable[[Features], float] = math.inf  # at most
    completions: float = math.inf  # it runs only while fewer are known
    is_patient: bool = False  # its seconds start anew for as long as it makes progress

    def __str__(self) -> str:
        shares = [str(engine) if own == 1 else f"{engine} {own:.0%}" for engine, own in self.one.items()]
        words = [f"{' + '.join(map(str, self.every))} on every thread"] if self.every else []
        words += [f"{'on one ' if self.every else ''}{' + '.join(shares)}"] if shares else []
        if self.seconds != math.inf:
            words.append(f"for {self.seconds:.2g} s{' without progress' if self.is_patient else ''}")
        if self.completions != math.inf:
            words.append(f"until it knows {self.completions:,}")
        return ", ".join(words) + (f" ({self.name})" if self.name else "")


Stages = Sequence[Stage | Engine]  # an engine in place of a stage runs alone, to its end


class Kind(NamedTuple):
    """A problem is of the first kind that it fits. After an opening, it goes on to the next."""

    name: str  # its switch; a kind that is the only way to solve such problems has none
    fits: Condition
    stages: Stages
    is_opening: bool = False


def named(solver: str, *stages: Stage | Engine) -> Kind:
    """Returns the kind for a user who asks for this solver or method."""
    return Kind("", lambda problem: problem.solver == solver, stages)
