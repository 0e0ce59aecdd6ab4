"""Methods with guarantees: 1 - 1/e by rounding; 1/3 and 1/2 after Kumar, Russell and Sundaram; and exact."""

from collections.abc import Sequence

import numpy as np

from qcpmodel.boolean.boolean_model import BooleanModel
from qcpmodel.encode.assignment import assignment_program
from qcpmodel.solvers.extension.incumbent import ExtensionJob
from qcpmodel.solvers.extension.linear import Matcher, assignment_point
from qcpmodel.solvers.outside.mip import follow, integer_program, squares_of
from qcpmodel.solvers.outside.relaxation import solve_relaxation
from qcpmodel.solvers.tree.decomposition import Weighted, by_symbol, decompose, draw

INTEGRALITY = 1e-4
# HiGHS's bounds hold to within its tolerances, which are far below this.
BOUND_MARGIN = 1e-3


def rounding(job: ExtensionJob, exact: bool = True) -> None:
    point, combinations = assignment_point(job.best, job.stop, exact=exact), []
    for triples in by_symbol(job.model):
        if not job.stop.requested:
            combinations.append(list(decompose(job.model, point, triples)))
    round_matchings(job, combinations)


def quick_rounding(job: ExtensionJob) -> None:
    rounding(job, exact=False)


def round_matchings(job: ExtensionJob, combinations: Sequence[Sequence[Weighted]]) -> None:
    """Theorem 4.1: one matching a symbol, drawn independently. Where two meet in a cell, one stays."""
    best, random = job.best, np.random.default_rng(job.seed)
    for _ in range(job.settings.trials):
        best.offer(best.square_of(drawn_triples(combinations, random)))
        job.stats["trials"] += 1
        if job.stop.requested or best.optimal:
            return


def drawn_triples(combinations: Sequence[Sequence[Weighted]], random: np.random.Generator) -> list[int]:
    return [triple for matchings in combinations for triple in draw(matchings, random.random())]


def lp_greedy(job: ExtensionJob) -> None:
    """Sets the variable closest to 1, and solves the LP again, until nothing is left to set."""
    best, model, point = job.best, job.model, assignment_point(job.best, job.stop)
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


def matching(job: ExtensionJob) -> None:
    """Symbol by symbol, the largest matching into the empty cells on which the LP puts most weight."""
    best, model = job.best, job.model
    point, matcher = assignment_point(best, job.stop), Matcher(model, job.stop)
    cells, chosen, filled = model.cells, np.zeros(len(point), bool), np.zeros(model.fixed.size, bool)
    for symbol in range(model.order):
        candidates = (model.triples[:, 3] == symbol) & ~filled[cells]
        # The guarantee needs a largest matching, so one more cell outweighs any LP weight.
        matched = matcher.heaviest(np.where(candidates, model.order + 1 + point, -1))
        if job.stop.requested:
            return
        chosen |= matched
        filled[cells[matched]] = True
        best.offer(best.square_of(np.flatnonzero(chosen)))


def branch_and_bound(job: ExtensionJob) -> None:
    highs = integer_program(job, assignment_program(job.model))
    follow(highs, job, job.best.offer, lambda filled: job.best.at_most(filled + BOUND_MARGIN))
    highs.run()
    highs.clearCallbacks()
    if highs.getSolution().value_valid:
        job.best.offer(squares_of(job, highs.getSolution().col_value))
        job.best.at_most(highs.getInfo().mip_dual_bound + BOUND_MARGIN)
