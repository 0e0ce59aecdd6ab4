"""Latin, Graeco-Latin and spatially balanced designs, by layer, row and column."""

from collections.abc import Iterable

import numpy as np

from qcpmodel.base.errors import InputError, option
from qcpmodel.constraints import Mates
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import Square
from qcpmodel.runtime.verified import verified
from qcpmodel.solvers.random_squares import random_square
from qcpmodel.tasks.design.request import BY_THE_CLOCK, Request
from qcpmodel.tasks.design.search.spatial import SpatialSearch, folded_products


def latin(request: Request) -> Square:
    order, instance = request.order, request.instance()
    advice = "; `design youden` can take fewer" if (request.rows or order) < order else ""
    count = request.replicates(order, advice=advice)
    return _stacked(instance, (random_square(order, request.random)[np.newaxis] for _ in range(count)))


def graeco(request: Request) -> Square:
    instance, count = request.instance(Mates(1)), request.replicates(request.order)
    pair = request.solved(instance)
    return _stacked(instance, (shuffled(pair, request) for _ in range(count)))


def _stacked(instance: Instance, replicates: Iterable[Square]) -> Square:
    checked = []
    for each in replicates:
        verified(instance, each, "design")
        checked.append(each)
    return np.concatenate(checked, axis=1)


def shuffled(layers: Square, request: Request) -> Square:
    renamed = np.array([request.renamed(layer) for layer in layers])
    return renamed[:, request.permutation(layers.shape[1])][:, :, request.permutation(request.order)]


def spatial(request: Request) -> Square:
    """The columns must stay, but for a mirror image of them all."""
    order, height = request.order, request.rows or request.order
    if height > order:
        raise InputError(
            f"a spatial design has at most as many rows as treatments, so {option('rows', order)}"
        )
    rows = folded_products(order) if height == order else None
    if rows is None:
        search = SpatialSearch(order, height, request.settings_now, request.stop)
        request.search(search.run, lambda: {"imbalance": search.best.cost // 3})
        rows = search.best.rows
        is_repeatable = search.is_settled and not search.is_hurried
        threads = option("threads", request.settings.thread_count)
        request.on_repeating = (
            f"the seed gives this plan again with {threads}" if is_repeatable else BY_THE_CLOCK
        )
    rows = request.renamed(rows)[request.permutation(height), :: request.random.choice((1, -1))]
    return rows[np.newaxis]
