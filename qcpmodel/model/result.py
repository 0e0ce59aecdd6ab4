"""What a solver found."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qcpmodel.base.brief import brief
from qcpmodel.base.errors import InputError
from qcpmodel.model.labels import LabelRows
from qcpmodel.model.problem import Problem, instance_of
from qcpmodel.model.rule import Broken, Change


class Status(StrEnum):
    SAT = "sat"
    UNSAT = "unsat"
    UNKNOWN = "unknown"


class Filled:
    """The ways to take a result's square away."""

    problem: Problem

    def to_numpy(self, *, long: bool = False) -> NDArray[Any]:
        """The square; if `long`, a line of row, column and symbol (and each layer's) for every cell."""
        squares = squares_of(self)
        rows = instance_of(self.problem).long_rows(squares) if long else squares[0]
        kinds = {type(label) for row in rows for label in row}
        return np.array(rows, dtype=None if kinds <= {int, float} else object)

    def to_pandas(self, *, long: bool = False) -> Any:
        """A DataFrame with the problem's labels; if `long`, with the columns row, column and symbol."""
        import pandas

        instance, squares = instance_of(self.problem), squares_of(self)
        if long:
            return pandas.DataFrame(instance.long_rows(squares), columns=instance.long_header)
        return pandas.DataFrame(squares[0], index=list(instance.rows), columns=list(instance.columns))

    def __array__(self, dtype: Any = None, copy: object = None) -> NDArray[Any]:
        return np.asarray(self.to_numpy(), dtype=dtype)

    def _repr_svg_(self) -> str | None:
        from qcpmodel.display.picture import svg

        return svg(instance_of(self.problem), squares_of(self)) if vars(self)["square"] else None


def squares_of(result: Filled) -> list[LabelRows]:
    """Its square, the mates and the named layers."""
    fields = vars(result)
    if fields["square"] is None:
        raise InputError(f"the result has no square: its status is {fields['status']}")
    return [fields["square"], *fields.get("mates", []), *fields.get("layers", {}).values()]


@dataclass(frozen=True, kw_only=True)
class Result(Filled):
    """`square` is a verified completion in the problem's own symbols if `status` is "sat", else None.

    If the problem has costs, `cost` is the square's, and it is proved that none costs less than `bound`.
    `broken` has each `prefer` that it does not meet, as its line, statement, where and cost.
    `changes` has each cell that differs from the plan of `near`, as its row, column, from and to.
    `mates` has the rows of each mate, and `layers` those of each layer by its name.
    `how` names the formula, the assumed symmetry or the short proof, where one decided.
    `uniform` is "exact" or "approximate" for a uniformly random draw.
    """

    status: Status
    square: LabelRows | None
    solver: str
    seed: int
    seconds: float
    stats: dict[str, int]
    mates: list[LabelRows] = field(default_factory=list)
    cost: float | None = None
    bound: float | None = None
    optimal: bool = False
    broken: list[Broken] = field(default_factory=list)
    how: str | None = None
    uniform: str | None = None
    changes: list[Change] = field(default_factory=list)
    layers: dict[str, LabelRows] = field(default_factory=dict)
    problem: Problem = field(repr=False)

    __repr__ = brief

    def to_dict(self) -> dict[str, Any]:
        """The object that the command prints as JSON."""
        instance = instance_of(self.problem)
        is_shown = {"problem": False, "mates": bool(instance.mates), "how": bool(self.how)}
        is_shown |= {"uniform": bool(self.uniform), "layers": len(instance.further) > instance.mates}
        is_shown |= {"changes": any(rule.planned() for layer in instance.layers for rule in layer.rules)}
        is_shown |= dict.fromkeys(["cost", "bound", "optimal", "broken"], bool(instance.objective))
        fields = {key: value for key, value in vars(self).items() if is_shown.get(key, True)}
        return fields | {"status": self.status.value} | ({"table": True} if instance.is_table else {})
