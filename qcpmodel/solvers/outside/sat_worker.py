"""The half of pysat.py that may run in a child. It imports only pysat, so that it starts quickly."""

import os
from array import array
from collections.abc import Generator, Iterable, Iterator
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

import pysolvers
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


def refuting(blocks: Iterable[Block], proof_path: str) -> Iterator[Report]:
    """CaDiCaL adds its steps to that file as it goes. pysat's own way would hold them all in memory."""
    with Solver(name="cadical195") as solver, open(proof_path, "r+b") as proof:
        solver.configure({"binary": 0})
        proof.seek(0, os.SEEK_END)
        trace = pysolvers.cadical195_tracepr(solver.solver.cadical, proof)
        report = _report(solver, blocks)
        pysolvers.flushpr(trace)
        # It logs no empty clause when the formula fails while it is being loaded.
        proof.seek(max(0, proof.seek(0, os.SEEK_END) - 3))
        if proof.read().splitlines()[-1:] != [b"0"]:
            proof.write(b"0\n")
    yield report
