"""Linear constraints, in the one form that every solver takes."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from qcpmodel.base.lists import NO_LISTS, Lists


@dataclass(frozen=True, eq=False)
class Knapsacks:
    """The weights of each one's true members sum to at most its capacity.

    Members are variables, the triples of one cell together. Only in cardinalities are they any literals.
    Weights are positive, so a hole never overfills one.
    """

    members: Lists = NO_LISTS
    weights: NDArray[np.int64] = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    capacities: NDArray[np.int64] = field(default_factory=lambda: np.zeros(0, dtype=np.int64))

    @classmethod
    def unweighted(cls, members: Lists, capacities: Any) -> Self:
        weights = np.ones(len(members.items), np.int64)
        return cls(members, weights, np.full(len(members), capacities, np.int64))

    @classmethod
    def joined(cls, parts: Iterable["Knapsacks"]) -> Self:
        parts = [cls(), *parts]
        weights = np.concatenate([part.weights for part in parts])
        capacities = np.concatenate([part.capacities for part in parts])
        return cls(Lists.joined(part.members for part in parts), weights, capacities)

    def __len__(self) -> int:
        return len(self.capacities)

    def loads(self, is_true: NDArray[np.bool_]) -> NDArray[np.int64]:
        """`is_true` is indexed by variable, from 1."""
        totals = np.concatenate([[0], np.cumsum(self.weights * is_true[self.members.items])])
        return np.diff(totals[self.members.starts])

    def renumbered(self, numbers: NDArray[Any], is_true: NDArray[np.bool_]) -> Self:
        """Without the variables whose new number is 0, and the knapsacks that then cannot overflow."""
        capacities = self.capacities - self.loads(is_true)
        can_overflow = self.loads(numbers > 0) > capacities
        stays = (numbers[self.members.items] > 0) & can_overflow[self.members.owners]
        members = Lists.from_sizes(self.members.sizes, numbers[self.members.items]).keeping_items(stays)
        return type(self)(members.keeping_lists(can_overflow), self.weights[stays], capacities[can_overflow])
