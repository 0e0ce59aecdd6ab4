"""Youden squares, and the nearest to them. Every row has each treatment, and a column is a block."""

import numpy as np

from qcpmodel.base.errors import InputError, option
from qcpmodel.constraints import Height, Youden
from qcpmodel.constraints.rectangles import youden_certificate
from qcpmodel.model.labels import Square
from qcpmodel.runtime.verified import verified
from qcpmodel.solvers.random_squares import random_square
from qcpmodel.tasks.design.request import NoSuchDesign, Request, best_effort_advice
from qcpmodel.tasks.design.search.annealer import Annealer
from qcpmodel.tasks.design.search.measures import concurrence
from qcpmodel.tasks.design.search.row_order import in_order_of_concurrence
from qcpmodel.tasks.design.search.sequences import SequenceSearch
from qcpmodel.tasks.design.squares import shuffled


def youden(request: Request) -> Square:
    if request.best_effort and request.rows:
        return _nearest(request, request.rows)
    instance = request.instance(Height(_balanced_rows(request.order, request.rows)), Youden())
    layers = shuffled(request.solved(instance, best_effort_advice()), request)
    verified(instance, instance.framed(layers), "design")
    return layers


def _balanced_rows(order: int, rows: int | None) -> int:
    sizes = [size for size in range(2, order + 1) if not youden_certificate(order, size)]
    advice = f"with {order} treatments, {option('rows')} can be {', '.join(map(str, sizes))}"
    advice += f", or any number with {option('best_effort')}"
    if rows is None or not 1 < rows <= order:
        raise InputError(f"a Youden square needs its number of rows: {advice}")
    if rows not in sizes:
        raise NoSuchDesign(f"{rows} rows cannot be balanced, as {youden_certificate(order, rows)}; {advice}")
    return rows


def _nearest(request: Request, rows: int) -> Square:
    """Whole squares add the same to every pair, so only the rest needs a search."""
    order, random = request.order, request.random
    squares, rest = divmod(rows, order)
    parts = [in_order_of_concurrence(random_square(order, random), random)] * squares if squares else []
    if rest:
        parts.append(in_order_of_concurrence(_rectangle(request, rest), random))
    return np.vstack([request.renamed(part)[:, request.permutation(order)] for part in parts])[np.newaxis]


def _rectangle(request: Request, height: int) -> Square:
    order = request.order
    if height > 1 and not youden_certificate(order, height):
        perfect = request.solved_quickly(Height(height), Youden())
        if perfect is not None:
            return perfect
    search = SequenceSearch(
        height, order, [concurrence(order, height)], Annealer(request.random, request.stop)
    )
    request.search(lambda: search.run(request.work))
    return search.best[:, :height].T
