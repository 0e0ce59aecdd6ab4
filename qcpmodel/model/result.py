"""What a solver found."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from qcpmodel.model.labels import LabelRows


class Status(StrEnum):
    SAT = "sat"
    UNSAT = "unsat"
    UNKNOWN = "unknown"


@dataclass(frozen=True, kw_only=True)
class Result:
    """`square` is a verified completion in the problem's own symbols if `status` is "sat", else None."""

    status: Status
    square: LabelRows | None
    solver: str
    seed: int
    seconds: float
    stats: dict[str, int]

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        return {**vars(self), "status": self.status.value}
