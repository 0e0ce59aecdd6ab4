"""Adds rows to a crossover plan that has been run, so that the whole is as even as we can find."""

import os
import warnings
from dataclasses import replace
from itertools import cycle
from typing import Any

import numpy as np

from qcpmodel.base.errors import InputError
from qcpmodel.constraints.quotas import FreeShape
from qcpmodel.formats.hints import Hints
from qcpmodel.formats.reading import only_piece
from qcpmodel.formats.source import blaming
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import Label, Square, spelt
from qcpmodel.model.problem import Problem, instance_of
from qcpmodel.solvers import tuning
from qcpmodel.tasks.design.crossover import williams
from qcpmodel.tasks.design.request import Request
from qcpmodel.tasks.design.search.annealer import Aim, Annealer, BlockShape, Cooling
from qcpmodel.tasks.design.search.measures import Measure, carry_over, concurrence, replication
from qcpmodel.tasks.design.search.row_order import in_order


def earlier_plan(source: Any, names: tuple[Label, ...] | None) -> Instance:
    """From a file, a grid or a design. Its rows must be whole, and have no treatment twice."""
    if not isinstance(source, str | os.PathLike):
        grid = getattr(source, "square", source)
        return _checked(instance_of(Problem(grid, symbols=names, constraints=[FreeShape()])))
    piece = only_piece(source, Hints(sides={"table": 1}, symbols=names))
    plan, table = piece.read()
    for doubt in piece.warnings(table):
        warnings.warn(f"{piece.name}: {doubt}", stacklevel=1)
    with blaming(source):
        return _checked(replace(plan, rules=()))


def _checked(plan: Instance) -> Instance:
    for name, row in zip(plan.rows, plan.givens.tolist(), strict=True):
        if min(row) < 0 or len(set(row)) < len(row):
            fault = "is not complete" if min(row) < 0 else "has a treatment twice"
            raise InputError(f"row {spelt(name)} {fault}: leave out the rows that were not run to the end")
    return plan


def with_new_labels(rows: tuple[Label, ...], more: int) -> tuple[Label, ...]:
    """The new rows are numbered on from the highest number so far."""
    first = 1 + max([len(rows), *(label for label in rows if isinstance(label, int))])
    return (*rows, *range(first, first + more))


def topped_up(request: Request, earlier: Square) -> Square:
    """Carry-over and the periods weigh alike. The new rows are free, so it anneals them without blocks."""
    order, width, annealer = request.order, request.periods, Annealer(request.random, request.stop)
    measures = [
        carry_over(order, width),
        *(Measure(np.diag(own)) for own in np.eye(order, dtype=np.int64)[:width]),
    ]
    weighted = [(measure, tuning.MAIN_IMPORTANCE) for measure in measures]
    if width < order:
        weighted += [(replication(order, width), tuning.SECOND_IMPORTANCE), (concurrence(order, width), 1)]
    fresh = [Aim(measure, importance) for measure, importance in weighted]
    aims = [aim.after(earlier) for aim in fresh]
    best = np.array([request.permutation(order) for _ in range(request.rows or 0)])
    # Whole designs of Williams add to all counts alike. Every other attempt keeps as many as fit.
    if whole := (len(best) - len(best) % (order * (1 + order % 2))) * (width == order):
        best[:whole] = williams(replace(request, rows=whole, best_effort=False))[0]
    starts = cycle([best[:whole].copy(), best[:0]])

    def excess(rows: Square) -> int:
        return sum(weight * own.excess(before + own.counts(rows)) for own, weight, before in aims)

    def search() -> None:
        nonlocal best
        hot, cold = (tuning.MAIN_IMPORTANCE * each for each in tuning.TOP_UP_TEMPERATURE)
        while excess(best) and annealer.work < request.work and not request.stop.requested:
            cooling = Cooling(hot, cold, max(tuning.BLOCK_WORK, annealer.work // 3))
            if len(kept := next(starts)) < len(best):
                own = [aim.after(np.vstack([earlier, kept[:, :width]])) for aim in fresh]
                rest = annealer.annealed(best[len(kept) :], BlockShape(order, 1, width, order), own, cooling)
                best = min(best, np.vstack([kept, rest]), key=excess)

    request.search(search)
    new = in_order(best, measures[0], measures[0].counts(earlier), request.random)
    return np.vstack([earlier, new[:, :width]])[np.newaxis]
