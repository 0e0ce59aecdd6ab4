"""The half of pysat.py that may run in a child. It imports only pysat, so that it starts quickly."""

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


def answering(name: str, blocks: Iterable[Block]) -> Generator[Report, Iterable[Block], None]:
    """Yields a report on these clauses, and another whenever more are sent."""
    while name.startswith("kissat"):
        # It can solve only once, so it gets all the clauses anew for each question.
        blocks = list(blocks)
        with Solver(name=name) as solver:
            blocks += yield _report(solver, blocks)
    with Solver(name=name) as solver:
        while True:
            blocks = yield _report(solver, blocks)


def _report(solver: Solver, blocks: Iterable[Block]) -> Report:
    for starts, literals in blocks:
        solver.append_formula(literals[start:end].tolist() for start, end in pairwise(starts))
    is_satisfiable, stats = solver.solve(), {}
    with suppress(NotImplementedError):
        stats = solver.accum_stats()
    return Report(is_satisfiable, solver.get_model() if is_satisfiable else [], stats)
