"""The child's half of sat.py. It imports pysat and nothing else, so that it starts quickly."""

from array import array
from collections.abc import Generator, Iterable
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

from pysat.solvers import Solver

# The sizes of some clauses as running totals, and their literals.
Block = tuple["array[int]", "array[int]"]


class Report(NamedTuple):
    satisfiable: bool | None
    model: list[int]
    stats: dict[str, int]


def solving(
    name: str, blocks: Iterable[Block], budgets: Iterable[int | None]
) -> Generator[Report, None, None]:
    """One report for each budget of conflicts; None is no limit."""
    with Solver(name=name) as solver:
        for starts, literals in blocks:
            solver.append_formula(literals[start:end].tolist() for start, end in pairwise(starts))
        for budget in budgets:
            if budget is None:
                verdict = solver.solve()
            else:
                solver.conf_budget(budget)
                verdict = solver.solve_limited()
            stats = {}
            with suppress(NotImplementedError):
                stats = solver.accum_stats()
            yield Report(verdict, solver.get_model() if verdict else [], stats)
