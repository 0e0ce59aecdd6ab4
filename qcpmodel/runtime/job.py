"""What every engine is given, and what it gives back."""

import math
import threading
import time
from collections import Counter
from collections.abc import Callable, Generator, Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import wraps
from typing import TYPE_CHECKING, Any, NamedTuple, Self, TypeVar

from qcpmodel.boolean.boolean_model import BooleanModel
from qcpmodel.boolean.builder import TooManyLiterals
from qcpmodel.encode.lower import COST_FORMULA, COST_SEARCH, FORMULA, LEARNING, SEARCH, Target, lower
from qcpmodel.encode.symmetry import has_symmetry_to_break
from qcpmodel.kernel import Stop
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import Square
from qcpmodel.model.result import Status
from qcpmodel.model.settings import Settings
from qcpmodel.runtime.incumbent import Incumbent
from qcpmodel.runtime.listing import Listing
from qcpmodel.runtime.search_log import SearchLog
from qcpmodel.runtime.verified import contradiction
from qcpmodel.terms.terms import Term

if TYPE_CHECKING:
    from qcpmodel.runtime.workers import Workers

T = TypeVar("T")

# 2^64 over the golden ratio, which keeps the lanes of neighbouring seeds apart.
GOLDEN_STEP = 0x9E3779B97F4A7C15


class Answer(NamedTuple):
    """An engine's claim, not yet verified."""

    status: Status
    squares: Square | None = None  # every cell of every layer's frame, in any shape
    solver: str | None = None  # who found it, in a portfolio
    how: str | None = None  # the formula, symmetry or certificate that it used

    @property
    def decided(self) -> bool:
        return self.status is not Status.UNKNOWN


def completed(squares: Square, solver: str | None = None, how: str | None = None) -> Answer:
    return Answer(Status.SAT, squares, solver, how)


def refuted(solver: str | None = None, how: str | None = None) -> Answer:
    return Answer(Status.UNSAT, None, solver, how)


UNDECIDED = Answer(Status.UNKNOWN)
GOAL_REACHED = Answer(Status.SAT)  # the incumbent or the listing has the result
# Yields after each slice of work, with its cost in seconds of search, and returns its answer.
Searcher = Generator[float, None, Answer]


def no_stats() -> Counter[str]:
    return Counter({"backtracks": 0, "restarts": 0, "lp_solves": 0})


@dataclass
class Job:
    instance: Instance
    settings: Settings
    best: Incumbent | None = None  # if the cheapest completion is wanted
    listing: Listing | None = None  # if many are
    is_baseline: bool = False  # for an outside solver, which is also a second opinion on our reasoning
    whole: "Job | None" = None  # if this is one of many questions about parts of that job's problem
    workers: "Workers | None" = None  # a cluster
    log: SearchLog | None = None  # if a proof is wanted
    lane: int = 0
    stop: Stop = field(default_factory=Stop)
    # Engines add to these as they go, and the progress line reads them.
    stats: Counter[str] = field(default_factory=no_stats)
    # By the target, and by whether symmetries are broken. Its parts share them.
    models: dict[tuple[Target, bool], BooleanModel | TooManyLiterals] = field(default_factory=dict)
    made: dict[Hashable, Any] = field(default_factory=dict)
    lock: Any = field(default_factory=threading.RLock)
    started: float = field(default_factory=time.perf_counter)

    @property
    def seconds_left(self) -> float:
        limit = self.settings.time_limit
        return math.inf if limit is None else limit - (time.perf_counter() - self.started)

    @property
    def target(self) -> Target:
        if self.best and self.best.objective.penalties:
            return COST_FORMULA if self.is_baseline else COST_SEARCH
        return FORMULA if self.is_baseline else SEARCH

    @property
    def model(self) -> BooleanModel:
        return self.lowered(self.target, self.breaks_symmetry)

    @property
    def breaks_symmetry(self) -> bool:
        """Whether any one completion will do, and a symmetry is known."""
        return not (self.is_baseline or self.listing) and has_symmetry_to_break(self.instance)

    @property
    def model_with_whole_sums(self) -> BooleanModel:
        """It has no costs, and is quicker to make and to propagate."""
        return self.lowered(LEARNING, self.breaks_symmetry)

    def lowered(
        self, target: Target, any_one: bool = False, conditions: Sequence[Term] | None = None
    ) -> BooleanModel:
        """Each model is made once, and so is the refusal of one that is too large."""
        with self.lock:
            if (target, any_one) not in self.models:
                try:
                    model = lower(self.instance, target, any_one=any_one, conditions=conditions)
                except TooManyLiterals as refusal:
                    self.models[target, any_one] = refusal.with_traceback(None)
                else:
                    are_alike = target in (SEARCH, LEARNING) and not model.sums
                    for each in (SEARCH, LEARNING) if are_alike else (target,):
                        self.models[each, any_one] = model
        if isinstance(made := self.models[target, any_one], TooManyLiterals):
            raise made
        return made

    @property
    def incumbent(self) -> Incumbent:
        assert self.best
        return self.best

    @property
    def seed(self) -> int:
        return self.seed_of(self.lane)

    def seed_of(self, lane: int) -> int:
        return (self.settings.seed + lane * GOLDEN_STEP) % 2**64

    def is_over(self) -> bool:
        return bool((self.best and self.best.optimal) or (self.listing and not self.listing.wanted))

    @property
    def known(self) -> int:
        """The number of completions that are known to exist."""
        if self.listing:
            return self.listing.total
        return len(self.best.met) if self.best and self.best.found.squares is not None else 0

    @property
    def progress(self) -> object:
        """It changes whenever the listing gains something."""
        return self.listing and (self.listing.total, self.listing.wanted)

    def noted(self, answer: Answer) -> Answer:
        """Passes a completion on to the incumbent or the listing, for which one is only a step."""
        solver = answer.solver or self.settings.solver
        if answer.status is Status.UNSAT and self.known:
            raise contradiction("a completion was verified", f"{solver} finds none")
        if answer.status is Status.UNSAT and self.listing:
            self.listing.conclude(0)
        if answer.squares is None or not (record := self.best or self.listing):
            return answer
        record.offer(answer.squares, solver)
        return UNDECIDED

    def part(self, **changes: Any) -> Self:
        """For a step towards the goal. It has a stop of its own, because the winner of a race requests it."""
        models = {} if "instance" in changes else self.models
        return replace(self, stop=Stop(self.stop), made={}, models=models, log=None, **changes)

    def close(self) -> None:
        """Ends its searches, and with them their child processes."""
        for each in list(self.made.values()):
            if isinstance(each, Generator):
                each.close()
        self.made.clear()


def once(make: Callable[[Job], T]) -> Callable[[Job], T]:
    """What `make` derives from a job is made on first use, and then shared by its engines and threads."""

    @wraps(make)
    def shared(job: Job) -> T:
        with job.lock:
            if make not in job.made:
                job.made[make] = make(job)
        made: T = job.made[make]
        return made

    return shared
