"""The half of sat.py that may run in a child. It imports only pysat, so that it starts quickly."""

from array import array
from collections.abc import Generator, Iterable
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

from pysat.solvers import Solver

# The sizes of some clauses as running totals, their literals, and the literal that switches them on, or 0.
Block = tuple["array[int]", "array[int]", int]


class Question(NamedTuple):
    blocks: Iterable[Block]  # to be added first
    assumptions: list[int]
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
        # It can solve only once, so it gets the clauses that hold anew for each question.
        blocks += question.blocks
        with Solver(name=name) as solver:
            solver.append_formula([literal] for literal in question.assumptions)
            active = (block for block in blocks if block[2] in (0, *question.assumptions))
            question = yield _report(solver, Question(active, [], None, []))
    with Solver(name=name) as solver:
        while True:
            question = yield _report(solver, question)


def _report(solver: Solver, question: Question) -> Report:
    for starts, literals, _ in question.blocks:
        solver.append_formula(literals[start:end].tolist() for start, end in pairwise(starts))
    if question.phases:
        solver.set_phases(question.phases)
    if question.conflicts is None:
        verdict = solver.solve(question.assumptions)
    else:
        solver.conf_budget(question.conflicts)
        verdict = solver.solve_limited(question.assumptions)
    stats = {}
    with suppress(NotImplementedError):
        stats = solver.accum_stats()
    return Report(verdict, solver.get_model() if verdict else [], stats)
