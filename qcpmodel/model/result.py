"""What a solver found."""

from dataclasses import dataclass, field
from typing import Any

from qcpmodel.model.labels import LabelRows
from qcpmodel.model.problem import Problem
from qcpmodel.model.status import Status


@dataclass(frozen=True, kw_only=True)
class Result:
    """`square` is a verified completion in the problem's own symbols if `status` is "sat", else None."""

    status: Status
    square: LabelRows | None
    solver: str
    seed: int
    seconds: float
    stats: dict[str, int]
    mates: list[LabelRows] = field(default_factory=list)
    problem: Problem = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        left_out = ["problem"] if self.problem._mates else ["problem", "mates"]
        return {key: value for key, value in vars(self).items() if key not in left_out} | {
            "status": self.status.value
        }

    def _repr_svg_(self) -> str | None:
        from qcpmodel.model.picture import svg

        return None if self.square is None else svg(self.problem, [self.square, *self.mates])
