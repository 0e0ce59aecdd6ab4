"""A direct product obeys every law that both its factors obey, and breaks any that one of them breaks."""

import numpy as np

from qcpmodel.base.errors import InputError
from qcpmodel.model.instance import resolved
from qcpmodel.model.labels import Labels
from qcpmodel.model.rule import Rule
from qcpmodel.runtime.job import UNDECIDED, Job, Searcher, completed
from qcpmodel.runtime.portfolio import sharing
from qcpmodel.runtime.verified import is_completion
from qcpmodel.solvers.classes.orderly_search import orderly_solving


def direct_products(job: Job) -> Searcher:
    orders = (each for each in range(2, job.instance.order) if job.instance.order % each == 0)
    return sharing(*((1, _product(job, order)) for order in orders))


def _product(job: Job, order: int) -> Searcher:
    instance, factors = job.instance, []
    laws = tuple(rule for rule in instance.rules if not any(each.is_required for each in rule.patterns))
    for size, rules in ((order, instance.rules), (instance.order // order, laws)):
        if (squares := (yield from _factor(job, size, rules)).squares) is None:
            return UNDECIDED
        factors.append(squares.reshape(size, size))
    inner, outer = factors
    square = (order * outer[:, np.newaxis, :, np.newaxis] + inner[:, np.newaxis]).reshape(instance.shape)
    how = f"the direct product of orders {order} and {len(outer)}"
    return completed(square, "formula", how) if is_completion(instance, square) else UNDECIDED


def _factor(job: Job, size: int, rules: tuple[Rule, ...]) -> Searcher:
    labels = Labels(job.instance.symbols[:size], job.instance.rows[:size], job.instance.columns[:size])
    try:
        factor = resolved(labels, [[None] * size] * size, [rule.constraint for rule in rules])
    except InputError:
        return UNDECIDED
    return (yield from orderly_solving(job.part(instance=factor)))
