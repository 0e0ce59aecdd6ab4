"""What every solver is given."""

from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from qcpmodel.encode.boolean_model import BooleanModel
from qcpmodel.encode.lower import lower
from qcpmodel.kernel import Stop
from qcpmodel.model.instance import Instance
from qcpmodel.model.knapsacks import Knapsacks
from qcpmodel.model.settings import Settings
from qcpmodel.runtime.incumbent import Best

# 2^64 over the golden ratio, which keeps the lanes of neighbouring seeds apart.
GOLDEN_STEP = 0x9E3779B97F4A7C15


def no_stats() -> Counter[str]:
    return Counter(backtracks=0, restarts=0, lp_solves=0)


@dataclass
class Job:
    instance: Instance
    settings: Settings
    stop: Stop = field(default_factory=Stop)
    # Solvers add to these as they go, and the progress line reads them.
    stats: Counter[str] = field(default_factory=no_stats)
    # Set if the cheapest completion is wanted.
    best: Best | None = None
    # A further limit, on the variables of the first square.
    budget: Knapsacks | None = None

    @cached_property
    def model(self) -> BooleanModel:
        return within_budget(lower(self.instance), self.budget)

    @cached_property
    def search_model(self) -> BooleanModel:
        """With symmetries broken. Outside solvers get the plain model, as a second opinion on that too."""
        return within_budget(lower(self.instance, any_one=True), self.budget)

    def seed_of(self, lane: int) -> int:
        return (self.settings.seed + lane * GOLDEN_STEP) % 2**64

    def part(self, **changes: Any) -> "Job":
        """With a stop of its own, because the winner of a race requests it."""
        return replace(self, stop=Stop(self.stop), **changes)


def within_budget(model: BooleanModel, budget: Knapsacks | None) -> BooleanModel:
    return replace(model, knapsacks=Knapsacks.joined([model.knapsacks, budget])) if budget else model
