"""Crossover designs. A row is a participant and a column a period, so the columns must stay."""

import math

import numpy as np

from qcpmodel.constraints import RowComplete
from qcpmodel.model.labels import Square
from qcpmodel.solvers import tuning
from qcpmodel.solvers.algebraic.algebra import prime_power
from qcpmodel.solvers.algebraic.formulas import williams_square
from qcpmodel.tasks.design.request import Request, best_effort_advice, not_found
from qcpmodel.tasks.design.search.annealer import Annealer
from qcpmodel.tasks.design.search.measures import carry_over, concurrence, replication
from qcpmodel.tasks.design.search.row_order import blocks_in_order
from qcpmodel.tasks.design.search.sequences import SequenceSearch


def williams(request: Request) -> Square:
    """Copies of the smallest perfect design, each with the treatments drawn anew, and then a remainder."""
    order, width = request.order, request.periods
    if width == order:
        unit = order * (1 + order % 2)
    else:
        unit = order * (order - 1) // math.gcd(order - 1, width - 1)
    if not request.best_effort:
        cause = " by Williams's squares" if width == order and order % 2 else ""
        request.replicates(unit, cause, best_effort_advice())
    rows = request.rows or unit
    if (known := _known_design(request)) is not None:
        parts = [_in_order(known, request)] * -(-rows // len(known))
    else:
        parts = _searched_parts(request, unit, rows)
    return np.vstack([request.renamed(part) for part in parts])[np.newaxis, :rows, :width]


def _known_design(request: Request) -> Square | None:
    """A perfect one. For a best effort it must be a single square, as any first rows of that are balanced."""
    order = request.order
    if request.periods < order:
        return None
    square = williams_square(order)
    if order % 2 == 0:
        return square
    if not request.best_effort:
        return np.vstack([square, square[:, ::-1]])
    # No row-complete square of an odd prime order is known.
    if prime_power(order) == (order, 1) or order > tuning.LARGEST_ODD_ROW_COMPLETE:
        return None
    return request.solved_quickly(RowComplete())


def _searched_parts(request: Request, unit: int, rows: int) -> list[Square]:
    copies, rest = divmod(rows, unit)
    if not rest:
        return [_searched(request, unit, request.work)] * copies
    # A remainder alone may have no balance, where it has with one more copy to adjust.
    first = [_searched(request, unit, tuning.SEQUENCE_WORK)] * (copies - 1) if copies > 1 else []
    return [*first, _searched(request, rest + unit if copies else rest, request.work)]


def _searched(request: Request, number: int, work: float) -> Square:
    order, width = request.order, request.periods
    measures = [carry_over(order, width)]
    if width < order:
        measures += [replication(order, width), concurrence(order, width)]
    search = SequenceSearch(width, number, measures, Annealer(request.random, request.stop))
    request.search(lambda: search.run(work))
    if not (search.is_even or request.best_effort):
        raise KeyboardInterrupt if request.is_interrupted else not_found(best_effort_advice())
    return _in_order(search.best, request)


def _in_order(rows: Square, request: Request) -> Square:
    return blocks_in_order(rows, carry_over(request.order, request.periods), request.random)
