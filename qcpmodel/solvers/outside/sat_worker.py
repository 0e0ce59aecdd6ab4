"""The half of sat.py that may run in a child. It imports only pysat, so that it starts quickly."""

from array import array
from collections.abc import Generator, Iterable
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

from pysat.solvers import Solver

# The sizes of some clauses as running totals, and their literals.
Block = tuple["array[int]", "array[int]"]


class Question(NamedTuple):
    blocks: Iterable[Block]  # to be added first
    conflicts: int | None  # at most
    phases: list[int]


class Report(NamedTuple):
    satisfiable: bool | None
    model: list[int]
    stats: dict[str, int]


def answering(name: str, question: Question) -> Generator[Report, Question, None]:
    """A report for this question, and for each that is sent."""
    blocks: list[Block] = []
    while name.startswith("kissat"):
        # It can solve only once, so it gets all the clauses anew for each question.
        blocks += question.blocks
        with Solver(name=name) as solver:
            question = yield _report(solver, Question(blocks, None, []))
    with Solver(name=name) as solver:
        while True:
            question = yield _report(solver, question)


def _report(solver: Solver, question: Question) -> Report:
    for starts, literals in question.blocks:
        solver.append_formula(literals[start:end].tolist() for start, end in pairwise(starts))
    if question.phases:
        solver.set_phases(question.phases)
    if question.conflicts is None:
        verdict = solver.solve()
    else:
        solver.conf_budget(question.conflicts)
        verdict = solver.solve_limited()
    stats = {}
    with suppress(NotImplementedError):
        stats = solver.accum_stats()
    return Report(verdict, solver.get_model() if verdict else [], stats)
