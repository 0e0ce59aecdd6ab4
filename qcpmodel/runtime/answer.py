"""What every solver gives back."""

from dataclasses import dataclass

from qcpmodel.model.labels import Square
from qcpmodel.model.status import Status


@dataclass(frozen=True, eq=False)
class Answer:
    """A solver's claim, not yet verified."""

    status: Status
    squares: Square | None = None  # every cell of every layer's frame, in any shape
    solver: str | None = None  # who found it, in a portfolio
    how: str | None = None  # the formula, symmetry or short proof that it used

    @property
    def decided(self) -> bool:
        return self.status is not Status.UNKNOWN


UNDECIDED = Answer(Status.UNKNOWN)
INFEASIBLE = Answer(Status.UNSAT)
