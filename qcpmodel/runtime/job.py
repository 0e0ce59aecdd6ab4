"""What every engine is given, and what it gives back."""

import threading
from collections import Counter
from collections.abc import Callable, Generator, Hashable
from dataclasses import dataclass, field, replace
from functools import wraps
from typing import TYPE_CHECKING, Any, NamedTuple, Self, TypeVar

from qcpmodel.boolean.boolean_model import BooleanModel
from qcpmodel.encode.lower import lower
from qcpmodel.encode.symmetry import has_symmetry_to_break
from qcpmodel.kernel import Stop
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import Square
from qcpmodel.model.result import Status
from qcpmodel.model.settings import Settings
from qcpmodel.runtime.incumbent import Incumbent
from qcpmodel.runtime.listing import Listing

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
    lane: int = 0
    stop: Stop = field(default_factory=Stop)
    # Engines add to these as they go, and the progress line reads them.
    stats: Counter[str] = field(default_factory=no_stats)
    # By whether symmetries are broken, costs are lowered, and sums are whole.
    models: dict[tuple[bool, bool, bool], BooleanModel] = field(default_factory=dict)
    made: dict[Hashable, Any] = field(default_factory=dict)
    lock: Any = field(default_factory=threading.RLock)

    @property
    def model(self) -> BooleanModel:
        return self.lowered(self.breaks_symmetry)

    @property
    def breaks_symmetry(self) -> bool:
        """If any one completion will do."""
        return not (self.is_baseline or self.listing) and has_symmetry_to_break(self.instance)

    @property
    def model_with_whole_sums(self) -> BooleanModel:
        """It is quicker to make, and to propagate."""
        return self.lowered(self.breaks_symmetry, whole_sums=True)

    def lowered(self, any_one: bool, whole_sums: bool = False) -> BooleanModel:
        costs = bool(self.best and self.best.objective.penalties)
        with self.lock:
            if (key := (any_one, costs, whole_sums)) not in self.models:
                implied = not self.is_baseline
                model = lower(
                    self.instance, any_one=any_one, implied=implied, costs=costs, whole_sums=whole_sums
                )
                self.models[key] = model
                if not model.sums:
                    self.models[any_one, costs, not whole_sums] = model
        return self.models[key]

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

    def part(self, **changes: Any) -> Self:
        """For a step towards the goal. It has a stop of its own, because the winner of a race requests it."""
        return replace(self, stop=Stop(self.stop), made={}, **changes)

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
