"""Recognises that pairs of cells never show the same two symbols: mates, and completeness."""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from qcpmodel.constraints import ColumnComplete, RowComplete
from qcpmodel.flatzinc.definitions import Condition
from qcpmodel.flatzinc.frame import Frame, Spot
from qcpmodel.model.rule import Constraint
from qcpmodel.terms.tabulation import tabulated
from qcpmodel.terms.terms import Term

Pairs = Sequence[tuple[Spot, Spot]]


def orthogonal(frame: Frame, one: int, other: int, conditions: list[Condition]) -> bool:
    """Whether the conditions make these layers orthogonal. Those that say no more than that are removed."""
    places = product(*map(range, frame.shape))
    return _kept_apart(frame, [((one, i, j), (other, i, j)) for i, j in places], conditions)


def completeness(frame: Frame, conditions: list[Condition]) -> Iterator[Constraint]:
    """Each stands in for a condition, which is removed."""
    height, width = frame.shape
    for kind, down, across in ((RowComplete, 0, 1), (ColumnComplete, 1, 0)):
        places = product(range(height - down), range(width - across))
        if _kept_apart(frame, [((0, i, j), (0, i + down, j + across)) for i, j in places], conditions):
            yield kind()


def _kept_apart(frame: Frame, pairs: Pairs, conditions: list[Condition]) -> bool:
    by_columns = sorted(pairs, key=lambda pair: pair[0][::-1])
    lists = (each for each in conditions if each.term.op == "distinct" and each.term.data is None)
    for condition, ordered in product(
        [each for each in lists if len(each.term.parts) == len(pairs)], [pairs, by_columns]
    ):
        if codes := _codes(frame, ordered, condition.term.parts):
            if len(set(codes.values())) == len(codes):
                conditions.remove(condition)
            return True
    return False


def _codes(frame: Frame, pairs: Pairs, parts: Sequence[Term]) -> dict[tuple[int, ...], int] | None:
    """If each part is the same function of the symbols in its pair of cells: that function."""
    table, is_met = np.zeros((frame.order,) * 2, dtype=np.int64), np.zeros((frame.order,) * 2, dtype=bool)
    for spots, part in zip(pairs, parts, strict=True):
        one, other = (frame.ranks[spot] for spot in spots)
        if part.lines is None or not {one, other}.issuperset(part.lines) or (one is other and one.lines):
            return None
        window = tuple(slice(rank.low - 1, rank.high) for rank in (one, other))
        own = tabulated(part, {rank: range(1, frame.order + 1) for rank in (one, other) if rank.lines})
        own = own.reshape(table[window].shape)
        if (is_met[window] & (table[window] != own)).any():
            return None
        table[window], is_met[window] = own, True
    return dict(zip(map(tuple, np.argwhere(is_met).tolist()), table[is_met].tolist(), strict=True))
