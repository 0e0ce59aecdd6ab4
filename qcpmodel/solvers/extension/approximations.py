"""Algorithms with guarantees: 1 - 1/e by rounding; 1/3 and 1/2 after Kumar, Russell and Sundaram."""

from collections.abc import Sequence

import numpy as np

from qcpmodel.encode.assignment import Vector, assignment_program
from qcpmodel.encode.boolean_model import BooleanModel
from qcpmodel.runtime.job import Job
from qcpmodel.solvers.tree.decomposition import Weighted, by_symbol, decompose, draw
from qcpmodel.solvers.outside.relaxation import solve_relaxation
from qcpmodel.solvers.extension.incumbent import Incumbent
from qcpmodel.solvers.extension.linear import Matcher, assignment_point

INTEGRALITY = 1e-4


def extend_by_rounding(job: Job, best: Incumbent) -> None:
    round_point(job, best, assignment_point(best, job.stop))


def round_point(job: Job, best: Incumbent, point: Vector) -> None:
    combinations = []
    for triples in by_symbol(best.model):
        if not job.stop.requested:
            combinations.append(list(decompose(best.model, point, triples)))
    round_matchings(job, best, combinations)


def round_matchings(job: Job, best: Incumbent, combinations: Sequence[Sequence[Weighted]]) -> None:
    """Theorem 4.1: one matching a symbol, drawn independently. Where two meet in a cell, one stays."""
    random = np.random.default_rng(job.settings.seed)
    for _ in range(job.settings.trials):
        best.offer_triples(drawn_triples(combinations, random))
        job.stats["trials"] += 1
        if job.stop.requested or best.optimal:
            return


def drawn_triples(combinations: Sequence[Sequence[Weighted]], random: np.random.Generator) -> list[int]:
    return [triple for matchings in combinations for triple in draw(matchings, random.random())]


def extend_greedily(job: Job, best: Incumbent) -> None:
    """Sets the variable closest to 1, and solves the LP again, until nothing is left to set."""
    model, point = best.model, assignment_point(best, job.stop)
    while len(model.triples) and not job.stop.requested:
        chosen = model.triples[point.argmax()]
        fixed = model.fixed.copy()
        fixed[tuple(chosen[:3])] = chosen[3]
        best.offer(fixed)
        # Two triples share a line if they agree in two of row, column and symbol.
        stays = (model.triples[:, 1:] == chosen[1:]).sum(axis=1) < 2
        model, was_integral = BooleanModel(fixed, model.triples[stays]), point.max() > 1 - INTEGRALITY
        if was_integral or not stays.any():
            # Setting a variable that is at 1 leaves the optimum as it is.
            point = point[stays]
        else:
            point, _ = solve_relaxation(assignment_program(model), job.stop)
            job.stats["lp_solves"] += 1


def extend_by_matching(job: Job, best: Incumbent) -> None:
    """Symbol by symbol, the largest matching into the empty cells on which the LP puts most weight."""
    model = best.model
    point, matcher = assignment_point(best, job.stop), Matcher(model, job.stop)
    cells = np.ravel_multi_index(tuple(model.triples[:, 1:3].T), model.fixed.shape[1:])
    chosen, filled = np.zeros(len(point), dtype=bool), np.zeros(model.fixed.size, dtype=bool)
    for symbol in range(model.order):
        candidates = (model.triples[:, 3] == symbol) & ~filled[cells]
        # The guarantee needs a largest matching, so one more cell outweighs any LP weight.
        matching = matcher.heaviest(np.where(candidates, model.order + 1 + point, -1))
        if job.stop.requested:
            return
        chosen |= matching
        filled[cells[matching]] = True
        best.offer_triples(np.flatnonzero(chosen))
