"""How to search: everything about a run but the problem."""

import os
from dataclasses import dataclass, replace
from numbers import Real
from typing import Self

from qcpmodel.base.errors import InputError, option, quoted
from qcpmodel.base.limits import MAX_SEED, MAX_THREADS, checked_integer
from qcpmodel.base.system import usable_cores
from qcpmodel.base.watching import is_cancelled

CHOICES = {
    "rounding": ("assignment", "packing"),
    "propagation": ("alldifferent", "forward"),
    "branching": ("reverse-brelaz", "first-fail"),
}
EQUIVALENCES = ("isomorphism", "isotopy", "main-class")
LEVELS = ("easy", "medium", "hard", "expert")


@dataclass(frozen=True, kw_only=True)
class Settings:
    solver: str = "auto"
    seed: int = 0
    threads: int | None = None
    time_limit: float | None = None
    # Algorithm 5.1 of Gomes and Shmoys
    lp_percent: float = 30.0
    interleave: int = 5
    cutoff: int = 10_000
    cutoff_step: int = 1_000
    max_restarts: int | None = None
    symbol_view: bool = False
    rounding: str = "assignment"
    propagation: str = "alldifferent"
    branching: str = "reverse-brelaz"
    # Largest extension
    trials: int = 1

    def __post_init__(self) -> None:
        if self.seed is None:
            object.__setattr__(self, "seed", int.from_bytes(os.urandom(4)))
        self._check_integer("seed", 0, MAX_SEED)
        self._check_integer("interleave", 1)
        self._check_integer("cutoff", 1)
        self._check_integer("trials", 1)
        for name, choices in CHOICES.items():
            if (value := getattr(self, name)) not in choices:
                raise InputError(f"{option(name)} must be {' or '.join(choices)}, not {quoted(value)}")
        if self.symbol_view and self.propagation == "forward":
            raise InputError("the symbol view needs alldifferent propagation")
        self._check_integer("cutoff_step", 0)
        if self.threads is not None:
            self._check_integer("threads", 1, MAX_THREADS)
        if self.max_restarts is not None:
            self._check_integer("max_restarts", 0)
        _check_number("lp_percent", self.lp_percent, 100, "a number from 0 to 100")
        if self.time_limit is not None:
            _check_number("time_limit", self.time_limit, float("inf"), "0 or more seconds")

    @property
    def thread_count(self) -> int:
        return self.threads or usable_cores()

    def after(self, seconds: float) -> Self:
        """With what is then left of the time limit, which is nothing once the call is cancelled."""
        limit = 0 if is_cancelled() else self.time_limit
        return self if limit is None else replace(self, time_limit=max(0.0, limit - seconds))

    def _check_integer(self, name: str, least: int, most: int | None = None) -> None:
        object.__setattr__(self, name, checked_integer(option(name), getattr(self, name), least, most))


def _check_number(name: str, value: object, most: float, wanted: str) -> None:
    if not (isinstance(value, Real) and 0 <= float(value) <= most):
        raise InputError(f"{option(name)} must be {wanted}, not {quoted(value)}")
