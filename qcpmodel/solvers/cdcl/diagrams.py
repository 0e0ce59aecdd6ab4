"""Gives each sum a decision diagram."""

from qcpmodel.base.cancellation import checkpoint
from qcpmodel.boolean.boolean_model import BooleanModel
from qcpmodel.boolean.sums import Sum
from qcpmodel.encode.lower import literals_of
from qcpmodel.kernel import Learner
from qcpmodel.solvers import tuning
from qcpmodel.solvers.cdcl.implied import implied_sums


def add_sums(learner: Learner, model: BooleanModel) -> None:
    """A sum whose diagram would be too large is left to knapsacks."""
    literals = literals_of(model).reshape(-1, model.order).tolist()

    def add(total: Sum, is_needed: bool) -> None:
        checkpoint()
        bounds = total.low, total.high
        addends = [*((literals[cell][: len(own)], own) for cell, own in total.cells.items()), *total.others]
        has_diagram = _has_two_sides(total) and learner.add_diagram(addends, *bounds, tuning.DIAGRAM_EDGES)
        if is_needed and not has_diagram:
            learner.add_bounds(addends, *bounds)

    for each in model.sums:
        add(each, model.has_whole_sums)
    for each in implied_sums(model):
        add(each, False)


def _has_two_sides(total: Sum) -> bool:
    """On one side, a knapsack filters as much."""
    tables = [*total.cells.values(), *(weights for _, weights in total.others)]
    return total.low == total.high or sum(map(min, tables)) < total.low <= total.high < sum(map(max, tables))
