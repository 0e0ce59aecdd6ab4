"""Recognises that pairs of cells never show the same two symbols: mates, and completeness."""

from collections.abc import Iterator, Sequence
from itertools import combinations, product

from qcpmodel.constraints import ColumnComplete, RowComplete
from qcpmodel.flatzinc.definitions import Condition
from qcpmodel.flatzinc.frame import Frame, Spot
from qcpmodel.model.rule import Constraint
from qcpmodel.terms.pairs import keeps_apart


def are_mates(frame: Frame, conditions: list[Condition]) -> bool:
    """Whether conditions make all the grids orthogonal. If so, those are removed."""
    places, layers = list(product(*map(range, frame.shape))), combinations(range(len(frame.grids)), 2)
    found = [_stating(frame, [((a, i, j), (b, i, j)) for i, j in places], conditions) for a, b in layers]
    if all(found):
        conditions[:] = [condition for condition in conditions if condition not in found]
    return all(found)


def completeness(frame: Frame, conditions: list[Condition]) -> Iterator[Constraint]:
    """Each stands in for a condition, which is removed."""
    height, width = frame.shape
    for kind, down, across in ((RowComplete, 0, 1), (ColumnComplete, 1, 0)):
        places = product(range(height - down), range(width - across))
        if found := _stating(frame, [((0, i, j), (0, i + down, j + across)) for i, j in places], conditions):
            conditions.remove(found)
            yield kind()


def _stating(
    frame: Frame, pairs: Sequence[tuple[Spot, Spot]], conditions: list[Condition]
) -> Condition | None:
    """Returns one that keeps the pairs apart, whether it lists them by rows or by columns."""
    orders = pairs, sorted(pairs, key=lambda pair: pair[0][::-1])
    cells = [[(frame.ranks[one], frame.ranks[other]) for one, other in order] for order in orders]
    found = (each for each, own in product(conditions, cells) if keeps_apart(each.term, own, frame.order))
    return next(found, None)
