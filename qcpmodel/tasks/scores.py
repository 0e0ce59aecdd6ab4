"""How each solver did in the comparisons on many problems."""

import math
from collections import Counter
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from qcpmodel.model.result import Result, Status
from qcpmodel.tasks.check import Comparison, broken_down

if TYPE_CHECKING:
    from matplotlib.figure import Figure

CACTUS_INCHES = 7, 4


@dataclass
class Scores:
    time_limit: float
    seconds: dict[str, list[float]]  # by solver, of the problems that it decided
    disagreements: dict[str, int] = field(default_factory=dict)
    failures: Counter[str] = field(default_factory=Counter)  # those of them that are breakdowns
    problems: int = 0

    def add(self, comparison: Comparison | None) -> None:
        """None for a problem that no solver got to."""
        self.problems += 1
        if not comparison:
            return
        self.failures.update(broken_down(comparison))
        for solver, result in zip(comparison.solvers, comparison.results, strict=True):
            if solver in comparison.errors or any(_refutes(other, result) for other in comparison.results):
                self.disagreements[solver] = self.disagreements.get(solver, 0) + 1
            elif solver in self.seconds and _is_decided(result):
                self.seconds[solver].append(result.seconds)

    def rows(self) -> list[list[str | int | float]]:
        """PAR-2 is the mean time, where a problem that is not decided counts as twice the limit."""
        rows: list[list[str | int | float]] = []
        for solver, seconds in self.seconds.items():
            penalties = [2 * self.time_limit] * (self.problems - len(seconds))
            par2 = math.fsum(seconds + penalties) / self.problems
            rows.append(
                [solver, self.problems, len(seconds), round(par2, 3), self.disagreements.get(solver, 0)]
            )
        return rows


def draw_cactus(seconds: dict[str, list[float]], figure: "Figure") -> None:
    """For each solver, the time within which it decided so many runs."""
    figure.set_size_inches(*CACTUS_INCHES)
    axes = figure.subplots()
    for solver, own in seconds.items():
        axes.plot(range(1, len(own) + 1), sorted(own), marker=".", label=f"{solver} ({len(own)})")
    axes.set(xlabel="runs decided", ylabel="seconds", yscale="log" if any(seconds.values()) else "linear")
    axes.locator_params(axis="x", integer=True)
    for text in figure.legend(loc="outside right upper").get_texts():
        text.set_parse_math(False)


def _is_decided(result: Result) -> bool:
    return result.status is not Status.UNKNOWN and (result.cost is None or result.optimal)


def _refutes(one: Result, other: Result) -> bool:
    """A square has been verified, so it is the other's word that is wrong."""
    is_undercut = one.cost is not None and other.bound is not None and one.cost < other.bound
    return one.status is Status.SAT and (other.status is Status.UNSAT or is_undercut)
