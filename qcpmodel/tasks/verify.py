"""Checks a square that someone else made."""

import os
from collections.abc import Iterable
from dataclasses import dataclass

from qcpmodel.formats.arguments import Source, as_claim, as_instance
from qcpmodel.model.brief import brief
from qcpmodel.model.errors import InputError
from qcpmodel.model.grids import Grid
from qcpmodel.model.verify import completion_violations


@dataclass(frozen=True)
class Verification:
    """True if the square is a completion. Each fault is a sentence that names its cells."""

    faults: tuple[str, ...]

    __repr__ = brief

    def __bool__(self) -> bool:
        return not self.faults


def verify(problem: Source, square: Source, mates: Iterable[Grid] = ()) -> Verification:
    """Check that `square`, in the problem's own symbols, is a completion, with `mates` if it asks for any."""
    instance = as_instance(problem)
    try:
        squares = as_claim(instance, square, mates)
    except InputError as error:
        if isinstance(square, str | os.PathLike):
            raise
        return Verification((error.cause,))
    return Verification(tuple(completion_violations(instance, squares)))
