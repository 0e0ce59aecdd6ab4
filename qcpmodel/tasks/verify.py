"""Checks a square that someone else made."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from qcpmodel.base.brief import brief
from qcpmodel.base.errors import InputError
from qcpmodel.formats.arguments import Source, as_claim, as_instance
from qcpmodel.model.grids import Grid
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import LabelRows
from qcpmodel.model.objective import from_millionths
from qcpmodel.model.rule import Broken
from qcpmodel.verifier.violations import broken_wishes, completion_violations, cost_of


@dataclass(frozen=True)
class Verification:
    """True if the square is a completion. Each fault is a sentence that names its cells.

    If it is one and the problem has costs, `cost` and `broken` are as in a `Result`.
    """

    faults: tuple[str, ...]
    cost: float | None = None
    broken: list[Broken] = field(default_factory=list, hash=False)

    __repr__ = brief

    def __bool__(self) -> bool:
        return not self.faults


def verify(
    problem: Source, square: Source, mates: Iterable[Grid] = (), layers: Mapping[str, Grid] | None = None
) -> Verification:
    """Check that `square`, in the problem's own symbols, is a completion, with any `mates` and `layers`."""
    instance = as_instance(problem)
    try:
        squares = as_claim(instance, square, mates, layers)
    except InputError as error:
        if isinstance(square, str | os.PathLike):
            raise
        return Verification((error.cause,))
    return verification(instance, squares)


def verification(instance: Instance, squares: list[LabelRows]) -> Verification:
    if (faults := tuple(completion_violations(instance, squares))) or not instance.objective:
        return Verification(faults)
    return Verification(faults, from_millionths(cost_of(instance, squares)), broken_wishes(instance, squares))
