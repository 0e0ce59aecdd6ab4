"""What was asked for, and the steps that the kinds of design share."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from random import Random

import numpy as np

from qcpmodel.base.errors import InputError, option
from qcpmodel.base.watching import Figures, finish_or_give_up
from qcpmodel.constraints import Constraint
from qcpmodel.kernel import Stop
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import Square
from qcpmodel.model.problem import Problem, instance_of
from qcpmodel.model.result import Status
from qcpmodel.model.settings import Settings
from qcpmodel.runtime.supervise import supervise
from qcpmodel.solvers import tuning
from qcpmodel.solvers.results import run_solver

BY_THE_CLOCK = "the search was cut short, so the seed may not give this plan again"


class NoSuchDesign(InputError):
    """It is proved that there is none."""


@dataclass
class Request:
    order: int
    rows: int | None
    periods: int
    best_effort: bool
    settings: Settings
    is_timed: bool  # whether the time limit is the user's own
    stop: Stop = field(default_factory=Stop)
    is_interrupted: bool = False
    on_repeating: str | None = None  # a remark, if the seed alone does not decide the plan
    started: float = field(default_factory=time.perf_counter)

    @cached_property
    def random(self) -> Random:
        return Random(self.settings.seed)

    @property
    def settings_now(self) -> Settings:
        return self.settings.after(time.perf_counter() - self.started)

    @property
    def work(self) -> float:
        """For the annealer. A fixed amount lets the seed alone decide the design."""
        return tuning.SEQUENCE_WORK if self.best_effort and not self.is_timed else math.inf

    def permutation(self, size: int) -> Square:
        finish_or_give_up()
        return np.array(self.random.sample(range(size), size), dtype=np.int16)

    def renamed(self, rows: Square) -> Square:
        return self.permutation(self.order)[rows]

    def instance(self, *constraints: Constraint) -> Instance:
        try:
            return instance_of(Problem.empty(self.order, constraints=constraints))
        except InputError as error:
            error.index = None  # the list is not the user's
            raise

    def replicates(self, unit: int, cause: str = "", advice: str = "") -> int:
        count, rest = divmod(self.rows or unit, unit)
        if rest:
            near = " or ".join(str(each * unit) for each in (count, count + 1) if each)
            remedy = f"any multiple of {unit} can, such as {near}{advice}"
            raise InputError(f"{self.rows} rows cannot be balanced{cause}, but {remedy}")
        return count

    def solved(self, instance: Instance, advice: str = "") -> Square:
        return _solved(instance, self.settings_now.time_limit, advice)

    def solved_quickly(self, *constraints: Constraint) -> Square | None:
        """One square, unless there is none, or it is too large or too hard for a part of the time left."""
        left = self.settings_now.time_limit
        seconds = min(math.inf if left is None else left / 2, tuning.PERFECT_DESIGN_SECONDS)
        try:
            return np.asarray(_solved(self.instance(*constraints), seconds, "")[0])
        except (InputError, TimeoutError):
            return None

    def search(self, work: Callable[[], None], figures: Callable[[], Figures] = dict) -> None:
        """Of a kind that always has a best so far, which is kept at the time limit and at Ctrl-C."""
        try:
            supervise(work, self.stop, self.settings_now.time_limit, figures)
        except KeyboardInterrupt:
            self.is_interrupted = True
            self.stop.request()
        if self.stop.requested:
            self.on_repeating = BY_THE_CLOCK


def _solved(instance: Instance, time_limit: float | None, advice: str) -> Square:
    """On one thread, so that the seed alone decides the design."""
    result = run_solver(instance, Settings(threads=1, time_limit=time_limit))
    if result.status is Status.UNSAT:
        raise NoSuchDesign(f"there is no such design{f': {result.how}' if result.how else ''}{advice}")
    if result.square is None:
        raise not_found(advice)
    return np.array([instance.positions(square) for square in [result.square, *result.mates]])


def not_found(advice: str) -> TimeoutError:
    return TimeoutError(
        f"no such design was found in time, and there may be none; see {option('time_limit')}{advice}"
    )


def best_effort_advice() -> str:
    return f"; {option('best_effort')} gives the best balance that it finds"
